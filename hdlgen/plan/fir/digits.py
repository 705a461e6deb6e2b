"""Products by known coefficients, with no multipliers: every radix-4 digit of every unit is a leaf of one adder tree.

Digits of equal weight are added first, so most adders are hardly wider than a sample. The table holds the digits
ready to use. A negative digit only inverts the sample, and one more leaf from the table pays all the missing ones.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property, lru_cache, reduce
from operator import or_
from typing import NamedTuple

from hdlgen.fixed.adders.graph import odd_part
from hdlgen.fixed.formats import ZERO, Range
from hdlgen.fixed.sums import Term
from hdlgen.plan.cost import Cost, total
from hdlgen.plan.fir.units import Coefficients, Unit
from hdlgen.plan.targets import Target

# Four multiples of two sizes take two bits of the table and two of the sample: one 4-input LUT.
_MOST_MULTIPLES = 4
_MOST_SIZES = 2
_WAYS_KEPT = 4


class Digit(NamedTuple):
    """The operand of `unit` times multiples[code], as `term`. With one multiple, it is the operand itself."""

    unit: int
    multiples: tuple[int, ...]
    codes: Coefficients
    term: Term

    @property
    def varies(self) -> bool:
        return len(self.multiples) > 1


class Owed(NamedTuple):
    """What inverting leaves a sum short of, in each slot."""

    values: Coefficients
    term: Term


@dataclass(frozen=True, eq=False)
class DigitSums:
    """`rows` holds the leaves of each output's tree, in the order in which they are paired."""

    rows: tuple[tuple[Digit | Owed, ...], ...]
    target: Target

    @cached_property
    def fields(self) -> dict[Coefficients, Range]:
        """What the coefficient table must hold."""
        fields = {}
        for leaf in (leaf for row in self.rows for leaf in row):
            if isinstance(leaf, Owed):
                fields[leaf.values] = leaf.term.range
            elif leaf.varies:
                fields[leaf.codes] = Range(0, len(leaf.multiples) - 1)
        return fields

    @property
    def latency(self) -> int:
        return int(bool(self.fields))

    @cached_property
    def cost(self) -> Cost:
        leaves = [leaf for row in self.rows for leaf in row]
        plain = {leaf.unit: leaf.term.range.bits for leaf in leaves if isinstance(leaf, Digit) and not leaf.varies}
        held = sum(plain.values()) + sum(leaf.term.range.bits for leaf in leaves if isinstance(leaf, Owed))
        chosen = (self.target.logic(leaf.term.range.bits) for leaf in leaves if isinstance(leaf, Digit) and leaf.varies)
        return total(chosen) + self.target.registers(held * self.latency)


def plan_digit_sums(units: Sequence[Unit], rows: int, target: Target) -> DigitSums:
    by_row: list[list[Digit]] = [[] for _ in range(rows)]
    for index, unit in enumerate(units):
        by_row[unit.row] += _digits(index, unit)
    return DigitSums(tuple(map(_leaves, by_row)), target)


def _leaves(digits: list[Digit]) -> tuple[Digit | Owed, ...]:
    leaves: list[Digit | Owed] = [*digits]
    if owing := [digit for digit in digits if min(digit.multiples) < 0]:
        shift = min(digit.term.shift for digit in owing)
        values = tuple(
            tuple(
                sum(
                    (digit.multiples[code] < 0) << digit.term.shift - shift
                    for digit, code in zip(owing, codes, strict=True)
                )
                for codes in zip(*slot, strict=True)
            )
            for slot in zip(*(digit.codes for digit in owing), strict=True)
        )
        leaves.append(Owed(values, Term(Range(0, max(map(max, values))), shift)))
    return tuple(sorted(leaves, key=lambda leaf: (leaf.term.shift, leaf.term.range.bits)))


def _digits(index: int, unit: Unit) -> list[Digit]:
    if unit.multiplier is None:
        return [Digit(index, (1,), (), unit.term)]
    values = tuple(sorted({value for choices in unit.coefficients for value in choices}))
    digits = []
    for shift, shares in recoded(values):
        negative = max(shares) <= 0
        multiple = {value: -share if negative else share for value, share in zip(values, shares, strict=True)}
        multiples = tuple(sorted(set(multiple.values())))
        codes = tuple(tuple(multiples.index(multiple[value]) for value in choices) for choices in unit.coefficients)
        span = reduce(or_, (unit.operand * each + Range(-(each < 0), -(each < 0)) for each in multiples), ZERO)
        digits.append(Digit(index, multiples, codes, Term(span, unit.term.shift + shift, negative)))
    return digits


# A shift, and each value's multiple at that weight.
Place = tuple[int, tuple[int, ...]]


@lru_cache(maxsize=1024)
def recoded(values: tuple[int, ...]) -> tuple[Place, ...]:
    """Few places that add up to `values`. One value alone gets its canonical signed digits."""
    ways: dict[tuple[int, ...], tuple[Place, ...]] = {values: ()}
    while True:
        following: dict[tuple[int, ...], tuple[Place, ...]] = {}
        for left, places in ways.items():
            shift = odd_part(reduce(or_, left))[1]
            scaled = tuple(value >> shift for value in left)
            if _is_one_digit(set(scaled)):
                return (*places, (shift, scaled))
            for bias in (1, 2):
                shares = tuple((value + bias) % 4 - bias for value in scaled)
                rest = tuple(value - share << shift for value, share in zip(scaled, shares, strict=True))
                following.setdefault(rest, (*places, (shift, shares)))
        ways = {left: following[left] for left in sorted(following, key=lambda left: max(map(abs, left)))[:_WAYS_KEPT]}


def _is_one_digit(multiples: set[int]) -> bool:
    sizes = {abs(multiple) for multiple in multiples} - {0}
    return (
        len(multiples) <= _MOST_MULTIPLES and len(sizes) <= _MOST_SIZES and all(size.bit_count() == 1 for size in sizes)
    )
