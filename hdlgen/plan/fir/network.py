"""A FIR as a periodic map from words to words: for each number of each output word, a list of products."""

from collections.abc import Iterator
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import NamedTuple

from hdlgen.fixed.fir import FirFilter, TapSet, mirror_sign, sum_range
from hdlgen.fixed.formats import ZERO, Range


class Product(NamedTuple):
    """coefficient · (sample + mirror_sign · mirror sample). There is one coefficient for each set of taps.

    A sample is number `column` of the word `delay` before the last one that the output waits for, in its own channel.
    """

    coefficients: tuple[int, ...]
    column: int
    delay: int
    mirror_sign: int = 0
    mirror_column: int | None = None
    mirror_delay: int = 0


class Output(NamedTuple):
    """An output word: the input word that it waits for, and the products of each of its numbers (rows)."""

    waits_for: int
    rows: tuple[tuple[Product, ...], ...]


@dataclass(frozen=True)
class Layout:
    """How samples lie in words: `instants` times, each of `abreast` channels, each of `parts` numbers.

    `channels` such streams take turns word by word. The first word is short of `lead` instants, which are zero.
    """

    channels: int = 1
    abreast: int = 1
    parts: int = 1
    instants_in: int = 1
    instants_out: int = 1
    lead: int = 0


@dataclass(frozen=True)
class Network:
    """With `paired`, mirror taps share a product. With `dense`, zero taps inside the filter keep their turn."""

    fir: FirFilter
    layout: Layout
    source: Range
    paired: bool = False
    dense: bool = False

    @property
    def columns(self) -> int:
        return self.layout.instants_in * self.layout.abreast * self.layout.parts

    @property
    def output_parts(self) -> int:
        return self.fir.output_parts(self.layout.parts)

    @property
    def rows(self) -> int:
        return self.layout.instants_out * self.layout.abreast * self.output_parts

    @property
    def ratio(self) -> Fraction:
        """Words out for each word in."""
        return Fraction(self.fir.up * self.layout.instants_in, self.fir.down * self.layout.instants_out)

    @property
    def inputs(self) -> int:
        """Words taken in a period, in each channel."""
        return self.ratio.denominator

    @cached_property
    def result(self) -> Range:
        return self.fir.output_range(self.source, self.layout.parts)

    @cached_property
    def outputs(self) -> tuple[Output, ...]:
        return tuple(self._output(word) for word in range(self.ratio.numerator))

    @cached_property
    def bounds(self) -> tuple[Range, ...]:
        """The exact range of each row."""
        if not self.fir.fixed:
            return (self.result,) * self.rows
        return tuple(self._bound(row) for row in range(self.rows))

    def _bound(self, row: int) -> Range:
        bound = ZERO
        for output in self.outputs:
            taps = [p.coefficients[0] * sign for p in output.rows[row] for sign in (1, p.mirror_sign)]
            bound |= sum_range(self.source, taps)
        return bound

    @cached_property
    def _branches(self) -> dict[tuple[int, int], list[tuple[int, ...]]]:
        sets = self.fir.sets if self.fir.reloading == "no" else (tap_labels(self.fir),)
        each = [taps.branches(self.layout.parts) for taps in sets]
        return {key: list(zip(*(branches[key] for branches in each), strict=True)) for key in each[0]}

    def _output(self, word: int) -> Output:
        layout, fir = self.layout, self.fir
        instants = range(word * layout.instants_out, (word + 1) * layout.instants_out)
        waits_for = (instants[-1] * fir.down // fir.up + layout.lead) // layout.instants_in
        rows = (
            tuple(self._products(instant, channel, part, waits_for))
            for instant in instants
            for channel in range(layout.abreast)
            for part in range(self.output_parts)
        )
        return Output(waits_for, tuple(rows))

    def _products(self, instant: int, channel: int, output_part: int, waits_for: int) -> Iterator[Product]:
        layout = self.layout
        newest, phase = divmod(instant * self.fir.down, self.fir.up)
        for (to, part), branch in self._branches.items():
            if to != output_part:
                continue

            def place(age: int, part: int = part) -> tuple[int, int]:
                word, lane = divmod(newest - age + layout.lead, layout.instants_in)
                return (lane * layout.abreast + channel) * layout.parts + part, waits_for - word

            taps = branch[phase :: self.fir.up]
            for age, sign, mirror_age in _fold(taps, self.paired, self.dense):
                yield Product(taps[age], *place(age), sign, *(place(mirror_age) if sign else (None, 0)))


def _fold(taps: list[tuple[int, ...]], paired: bool, dense: bool) -> Iterator[tuple[int, int, int]]:
    """(age, sign, mirror's age) for each product. Symmetry is read from the integers, pair by pair."""
    used = [age for age, tap in enumerate(taps) if any(tap)]
    if not used:
        return
    sign = 1
    for age in range(used[0], used[-1] + 1) if dense else used:
        mirror = used[0] + used[-1] - age
        negated = tuple(-tap for tap in taps[age])
        if paired and mirror != age and taps[mirror] in (taps[age], negated):
            if any(negated):  # a pair of zeros keeps its neighbours' sign
                sign = 1 if taps[mirror] == taps[age] else -1
            if age < mirror:
                yield age, sign, mirror
        else:
            yield age, 0, 0


def tap_labels(fir: FirFilter) -> TapSet:
    """Stand-ins for taps that are loaded later: tap k is k + 1, counting on through the imaginary parts.

    Where symmetry is kept, a mirror tap is plus or minus its twin's label, and an antisymmetric centre is 0.
    """

    def labels(taps: tuple[int, ...], first: int) -> tuple[int, ...]:
        own = [first + index for index in range(len(taps))]
        sign = mirror_sign(taps) if fir.reloading == "symmetric" else 0
        if not sign:
            return tuple(own)
        half = own[: len(taps) // 2]
        centre = [label * (sign > 0) for label in own[len(half) : len(taps) - len(half)]]
        return (*half, *centre, *(sign * label for label in reversed(half)))

    return TapSet(labels(fir.sets[0].real, 1), labels(fir.sets[0].imag, fir.length + 1))
