"""A core's coefficients, in the formats that other tools read. Each file reads back to the same integers."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from textwrap import fill
from typing import TYPE_CHECKING

from hdlgen.errors import InputError
from hdlgen.files.coefficients.statement import Statement
from hdlgen.fixed.formats import Range
from hdlgen.fixed.iir.structures import centres, structures_of
from hdlgen.wording import offer, quoted

if TYPE_CHECKING:
    from hdlgen.core import Core
    from hdlgen.stages.base import Design, Stage

COEFFICIENT_FORMATS = ("coe", "mif", "mem", "c", "csv")


@dataclass(frozen=True)
class _Table:
    """Each row is a section, or one part of one set of taps."""

    name: str
    title: str
    rows: Sequence[Sequence[int]]
    statement: Statement

    @property
    def words(self) -> list[int]:
        return [word for row in self.rows for word in row]

    @property
    def bits(self) -> int:
        return self.statement.bits

    @property
    def hex_words(self) -> list[str]:
        return [f"{word % (1 << self.bits):0{-(-self.bits // 4)}X}" for word in self.words]

    @property
    def real_rows(self) -> list[list[float]]:
        return [[float(word / Fraction(2) ** self.statement.frac) for word in row] for row in self.rows]

    def heading(self, mark: str, radix: int) -> list[str]:
        return [f"{mark} {self.title}", f"{mark} {self.statement.line(radix)}"]


def coefficient_files(core: Core, format: str) -> dict[str, str]:
    """The text of each file, by name: one for each of the manifest's stages that has coefficients."""
    if format not in COEFFICIENT_FORMATS:
        raise InputError(f"{quoted(format)} is not a coefficient format", remedy=offer(format, COEFFICIENT_FORMATS))
    suffix, write = _WRITERS[format]
    files = {}
    for place, stage in enumerate(core.stages, 1):
        name = core.name + f"_stage{place}" * (len(core.stages) > 1) + "_coefficients"
        for table in _tables(stage, name, f"{core.name} stage {place} ({stage.design.kind})"):
            files[table.name + suffix] = "\n".join(write(table)) + "\n"
    return files


def _tables(stage: Stage, name: str, title: str) -> Iterator[_Table]:
    facts = stage.manifest
    if "sos_imag" in facts:
        yield _sections(facts["sos"], f"{name}_real", f"{title} real part")
        yield _sections(facts["sos_imag"], f"{name}_imag", f"{title} imaginary part")
    elif "sos" in facts:
        yield _sections(facts["sos"], name, title, _structures(stage.design))
    elif reals := facts.get("tap_sets") or facts.get("branches") or ("taps" in facts and [facts["taps"]]):
        imaginary = facts.get("tap_sets_imag") or ("taps_imag" in facts and [facts["taps_imag"]])
        rows = [part for pair in zip(reals, imaginary, strict=True) for part in pair] if imaginary else reals
        bits = max(_width(rows), facts["coefficient_bits"])
        statement = Statement(bits, facts["frac"], taps=len(rows[0]), sets=len(reals), parts=1 + bool(imaginary))
        order = ["set by set"] * (len(reals) > 1) + ["real parts then imaginary"] * bool(imaginary)
        yield _Table(name, f"{title}: {' and '.join(['h[0] first', *order])}", rows, statement)


def _sections(sos: Sequence[Sequence[float]], name: str, title: str, structures: tuple[str, ...] = ()) -> _Table:
    frac = max(Fraction(value).denominator for row in sos for value in row).bit_length() - 1
    rows = [[int(Fraction(value) * (1 << frac)) for value in row] for row in sos]
    statement = Statement(_width(rows), frac, sections=len(rows), structures=structures)
    return _Table(name, f"{title}: b0 b1 b2 a0 a1 a2 of each section", rows, statement)


def _structures(design: Design) -> tuple[str, ...]:
    """Empty where the sections alone would lead to the same."""
    # Imported late, since it brings scipy.signal.
    from hdlgen.stages.iir.stage import RecursiveStage

    if not isinstance(design, RecursiveStage):
        return ()
    (sections,), built = design.chains, structures_of(design.network)
    return () if centres(sections, built) == centres(sections, "auto") else built


def _width(rows: Sequence[Sequence[int]]) -> int:
    return max(Range(min(map(min, rows)), max(map(max, rows))).signed_bits, 2)


def _coe(table: _Table) -> list[str]:
    return [*table.heading(";", 10), "radix=10;", "coefdata=", ",\n".join(map(str, table.words)) + ";"]


def _mif(table: _Table) -> list[str]:
    words = table.hex_words
    header = [f"WIDTH={table.bits};", f"DEPTH={len(words)};", "ADDRESS_RADIX=UNS;", "DATA_RADIX=HEX;"]
    content = [f"  {address} : {word};" for address, word in enumerate(words)]
    return [*table.heading("--", 16), *header, "CONTENT BEGIN", *content, "END;"]


def _mem(table: _Table) -> list[str]:
    return [*table.heading("//", 16), *table.hex_words]


def _c(table: _Table) -> list[str]:
    name = table.name
    # Only a narrow IIR's sections can outgrow the widest integer, and doubles hold those exactly.
    width = next((width for width in (8, 16, 32, 64) if table.bits <= width and table.bits < 64), None)
    kind, rows = (f"int{width}_t", table.rows) if width else ("double", table.real_rows)
    lists = [", ".join(map(repr, row)) for row in rows]
    several = len(rows) > 1 or table.statement.sections > 0
    lists = [f"{{{row}}}," for row in lists] if several else lists
    body = [fill(row, 100, initial_indent="    ", subsequent_indent="    ", break_on_hyphens=False) for row in lists]
    guard = f"{name.upper()}_H"
    return [
        *table.heading("//", 10),
        f"#ifndef {guard}",
        f"#define {guard}",
        "#include <stdint.h>",
        f"#define {name.upper()}_FRAC ({table.statement.frac if width else 0})",
        f"static const {kind} {name}{f'[{len(rows)}]' * several}[{len(rows[0])}] = {{",
        *body,
        "};",
        "#endif",
    ]


def _csv(table: _Table) -> list[str]:
    """Sections are real rows, as SciPy takes them. Each list of taps is a column."""
    lines = table.real_rows if table.statement.sections else list(zip(*table.rows, strict=True))
    return [*table.heading("#", 10), *(",".join(map(repr, line)) for line in lines)]


_WRITERS: dict[str, tuple[str, Callable[[_Table], list[str]]]] = {
    "coe": (".coe", _coe),
    "mif": (".mif", _mif),
    "mem": (".mem", _mem),
    "c": (".h", _c),
    "csv": (".csv", _csv),
}
