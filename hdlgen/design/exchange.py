"""The Remez exchange, with a ceiling on the transition bands.

SciPy's and pm-remez's leave the gaps between bands free, where unequal gaps raise peaks of tens of dB and many gaps
make the problem singular. Here the gaps' extrema join the alternation, so the answer is the best filter that keeps
under the ceiling. Every step's level is a lower bound on what the length can do, which the length search relies on.
"""

from collections.abc import Iterator
from dataclasses import dataclass

import numpy as np

from hdlgen.design.corridor import Corridor, Spans
from hdlgen.design.linear import LinearPhase
from hdlgen.design.response import Flags, Reals, span_grid

_STEPS = 80
_PATIENCE = 4
_TOLERANCE = 1e-4
_DENSE_UP_TO = 200
_BLOCK = 1 << 16
# Below a pinch level the gaps' walls close in too. That keeps every step's level positive, as alternation needs.
# A low one costs precision, so it is tried only when the one before was what held the filter back.
_PINCHES = (1e-2, 1e-4, 1e-7)
# The lower ones only add to a margin of 40 dB, which past this many unknowns takes minutes.
_LOWER_PINCHES_UP_TO = 4096


@dataclass(frozen=True)
class Minimax:
    """Taps that reach `level`. No filter of their type and length does better than `bound`."""

    taps: Reals
    level: float
    bound: float

    @property
    def settled(self) -> bool:
        return self.level <= self.bound * 1.02 + 1e-9


def exchange(corridor: Corridor, shape: LinearPhase) -> Minimax:
    places, span = _first_reference(corridor, shape)
    found = []
    for pinch in _PINCHES:
        found.append(_converge(corridor, shape, places, span, corridor.width + corridor.fixed / pinch))
        if found[-1].level > 1.05 * pinch or not corridor.fixed.any() or shape.free > _LOWER_PINCHES_UP_TO:
            break
    return min(found, key=lambda answer: answer.level)


def _converge(corridor: Corridor, shape: LinearPhase, places: Reals, span: Spans, pinched: Reals) -> Minimax:
    best_taps, best_level, bound, stalled = np.zeros(shape.length), np.inf, 0.0, 0
    for _ in range(_STEPS):
        with np.errstate(all="ignore"):
            taps, level, signs = _level_out(corridor, shape, places, span, pinched[span])
        if not (np.isfinite(level) and np.isfinite(taps).all()):
            break
        peaks, departures, peak_span = corridor.peaks(shape.amplitude(taps), shape.length)
        levels = corridor.levels(departures, peak_span)
        stalled = 0 if level > bound * (1 + 1e-9) or levels.max() < best_level else stalled + 1
        bound = max(bound, level)
        if levels.max() < best_level:
            best_taps, best_level = taps, float(levels.max())
        if best_level <= bound * (1 + (_TOLERANCE if bound <= 1 else 0.01)) + 1e-9 or stalled == _PATIENCE:
            break
        levels = np.maximum(levels, np.abs(departures) / pinched[peak_span])
        useful = (levels > level) & _may_join(corridor, shape, peaks, peak_span)
        places, span = np.r_[places, peaks[useful]], np.r_[span, peak_span[useful]]
        signs, levels = np.r_[signs, np.sign(departures[useful])], np.r_[np.full(len(signs), level), levels[useful]]
        chosen = _alternating(places, signs, levels, shape.free + 1)
        if len(chosen) <= shape.free:
            break
        places, span = places[chosen], span[chosen]
    return Minimax(best_taps, best_level, min(bound, best_level))


def _may_join(corridor: Corridor, shape: LinearPhase, places: Reals, span: Spans) -> Flags:
    """Not where the taps have no say, nor at a gap's edge, which the band beside it already holds."""
    ends = np.array(corridor.spans)[span]
    at_edge = (np.abs(ends - places[:, None]).min(axis=1) < 1e-12) & (places > 0) & (places < 1)
    has_say = np.abs(shape.envelope(places) * corridor.rest(places)) > 1e-12
    return np.asarray(has_say & ~(at_edge & (corridor.fixed[span] > 0)))


