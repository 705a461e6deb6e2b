"""A quantised FIR filter as a value: integers, a binary point and a rate change."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Literal

from hdlgen.fixed.formats import ZERO, Range

Reloading = Literal["no", "any", "symmetric"]


@dataclass(frozen=True)
class TapSet:
    """`imag` is empty for real taps, and otherwise as long as `real`."""

    real: tuple[int, ...]
    imag: tuple[int, ...] = ()

    def branches(self, input_parts: int) -> dict[tuple[int, int], tuple[int, ...]]:
        """The real taps from each input part to each output part, keyed (output part, input part)."""
        branches = {(part, part): self.real for part in range(input_parts)}
        if self.imag:
            branches[1, 0] = self.imag
            if input_parts == 2:
                branches[0, 1] = tuple(-tap for tap in self.imag)
        return branches

    @property
    def bits(self) -> int:
        return Range(min(self.real + self.imag), max(self.real + self.imag)).signed_bits


def sum_range(source: Range, taps: Sequence[int]) -> Range:
    """The exact range of a sum of independent samples times these taps."""
    rising = sum(tap for tap in taps if tap > 0)
    return source * rising + source * (sum(taps) - rising)


def mirror_sign(taps: tuple[int, ...]) -> int:
    """1 for symmetric taps, -1 for antisymmetric ones, else 0."""
    if taps == taps[::-1]:
        return 1
    return -1 if all(tap == -mirror for tap, mirror in zip(taps, taps[::-1], strict=True)) else 0


@dataclass(frozen=True)
class FirFilter:
    """Up-sample by `up`, convolve with one of `sets`, and keep every `down`-th sample from the first.

    A filter that is `reloading` starts with its one set, and takes any taps of `reload_bits` bits at run time.
    """

    sets: tuple[TapSet, ...]
    frac: int
    up: int = 1
    down: int = 1
    reloading: Reloading = "no"
    reload_bits: int = 0

    @property
    def length(self) -> int:
        return len(self.sets[0].real)

    @property
    def complex(self) -> bool:
        return bool(self.sets[0].imag)

    @property
    def fixed(self) -> bool:
        """Whether the taps are constants."""
        return len(self.sets) == 1 and self.reloading == "no"

    def output_parts(self, input_parts: int) -> int:
        return 2 if self.complex else input_parts

    def output_range(self, source: Range, input_parts: int) -> Range:
        """The exact worst case. The history starts at zero, so zero counts as an input."""
        source |= ZERO
        if self.reloading != "no":
            product = source * Range.of_bits(self.reload_bits)
            products = self.length * (input_parts if self.complex else 1)
            return (product | -product) * products
        return reduce(or_, (self._range_of(taps, source, input_parts) for taps in self.sets))

    def _range_of(self, taps: TapSet, source: Range, input_parts: int) -> Range:
        widest = ZERO
        branches = taps.branches(input_parts)
        for part in range(self.output_parts(input_parts)):
            for phase in range(min(self.up, self.length)):
                used = [tap for (to, _), branch in branches.items() if to == part for tap in branch[phase :: self.up]]
                widest |= sum_range(source, used)
        return widest
