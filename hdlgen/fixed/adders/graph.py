"""Adder graphs as values. Every node holds the input times a positive odd constant; 1 is the input itself."""

from collections.abc import Iterable
from dataclasses import dataclass


@dataclass(frozen=True)
class Adder:
    """value = ((left << left_shift) ± (right << right_shift)) >> down_shift. Exactly one shift is not zero."""

    value: int
    left: int
    left_shift: int
    right: int
    right_shift: int
    subtract: bool
    down_shift: int

    @property
    def operands(self) -> tuple[int, ...]:
        return self.left, self.right

    @property
    def passed_bits(self) -> int:
        """Low bits of the result that are the unshifted operand's own, and need no logic."""
        return self.right_shift if self.subtract else self.left_shift + self.right_shift


@dataclass(frozen=True)
class Register:
    """Carries a value of the previous level over unchanged."""

    value: int

    @property
    def operands(self) -> tuple[int, ...]:
        return (self.value,)


Node = Adder | Register


@dataclass(frozen=True)
class PipelinedGraph:
    """Each level is one clock, and reads only the level before it. The last holds every wanted odd constant."""

    levels: tuple[tuple[Node, ...], ...]

    @property
    def depth(self) -> int:
        return len(self.levels)

    @property
    def adders(self) -> int:
        return sum(isinstance(node, Adder) for level in self.levels for node in level)

    def node_bits(self, input_bits: int) -> int:
        """Flip-flops in the whole graph."""
        return sum(input_bits + (node.value - 1).bit_length() for level in self.levels for node in level)


def odd_part(n: int) -> tuple[int, int]:
    """(odd, shift) with abs(n) == odd << shift. Zero gives (0, 0)."""
    n = abs(int(n))
    shift = (n & -n).bit_length() - 1 if n else 0
    return n >> shift, shift


def odd_constants(constants: Iterable[int]) -> tuple[int, ...]:
    """What a graph must make for these constants: their distinct odd parts, in order."""
    return tuple(sorted({odd_part(constant)[0] for constant in constants} - {0}))


def csd_digits(n: int) -> tuple[tuple[int, int], ...]:
    """The canonical signed digits of n as (sign, position), lowest first: n == sum(sign << position)."""
    n = int(n)
    digits = []
    while n:
        position = (n & -n).bit_length() - 1
        sign = 2 - ((n >> position) & 3)
        digits.append((sign, position))
        n -= sign << position
    return tuple(digits)


def csd_weight(n: int) -> int:
    """How many canonical signed digits of n are not zero."""
    n = abs(int(n))
    return (n ^ 3 * n).bit_count()


def least_depth(constants: Iterable[int]) -> int:
    """No graph is shallower, since an adder at most doubles the number of digits."""
    return (max([1, *map(csd_weight, constants)]) - 1).bit_length()


def adder_for(value: int, a: int, b: int) -> Adder:
    """The adder with the least logic that makes `value` of `a` and `b`."""
    found = []
    for moved, still in ((a, b), (b, a)):
        odd, shift = odd_part(value - still)
        if odd == moved:
            found.append(Adder(value, still, 0, moved, shift, value < still, 0))
        odd, shift = odd_part(value + still)
        if odd == moved:
            found.append(Adder(value, moved, shift, still, 0, True, 0))
    for subtract, total in ((False, a + b), (True, a - b)):
        odd, shift = odd_part(total)
        if odd == value:
            found.append(Adder(value, max(a, b), 0, min(a, b), 0, subtract, shift))
    if not found:
        raise ValueError(f"no single adder makes {value} of {a} and {b}")
    return min(found, key=extra_logic)


def extra_logic(adder: Adder) -> int:
    """LUTs beyond one for each bit of the result; below zero where bits pass straight through."""
    return adder.down_shift - adder.passed_bits