def _first_reference(corridor: Corridor, shape: LinearPhase) -> tuple[Reals, Spans]:
    """Weighted Leja points: each as far as can be from those before. They share themselves well among any bands."""
    grid, span = span_grid(corridor.spans, 4 * shape.length + 16)
    usable = _may_join(corridor, shape, grid, span)
    grid, span = grid[usable], span[usable]
    score = np.abs(shape.envelope(grid) * corridor.rest(grid)) / (corridor.fixed + corridor.width)[span]
    cosines, chosen = np.cos(np.pi * grid), []
    for _ in range(shape.free + 1):
        chosen.append(pick := int(score.argmax()))
        score *= np.abs(cosines - cosines[pick]) / (score[pick] or 1.0)
    order = np.array(chosen)[np.argsort(grid[chosen])]
    return grid[order], span[order]


def _level_out(
    corridor: Corridor, shape: LinearPhase, places: Reals, span: Spans, pinched: Reals
) -> tuple[Reals, float, Reals]:
    """The taps that touch the two walls in turn at `places`, the level at which they do, and which wall each is."""
    rest = corridor.rest(places)
    cosines = np.cos(np.pi * places)
    logs = -np.concatenate([np.log(np.abs(block)).sum(axis=1) for block in _differences(cosines, cosines, 1.0)])
    weights = np.exp(logs - logs.max()) * (-1.0) ** np.arange(len(places))
    # Any amplitude of this type sums to zero under `null`, and that fixes the level.
    null = weights / (shape.envelope(places) * rest)
    pull = null @ corridor.centre[span]
    signs = np.sign(null) * (-1 if pull > 0 else 1)
    fixed, width = corridor.fixed[span], corridor.width[span]
    size = np.abs(null)
    level = max((abs(pull) - size @ fixed) / (size @ width), abs(pull) / (size @ pinched))
    wanted = corridor.centre[span] + signs * np.minimum(fixed + level * width, level * pinched)
    if shape.free <= _DENSE_UP_TO:
        return _solved(shape, np.c_[shape.basis(places) * rest[:, None], signs * width], wanted), float(level), signs
    taps = _interpolate(shape, cosines, weights, wanted / (shape.envelope(places) * rest))
    for _ in range(3):
        missed = wanted - shape.amplitude(taps)(places) * rest
        if np.abs(missed / width).max() < _TOLERANCE * level / 10:
            break
        missed -= signs * width * (null @ missed) / (null @ (signs * width))
        taps = taps + _interpolate(shape, cosines, weights, missed / (shape.envelope(places) * rest))
    return taps, float(level), signs


def _solved(shape: LinearPhase, matrix: Reals, wanted: Reals) -> Reals:
    """Elimination costs more than interpolation, but loses no digits across wide gaps. The last unknown is slack."""
    try:
        return shape.unfold(np.asarray(np.linalg.solve(matrix, wanted)[:-1]))
    except np.linalg.LinAlgError:
        return np.full(shape.length, np.nan)


def _differences(rows: Reals, columns: Reals, for_zero: float) -> Iterator[Reals]:
    """The table of rows − columns, in blocks that stay in the cache."""
    step = max(_BLOCK // len(columns), 1)
    for start in range(0, len(rows), step):
        block = rows[start : start + step, None] - columns
        block[block == 0] = for_zero
        yield block


def _interpolate(shape: LinearPhase, cosines: Reals, weights: Reals, values: Reals) -> Reals:
    """The taps whose polynomial has these values, by the barycentric formula."""
    terms = np.c_[weights * values, weights]
    sums = np.concatenate([(1 / block) @ terms for block in _differences(np.cos(np.pi * shape.bins), cosines, 1e-100)])
    return shape.through_samples(sums[:, 0] / sums[:, 1] * shape.envelope(shape.bins))


def _alternating(places: Reals, signs: Reals, levels: Reals, count: int) -> Spans:
    """The indices of at most `count` points that alternate in sign, the highest kept."""
    order = np.argsort(places, kind="stable")
    runs = np.cumsum(np.r_[True, signs[order][1:] != signs[order][:-1]])
    by_level = np.lexsort((levels[order], runs))
    kept = order[by_level[np.r_[runs[1:] != runs[:-1], True]]]
    while len(kept) > count:
        heights, last = levels[kept], len(kept) - 1
        lowest = int(heights.argmin())
        if len(kept) == count + 1 or lowest in (0, last):
            kept = kept[1:] if heights[0] < heights[last] else kept[:-1]
        else:
            kept = np.delete(kept, [lowest, lowest - 1 if heights[lowest - 1] < heights[lowest + 1] else lowest + 1])
    return np.asarray(kept)
