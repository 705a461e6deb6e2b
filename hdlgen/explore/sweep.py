"""The sweep: the points asked for, then each free choice alone, then the best of those together."""

from collections.abc import Hashable, Iterable, Sequence
from dataclasses import dataclass
from itertools import combinations, zip_longest

from hdlgen.errors import InputError
from hdlgen.explore.changes import Changes, changed
from hdlgen.explore.choices import free_choices, free_targets, stands_in
from hdlgen.explore.evaluation import Evaluator
from hdlgen.explore.front import mark_front, most_promising
from hdlgen.explore.points import Point, Status
from hdlgen.spec import Spec

DEFAULT_ROUTES = 12
# A design takes a small part of a route's time, and about half turn out to be hardware that is known already.
_SINGLES_PER_ROUTE = 3
_SINGLES_PER_TARGET = 12


@dataclass(frozen=True)
class Request:
    """`asked` are the combinations from `--vary`. With `free`, the free choices are swept round each."""

    spec: Spec
    asked: Sequence[Changes] = ()
    free: bool = True
    routes: int | None = None


@dataclass(frozen=True)
class Sweep:
    """`points` are in the order of a table."""

    spec: Spec
    points: list[Point]
    tools: list[str]

    @property
    def ok(self) -> bool:
        return any(point.front for point in self.points)


def sweep(request: Request, evaluator: Evaluator) -> Sweep:
    routes = request.routes or max(DEFAULT_ROUTES, len(request.asked) + 1)
    search = _Search(request.spec, evaluator)
    roots = search.roots(request.asked, free=request.free)
    if request.free:
        most = max(_SINGLES_PER_ROUTE * routes, _SINGLES_PER_TARGET * len({root.target for root in roots}))
        singles = search.around({root: search.singles(root) for root in roots}, most)
        search.around({root: _blends(root, found) for root, found in singles.items()}, routes)
    points = search.points
    evaluator.route([point for point in most_promising(points) if evaluator.can_route(point)][:routes])
    mark_front(points)
    parts = list(dict.fromkeys(point.part for point in points))
    points.sort(key=lambda point: (point.status == Status.NOT_ROUTED, parts.index(point.part), *_place(point)))
    tools = sorted({tool for tools in evaluator.tools.values() for tool in tools})
    return Sweep(request.spec, points, tools)


def _place(point: Point) -> tuple[int, float]:
    cells = point.routed.cells if point.routed else point.draft.estimated_cells if point.draft else 0
    return list(Status).index(point.status), cells


def _blends(root: Point, singles: Sequence[Point]) -> list[Changes]:
    """Every change that saves area at once, and then the pairs that promise the least area."""
    sizes = {point: point.draft.estimated_cells for point in singles if point.draft and not point.draft.misses}
    ranked = sorted(sizes, key=sizes.__getitem__)
    savers = [point for point in ranked if root.draft and sizes[point] < root.draft.estimated_cells]
    pairs = sorted(combinations(ranked, 2), key=lambda pair: sizes[pair[0]] + sizes[pair[1]])
    groups = [savers[::-1], *(pair for pair in pairs if pair[0].changes.keys() != pair[1].changes.keys())]
    return [
        dict(sorted({key: value for each in group for key, value in each.changes.items()}.items())) for group in groups
    ]


class _Search:
    def __init__(self, spec: Spec, evaluator: Evaluator) -> None:
        self._spec, self._evaluator = spec, evaluator
        self._texts: set[str] = set()
        self._hardware: dict[Hashable, Point] = {}
        self.points: list[Point] = []

    def roots(self, asked: Sequence[Changes], *, free: bool) -> list[Point]:
        """The points round which the free choices are swept."""
        named = [self._point(changes, changes) for changes in [{}, *asked]]
        starts = named[1:] or named
        if free and not any("target" in changes for changes in asked):
            targets = free_targets(self._spec)
            starts = starts + [self._point({**at.changes, **target}, at.asked) for target in targets for at in starts]
        points = list(dict.fromkeys([*named, *starts]))
        self._evaluator.design(points)
        if all(isinstance(point.fault, InputError) for point in points) and (fault := points[0].fault):
            raise fault
        # Where `--vary` repeats the spec's own values, the spec competes in that combination's place.
        named[0].asked = next((at.asked for at in named[1:] if _hardware(at) == _hardware(named[0])), {})
        self._texts |= {point.text for point in points}
        self._keep(points)
        return [point for point in starts if point.status not in (Status.INVALID, Status.FAILED)]

    def singles(self, root: Point) -> list[Changes]:
        return free_choices(changed(self._spec, root.changes), root.draft)

    def around(self, offers: dict[Point, list[Changes]], most: int) -> dict[Point, list[Point]]:
        """Design at most so many new points, each root taking its turn, and give each root's that are kept."""
        fresh = [[(root, point) for point in self._fresh(root, offered, most)] for root, offered in offers.items()]
        taken = [pair for row in zip_longest(*fresh) for pair in row if pair][:most]
        self._evaluator.design([point for _, point in taken])
        kept = self._keep(point for root, point in taken if _is_a_choice(point, root))
        return {root: [point for at, point in taken if at is root and point in kept] for root in offers}

    def _fresh(self, root: Point, offered: Iterable[Changes], most: int) -> list[Point]:
        points: list[Point] = []
        for changes in offered:
            point = self._point({**root.changes, **changes}, root.asked)
            if not point.fault and point.text not in self._texts:
                self._texts.add(point.text)
                points.append(point)
            if len(points) == most:
                break
        return points

    def _point(self, changes: Changes, asked: Changes) -> Point:
        try:
            spec = changed(self._spec, changes)
        except InputError as fault:
            return Point(changes, asked, self._spec.target, fault=fault)
        return Point(changes, asked, spec.target, spec.as_toml())

    def _keep(self, points: Iterable[Point]) -> list[Point]:
        kept: list[Point] = []
        for point in points:
            first = self._hardware.setdefault(_hardware(point), point)
            (kept if first is point else first.repeats).append(point)
        self.points += kept
        return kept


def _hardware(point: Point) -> Hashable:
    """The same for two points of which one says all. The clock counts, since the verdict depends on it."""
    if draft := point.draft:
        return draft.hardware_sha256, point.part, draft.clock, bool(draft.misses)
    return point.text or point


def _is_a_choice(point: Point, root: Point) -> bool:
    """The sweep offers values blindly. One that the stage refuses, or that changes the core's job, is no result."""
    if point.draft and root.draft:
        return stands_in(point.draft, root.draft)
    return point.status != Status.INVALID
