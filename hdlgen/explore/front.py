"""Which points are worth routing, by estimate, and which are on the Pareto front, by measurement."""

import re
from collections import Counter, defaultdict
from collections.abc import Callable, Hashable, Iterable, Sequence
from itertools import zip_longest

from hdlgen.explore.changes import last_name
from hdlgen.explore.points import Point, Status
from hdlgen.explore.quality import Quality, compare

# Every figure is one to make small.
Figures = tuple[float, ...]

# The keys whose effect the figures show. Points that `--vary` makes differ in any other do different jobs.
_HARDWARE_KEYS = {"target", "clock", "multipliers", "architecture", "structure", "effort"}
_SHOWN_BY = {
    "attenuation_db": {
        *("method", "length", "order", "window", "beta", "stages", "cic", "optimise", "factors"),
        *("ripple_db", "attenuation_db", "image_rejection_db", "coefficient_bits", "coefficient_frac"),
    },
    "accuracy_db": {"coefficient_bits", "coefficient_frac"},
    "snr_db": {"output.bits", "output_bits", "output_frac", "noise_lsb", "guard_bits", "prune"},
}
# An estimate is blind to the clock rate, so a point that is built differently may be this much larger and go first.
_NOVELTY = 1.25
_BEATEN = 1.3


def mark_front(points: Iterable[Point]) -> None:
    for rivals in _rivalries([point for point in points if point.status == Status.OK]):
        for point in _unbeaten(rivals, _measured):
            point.front = True


def most_promising(points: Sequence[Point]) -> list[Point]:
    """Those that can be routed: the user's own first, and then each part's and job's in turn."""
    built = [point for point in points if point.status == Status.NOT_ROUTED]
    turns = [point for row in zip_longest(*map(_ranked, _rivalries(built))) for point in row if point]
    return sorted(turns, key=lambda point: (bool(point.changes), not point.is_asked, not _may_fit(point)))


def _ranked(rivals: Sequence[Point]) -> list[Point]:
    unbeaten, waiting = _unbeaten(rivals, _estimated), [point for point in rivals if not point.is_asked]
    ranked = [point for point in rivals if point.is_asked]
    builds, smallest = Counter(map(_build, ranked)), min(rivals, key=_estimated)

    def doubt(point: Point) -> tuple[bool, bool, float]:
        handicap = _NOVELTY ** builds[_build(point)] * (1 if point in unbeaten else _BEATEN)
        return not _may_fit(point), point is not smallest, _estimated(point)[0] * handicap

    while waiting:
        waiting.remove(best := min(waiting, key=doubt))
        builds[_build(best)] += 1
        ranked.append(best)
    return ranked


def _may_fit(point: Point) -> bool:
    return bool(point.draft and point.draft.estimated_to_fit)


def _build(point: Point) -> Hashable:
    """How it is built, whatever its sizes."""
    assert point.draft
    stages = point.draft.stages
    return tuple((re.sub(r"\d+", "", each.get("architecture", "")), each.get("multipliers")) for each in stages)


def _estimated(point: Point) -> Figures:
    assert point.draft
    return point.draft.estimated_cells, point.draft.clock


def _measured(point: Point) -> Figures:
    """Needing a slower clock is a merit too, where that is varied."""
    assert point.draft and point.routed
    return point.routed.cells, -(point.routed.fmax_mhz or 0), point.draft.clock


def _quality(point: Point) -> Quality:
    return point.draft.quality if point.draft else {}


def _rivalries(points: Sequence[Point]) -> list[list[Point]]:
    """Points that do the same job on the same part."""
    groups = defaultdict(list)
    for point in points:
        shown = _HARDWARE_KEYS.union(*(_SHOWN_BY.get(figure, ()) for figure in _quality(point)))
        job = [(key, repr(value)) for key, value in point.asked.items() if not {key, last_name(key)} & shown]
        groups[point.part, *job].append(point)
    return list(groups.values())


def _unbeaten(rivals: Sequence[Point], figures: Callable[[Point], Figures]) -> list[Point]:
    """Only a point that is kept puts another out. Small losses of quality, which are let pass, so cannot add up."""

    def beats(one: Point, other: Point) -> bool:
        better, worse = compare(_quality(one), _quality(other))
        no_worse = not worse and all(a <= b for a, b in zip(figures(one), figures(other), strict=True))
        return no_worse and (better or figures(one) != figures(other))

    kept: list[Point] = []
    for point in sorted(rivals, key=figures):
        if not any(beats(other, point) for other in kept):
            kept = [other for other in kept if not beats(point, other)] + [point]
    return kept
