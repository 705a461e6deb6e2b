"""Tables, notes and verdicts, for people."""

from collections.abc import Iterable, Sequence

from rich.console import RenderableType
from rich.table import Table
from rich.text import Text

from hdlgen.cli.streams import console, printable
from hdlgen.findings import Finding


def verdict(ok: bool | None) -> Text:
    return Text() if ok is None else Text("ok", "green") if ok else Text("FAILED", "bold red")


def print_table(headings: Sequence[str], rows: Iterable[Sequence[RenderableType]]) -> None:
    table = Table(box=None, pad_edge=False, header_style="bold")
    for heading in headings:
        table.add_column(heading, overflow="fold")
    for row in rows:
        table.add_row(*(Text(printable(cell)) if isinstance(cell, str) else cell for cell in row))
    out = console()
    for segments in out.render_lines(table, pad=False):
        line = Text.assemble(*((segment.text, segment.style or "") for segment in segments))
        line.rstrip()
        out.print(line, soft_wrap=True)


def print_findings(title: str, findings: Iterable[Finding], notes: Iterable[str] = ()) -> None:
    rows = [(line.label, line.achieved, line.asked, verdict(line.ok)) for line in findings]
    print_table([title, "achieved", "asked", ""], rows)
    print_notes(notes)


def print_verdict(ok: bool, files: str) -> None:
    console().print(Text.assemble(verdict(ok), f": {printable(files)}"), soft_wrap=True)


def print_notes(notes: Iterable[str]) -> None:
    for note in notes:
        console().print(Text.assemble(("Note: ", "yellow"), printable(note)), soft_wrap=True)
