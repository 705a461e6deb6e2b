"""Exact integer ranges, and the formats that say what the integers stand for."""

from dataclasses import asdict, dataclass
from typing import Any, Literal

Code = Literal["twos_complement", "ones_complement", "offset_binary", "pdm"]


@dataclass(frozen=True)
class Range:
    """The integers from `low` to `high`, both included. Every width in the hardware comes from one of these."""

    low: int
    high: int

    @classmethod
    def of_bits(cls, bits: int, signed: bool = True) -> "Range":
        return cls(-(1 << bits - 1), (1 << bits - 1) - 1) if signed else cls(0, (1 << bits) - 1)

    @property
    def signed(self) -> bool:
        return self.low < 0

    @property
    def signed_bits(self) -> int:
        """The width in two's complement."""
        return max(self.high, ~self.low).bit_length() + 1

    @property
    def bits(self) -> int:
        """The width, with no sign bit where nothing is negative."""
        return self.signed_bits if self.signed else max(self.high.bit_length(), 1)

    @property
    def peak(self) -> int:
        return max(-self.low, self.high)

    def __add__(self, other: "Range") -> "Range":
        return Range(self.low + other.low, self.high + other.high)

    def __neg__(self) -> "Range":
        return Range(-self.high, -self.low)

    def __sub__(self, other: "Range") -> "Range":
        return self + -other

    def __mul__(self, other: "Range | int") -> "Range":
        factors = (other.low, other.high) if isinstance(other, Range) else (other,)
        corners = [end * factor for end in (self.low, self.high) for factor in factors]
        return Range(min(corners), max(corners))

    def __or__(self, other: "Range") -> "Range":
        return Range(min(self.low, other.low), max(self.high, other.high))

    def covers(self, other: "Range") -> bool:
        return self.low <= other.low and other.high <= self.high


ZERO = Range(0, 0)


@dataclass(frozen=True)
class Format:
    """A stream's words: `lanes` samples of `parts` numbers each, where the integer n stands for n·2^-frac.

    At a core's ends n may be in another `code`, and stands for (n + offset)·2^-frac. A negative one's-complement
    number is held as its bits, so is one less than its value.
    """

    bits: int
    frac: int
    signed: bool = True
    complex: bool = False
    lanes: int = 1
    code: Code = "twos_complement"
    offset: float = 0

    @property
    def plain(self) -> bool:
        return self.code == "twos_complement" and not self.offset

    @property
    def halves(self) -> int:
        """2 where the levels lie halfway between whole steps, else 1."""
        return 2 if self.offset % 1 else 1

    @property
    def decoded_range(self) -> Range:
        codes = Range(self.range.low + (self.code == "ones_complement"), self.range.high)
        shift = int(self.offset * self.halves)
        return codes * self.halves + Range(shift, shift)

    @property
    def decoded(self) -> "Format":
        """The plain format that holds the same values."""
        if self.plain:
            return self
        return Format(self.decoded_range.signed_bits, self.frac + self.halves - 1, True, self.complex, self.lanes)

    def as_dict(self) -> dict[str, Any]:
        return {key: value for key, value in asdict(self).items() if not (self.plain and key in ("code", "offset"))}

    @property
    def range(self) -> Range:
        return Range.of_bits(self.bits, self.signed)

    @property
    def parts(self) -> int:
        return 2 if self.complex else 1

    @property
    def numbers(self) -> int:
        """How many numbers a word holds: real below imaginary, earlier lanes below later."""
        return self.parts * self.lanes

    @property
    def port_bits(self) -> int:
        """One number's width on an AXI port, which is whole bytes."""
        return -(-self.bits // 8) * 8

    def __str__(self) -> str:
        kind = f"{'complex ' if self.complex else ''}{'signed' if self.signed else 'unsigned'}"
        lanes = f", {self.lanes} lanes" if self.lanes > 1 else ""
        if self.code == "pdm":
            return f"{'complex ' * self.complex}PDM bits, ±1{lanes}"
        code = (
            "" if self.plain else f", {self.code.replace('_', ' ')}" + f", offset {self.offset:g}" * bool(self.offset)
        )
        return f"{kind} {self.bits} bits, frac {self.frac}{code}{lanes}"
