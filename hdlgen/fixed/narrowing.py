"""The one place where precision is lost: rounding, then saturation or wrap."""

from dataclasses import dataclass, replace
from typing import Any, Literal

from hdlgen.fixed.formats import Format, Range

Rounding = Literal["half_even", "half_up", "half_away", "floor", "toward_zero"]
Overflow = Literal["saturate", "wrap"]


def round_shift(values: Any, drop: int, rounding: Rounding) -> Any:
    """`values` / 2^drop as integers. It takes one integer or an array; a negative `drop` appends zeros."""
    if drop <= 0:
        return values << -drop
    half = 1 << drop - 1
    match rounding:
        case "floor":
            return values >> drop
        case "half_up":
            return (values + half) >> drop
        case "half_even":
            return (values + (half - 1) + (values >> drop & 1)) >> drop
        case "half_away":
            return (values + half - (values < 0)) >> drop
        case "toward_zero":
            return -(-values >> drop) * (values < 0) + (values >> drop) * (values >= 0)


@dataclass(frozen=True)
class Narrowing:
    """Integers in `source` lose their `drop` low bits and are then brought into `output`."""

    source: Range
    drop: int
    output: Format
    rounding: Rounding = "half_even"
    overflow: Overflow = "saturate"
    flagged: bool = False  # whether each sample carries a bit that says it overflowed

    @property
    def rounded(self) -> Range:
        return Range(*(round_shift(end, self.drop, self.rounding) for end in (self.source.low, self.source.high)))

    @property
    def to_nearest(self) -> bool:
        return self.rounding.startswith("half")

    @property
    def can_overflow(self) -> bool:
        return not self.output.range.covers(self.rounded)

    @property
    def range(self) -> Range:
        return self.output.range if self.can_overflow else self.rounded


@dataclass(frozen=True)
class Wanted:
    """What is asked of a stage's output. With no `frac` it is exact; with no `bits`, as wide as its worst case."""

    bits: int | None = None
    frac: int | None = None
    signed: bool | None = True  # None: signed only if a value can be negative
    rounding: Rounding = "half_even"
    overflow: Overflow = "saturate"
    flagged: bool = False

    def narrowing(self, source: Range, frac: int, *, complex: bool, lanes: int) -> Narrowing:
        """How to get there from exact integers in `source` with `frac` fraction bits."""
        kept = frac if self.frac is None else self.frac
        if self.bits is None:
            kept = min(kept, frac)  # padding with zeros would only widen what follows
        signed = source.signed if self.signed is None else self.signed
        output = Format(self.bits or 1, kept, signed, complex, lanes)
        narrowing = Narrowing(source, frac - kept, output, self.rounding, self.overflow, self.flagged)
        if self.bits is not None:
            return narrowing
        rounded = narrowing.rounded
        bits = rounded.signed_bits if signed else Range(0, max(rounded.high, 0)).bits
        return replace(narrowing, output=replace(output, bits=bits))
