"""The golden model of a sample-and-hold."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np
from numpy.typing import NDArray

from hdlgen.fixed.samples import Integers
from hdlgen.model.state import by_rounds

# The port's changes in order: from which stream sample, and to what level.
Strobes = Sequence[tuple[int, int]]


def hold(chunks: Iterable[Integers], channels: int, period: int | None, strobes: Strobes = ()) -> Iterator[Integers]:
    """`strobes` count only with no `period`."""
    held: Integers | None = None

    def take(rounds: Integers, first: int) -> Iterator[Integers]:
        nonlocal held
        places = np.arange(len(rounds))
        sampled = (first + places) % period == 0 if period else _strobed(first, len(rounds), channels, strobes)
        choices = np.concatenate([np.zeros_like(rounds[:1]) if held is None else held, rounds])
        result = choices[np.maximum.accumulate(np.where(sampled, places + 1, 0))]
        held = result[-1:].copy()
        yield result

    return by_rounds(chunks, channels, take)


def _strobed(first: int, count: int, channels: int, strobes: Strobes) -> NDArray[np.bool_]:
    """The level starts high. A rise is remembered, so it counts even if the level falls before the next sample."""
    sampled = np.ones(count, bool)
    starts = [-(-at // channels) - first for at, _ in strobes] + [count]
    rises, before = [], 1
    for start, end, (_, level) in zip(starts, starts[1:], strobes, strict=False):
        sampled[max(start, 0) : max(end, 0)] = level
        rises += [start] * (level > before and 0 <= start < count)
        before = level
    sampled[rises] = True
    return sampled
