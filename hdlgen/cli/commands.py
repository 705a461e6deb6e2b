"""The commands and their arguments. Each imports what it needs when it runs, which keeps `--help` quick."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from hdlgen import __version__
from hdlgen.board import DEFAULT_BAUD
from hdlgen.cli.analog import analog
from hdlgen.cli.build import build, generate, synth
from hdlgen.cli.explore import explore
from hdlgen.cli.options import Baud, Json, Output, SpecPath
from hdlgen.cli.run import run
from hdlgen.cli.schema import schema
from hdlgen.cli.streams import print_json, printable
from hdlgen.cli.verify import verify
from hdlgen.errors import InputError

app = typer.Typer(
    add_completion=False,
    rich_markup_mode=None,
    pretty_exceptions_enable=False,
    context_settings={"help_option_names": ["-h", "--help"]},
    epilog="Exit status: 0 done; 1 a check failed or the spec cannot be met; 2 bad input.",
)


class AudioName(StrEnum):
    i2s = "i2s"
    sigma_delta = "sigma-delta"


def _print_version(context: typer.Context, wanted: bool) -> None:
    if wanted:
        _tell(context, f"hdlgen {__version__}", version=__version__)
        raise typer.Exit


def _tell(context: typer.Context, text: str, **result: Any) -> None:
    if context.obj:
        print_json({"ok": True, **result})
    else:
        print(printable(text))


@app.callback()
def options(
    version: Annotated[
        bool, typer.Option("--version", callback=_print_version, is_eager=True, help="Print the version.")
    ] = False,
    json: Json = False,
) -> None:
    """A filter compiler for FPGAs. Start with `hdlgen new lowpass.toml`, then `hdlgen build lowpass.toml`."""


for command in (build, generate, verify, synth, explore, run):
    app.command()(command)


@app.command()
def bitstream(
    context: typer.Context,
    spec: SpecPath,
    board: Annotated[str, typer.Option(metavar="NAME", help="One of `hdlgen boards`, or the path of a board's file.")],
    output: Output = None,
    audio: Annotated[
        AudioName | None, typer.Option(help="Audio pins with this output, in place of the serial link.")
    ] = None,
    baud: Baud = None,
    program: Annotated[bool, typer.Option("--program", help="Load it with openFPGALoader.")] = False,
    json: Json = False,
) -> None:
    """Wrap the core for a board, and write its bitstream."""
    if audio and baud:
        raise InputError("--baud has no meaning with --audio", remedy="Keep one of the two.")
    from hdlgen.cli.bitstream import build_and_tell

    build_and_tell(spec, board, output, audio.value if audio else None, baud or DEFAULT_BAUD, program, context.obj)


app.command()(analog)


@app.command()
def new(
    context: typer.Context,
    path: Annotated[Path | None, typer.Argument(metavar="FILE", help="Without it, the spec is printed.")] = None,
    board: Annotated[str | None, typer.Option(metavar="NAME", help="Take this board's target and clock.")] = None,
    json: Json = False,
) -> None:
    """Make a commented spec to start from."""
    import shlex

    from hdlgen.files.drafts import write_new
    from hdlgen.spec.starter import starter_spec

    text = starter_spec(path, board)
    if path is None:
        _tell(context, text.rstrip(), path=None, spec=text)
        return
    path = path if path.suffix or path.is_dir() else path.with_suffix(".toml")
    write_new(path, text)
    _tell(context, f"Wrote {path}. Edit it, then run: hdlgen build {shlex.quote(str(path))}", path=str(path), spec=text)


app.command()(schema)


@app.command()
def boards(context: typer.Context, json: Json = False) -> None:
    """List the boards that `--board` knows by name."""
    from hdlgen.cli.tables import print_table
    from hdlgen.spec.boards import all_boards
    from hdlgen.spec.units import format_frequency

    known, shown = all_boards().items(), {"title", "part", "target", "clock"}
    if context.obj:
        print_json({"ok": True, "boards": [{"name": name, **board.model_dump(include=shown)} for name, board in known]})
        return
    rows = [(name, board.title, board.part, board.target, format_frequency(board.clock)) for name, board in known]
    print_table(["name", "board", "part", "target", "clock"], rows)


@app.command()
def doctor(context: typer.Context, json: Json = False) -> int:
    """Show which simulators and synthesis tools were found."""
    from hdlgen.cli.doctor import tell_tools

    return tell_tools(context.obj)
