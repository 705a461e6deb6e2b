"""Inputs that put a FIR's exact sum on a rounding tie, and on each single bit beside one.

Noise meets each of these once in 2^(bits dropped) outputs, so they are solved for: the newest samples of a window
are split in two, and among many random draws for each half a pair is found whose sums add up to the bits wanted.
"""

from collections.abc import Iterator, Sequence
from itertools import product
from math import gcd

import numpy as np

from hdlgen.fixed.formats import Range
from hdlgen.fixed.samples import Integers

# Past this the draws would have to be too many.
MOST_DROPPED = 25
_MOST_BITS = 62


def endings(drop: int) -> list[int]:
    """The low `drop` + 1 bits to aim at: a tie or a whole number, odd and even, with no more bits or with one."""
    extras = [0, *(1 << bit for bit in range(drop - 1))]
    return [base + extra for extra in extras for base in range(0, 2 << drop, 1 << drop - 1)]


def tie_inputs(
    taps: Sequence[int], up: int, down: int, drop: int, span: Range, random: np.random.Generator, most: int
) -> Integers:
    """At most `most` samples within `span`, whose sums have each ending at both signs where that can be."""
    size = max(-span.low, span.high)
    if not 1 <= drop <= MOST_DROPPED or (size * sum(map(abs, taps))).bit_length() > _MOST_BITS:
        return np.zeros(0, np.int64)
    phase = max(range(0, up, gcd(up, down)), key=lambda at: _usefulness(taps[at::up]))
    branch = np.array(taps[phase::up], np.int64)
    solver = _Solver(branch, 2 << drop, span, random)
    signal, settled = np.zeros(len(branch) + most, np.int64), -1
    newest_samples = _newest_samples(phase, up, down, solver.free, most)
    for (ending, sign), settled in zip(product(endings(drop), (1, -1)), newest_samples, strict=False):
        window = signal[settled + 1 : settled + 1 + len(branch)][::-1]
        window[: solver.free] = solver.samples(int(window @ branch), ending, sign)
    return signal[len(branch) : len(branch) + settled + 1]


def _usefulness(branch: Sequence[int]) -> tuple[bool, int]:
    return any(tap % 2 for tap in branch), sum(map(abs, branch))


def _newest_samples(phase: int, up: int, down: int, spacing: int, most: int) -> Iterator[int]:
    """The newest inputs of outputs that use this phase, at least `spacing` apart."""
    earliest = spacing - 1
    for sample in range(most):
        if sample >= earliest and (sample * up + phase) % down == 0:
            earliest = sample + spacing
            yield sample


class _Solver:
    """`free` is how many of the newest samples it sets: enough to reach every ending."""

    def __init__(self, branch: Integers, modulus: int, span: Range, random: np.random.Generator) -> None:
        size = (span.high - span.low + 1) // 2
        choices = np.cumsum(branch != 0) * (2 * size).bit_length() >= 2 * modulus.bit_length() + 8
        reach = np.cumsum(np.abs(branch)) * size >= max(8 * modulus, np.abs(branch).sum() // 4 * 3 * size)
        enough = choices & reach & (np.cumsum(branch % 2) > 0)
        self.free = int(enough.argmax()) + 1 if enough.any() else len(branch)
        self._modulus = modulus
        # Each half varies only a few samples, spread over the window, so a long filter costs no more than a short.
        used = np.flatnonzero(branch[: self.free])
        used = used[np.unique(np.r_[np.argsort(-abs(branch[used]))[:12], np.flatnonzero(branch[used] % 2)[:2]])]
        self._places = used[0::2], used[1::2]
        count = max(4 * int(modulus**0.5), 256)
        self._draws = [random.integers(span.low, span.high + 1, (count, len(part))) for part in self._places]
        self._sums = [draws @ branch[part] for draws, part in zip(self._draws, self._places, strict=True)]
        self._order = np.argsort(self._sums[1] % modulus)
        self._sorted = self._sums[1][self._order] % modulus

    def samples(self, past: int, ending: int, sign: int) -> Integers:
        """With `past` from the older samples, the smallest sum of that ending and sign, or else the nearest miss."""
        first, second = self._sums
        wanted = (ending - past - first) % self._modulus
        partners = self._order[np.searchsorted(self._sorted, wanted) % len(second)]
        totals = past + first + second[partners]
        merit = 2 * (totals % self._modulus == ending) + (totals * sign > 0)
        best = int(np.where(merit == merit.max(), np.abs(totals), 1 << _MOST_BITS).argmin())
        found = np.zeros(self.free, np.int64)
        found[self._places[0]], found[self._places[1]] = self._draws[0][best], self._draws[1][partners[best]]
        return found
