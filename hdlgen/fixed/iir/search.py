"""The coefficients with the fewest signed digits that keep a response within its limits.

The response is a product of factors. They are fixed one at a time, and for each total of digits the few best ways are
kept, so that later factors can make up for the errors of earlier ones.
"""

import math
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import Generic, TypeVar

import numpy as np
from numpy.typing import NDArray

from hdlgen.design.iir.sections import Complexes
from hdlgen.design.response import Reals
from hdlgen.fixed.adders.graph import csd_weight

T = TypeVar("T")
# From responses, one to a row, to the share of its limit that each uses at each frequency.
Usage = Callable[[Complexes], Reals]

# On this grid the sums of coefficients that make up a row of `sos` are exact in doubles.
_FINEST = -51
_STEPS_IN_REACH = 64
_OPTIONS_KEPT = 3
_WAYS_KEPT = 6
_HOPELESS = 2.5


@dataclass(frozen=True, eq=False)
class Option(Generic[T]):
    value: T
    digits: int
    response: Complexes


def digits(value: float | Fraction) -> int:
    return csd_weight(Fraction(value).numerator)


def significant_bits(value: float | Fraction) -> int:
    """With the sign, and without trailing zeros."""
    whole = Fraction(value).numerator
    odd = whole // (whole & -whole or 1)
    return (odd if odd >= 0 else ~odd).bit_length() + 1


def nearby(value: float, reach: float, bits: int | None) -> list[float]:
    """On each side, the nearest numbers of each count of digits, within `reach` if any is. 0 gives just the nearest."""
    exponent = max(math.frexp(reach / _STEPS_IN_REACH)[1] - 1, _FINEST) if reach else _FINEST
    if bits and value:
        exponent = max(exponent, math.frexp(value)[1] - bits + 1)
    middle, steps = round(math.ldexp(value, -exponent)), math.ceil(math.ldexp(reach, -exponent))
    found = {middle}
    for side in (1, -1):
        fewest = digits(middle)
        for whole in range(middle + side, middle + side * (steps + 1), side):
            count = csd_weight(whole)
            # Where the word is pinned, the next numbers are the only room there is to trade errors.
            wanted = count < fewest or (bits and abs(whole - middle) == 1)
            if wanted and significant_bits(whole) <= (bits or math.inf):
                found.add(whole)
                fewest = min(count, fewest)
    return [math.ldexp(whole, exponent) for whole in sorted(found)]


def fewest_digits(
    factors: Sequence[Sequence[Option[T]]], ideals: Sequence[Complexes], usage: Usage
) -> Iterator[list[T]]:
    """Choices that keep within the limits at the frequencies given, the fewest digits first."""
    onward = [np.ones_like(ideals[0])]
    for ideal in ideals[::-1]:
        onward.insert(0, onward[0] * ideal)
    so_far, totals, ways = np.ones((1, len(ideals[0])), complex), np.zeros(1, int), np.zeros((1, 0), int)
    before = so_far[0]
    for place, options in enumerate(factors):
        responses, counts = np.array([each.response for each in options]), np.array([each.digits for each in options])
        good = _best(usage(responses * (before * onward[place + 1])), counts, _OPTIONS_KEPT)
        before = before * ideals[place]
        old, new = np.repeat(np.arange(len(ways)), len(good)), np.tile(good, len(ways))
        so_far, totals = so_far[old] * responses[new], totals[old] + counts[new]
        last = place == len(factors) - 1
        used = usage(so_far * onward[place + 1])
        kept = np.flatnonzero(used.max(axis=1) <= 1) if last else _best(used, totals, _WAYS_KEPT)
        kept = kept[np.lexsort((used[kept].max(axis=1), totals[kept]))]
        so_far, totals, ways = so_far[kept], totals[kept], np.column_stack([ways[old[kept]], new[kept]])
    for way in ways:
        yield [options[index].value for options, index in zip(factors, way, strict=True)]


def _best(used: Reals, totals: NDArray[np.int_], count: int) -> NDArray[np.intp]:
    """A few for each total, and none that a cheaper total does nearly as well as."""
    worst = used.max(axis=1)
    # The worst point alone would hide errors elsewhere, which later factors add to.
    scores = worst + np.sqrt(np.einsum("ij,ij->i", used, used) / used.shape[1])
    kept, bar = [], math.inf
    for total in np.unique(totals):
        among = np.flatnonzero((totals == total) & (scores < bar) & (worst <= max(_HOPELESS, worst.min())))
        among = among[np.argsort(scores[among], kind="stable")[:count]]
        kept.append(among)
        bar = 0.99 * scores[among[0]] if len(among) else bar
    return np.concatenate(kept)
