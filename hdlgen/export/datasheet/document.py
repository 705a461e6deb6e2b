"""What a datasheet is made of, and how it writes figures."""

from collections.abc import Sequence
from dataclasses import dataclass

from hdlgen.export.charts import Chart
from hdlgen.findings import Finding
from hdlgen.spec.units import format_frequency
from hdlgen.stages.base import Design

_NO_BREAK = "\u00a0"


@dataclass(frozen=True)
class Table:
    """`numeric` holds the columns that are set to the right, and `strong` the row that is set in bold."""

    title: str
    headings: Sequence[str]
    rows: Sequence[Sequence[str]]
    caption: str = ""
    numeric: Sequence[int] = ()
    strong: int | None = None


@dataclass(frozen=True)
class Findings:
    title: str
    rows: Sequence[Finding]
    caption: str = ""

    @property
    def judged(self) -> bool:
        return any(row.asked or row.ok is not None for row in self.rows)


@dataclass(frozen=True)
class Points:
    title: str
    rows: Sequence[str]


# A string is a paragraph.
Item = Chart | Table | Findings | Points | str


@dataclass(frozen=True)
class Section:
    title: str
    items: Sequence[Item]


def figure(value: float, digits: int = 4) -> str:
    rounded = float(f"{value:.{digits}g}") + 0.0
    plain = 1e3 <= abs(rounded) < 1e12 and rounded.is_integer()
    return (f"{rounded:,.0f}" if plain else f"{rounded:.{digits}g}").replace("-", "−")


def level(db: float, decimals: int = 1) -> str:
    return f"{round(db, decimals) + 0.0:.{decimals}f}".replace("-", "−")


def hertz(hz: float, digits: int = 9) -> str:
    return format_frequency(float(f"{hz:.{digits}g}")).replace("-", "−").replace(" ", _NO_BREAK)


def duration(seconds: float) -> str:
    units = (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6))
    name, unit = next((each for each in units if abs(seconds) >= 0.99995 * each[1]), ("ns", 1e-9))
    return f"{figure(seconds / unit)}{_NO_BREAK}{name}"


def counted(count: float, noun: str) -> str:
    return f"{figure(count, 9)} {noun}{'s' * (count != 1)}"


def stage_name(design: Design) -> str:
    if max(design.up, design.down) >= 100_000 and min(design.up, design.down) > 1:
        return f"{design.kind} ×{float(design.ratio):.7g}"
    return design.kind + f" ×{design.up}" * (design.up > 1) + f" ÷{design.down}" * (design.down > 1)
