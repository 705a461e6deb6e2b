"""The smallest spec that still shows a fault: fewer stages first, then fewer keys, then plainer values."""

from collections.abc import Callable, Iterator
from typing import Any

from tests.regress.verdict import Keys

Place = tuple[str | int, ...]

_GONE = object()
_ALWAYS_NEEDED = ("kind", "sample_rate", "stage")


def shrink(spec: Keys, still_fails: Callable[[Keys], bool], attempts: int) -> Keys:
    """Goes round the edits until none helps, or `attempts` specs have been tried."""
    tried, start = {repr(spec)}, 0
    while True:
        edits = list(_edits(spec))
        # Going on from the last success spares trying again all that has just failed.
        for index in [*range(start, len(edits)), *range(min(start, len(edits)))]:
            smaller = _edited(spec, *edits[index])
            if repr(smaller) in tried:
                continue
            if len(tried) > attempts:
                return spec
            tried.add(repr(smaller))
            if still_fails(smaller):
                spec, start = smaller, index
                break
        else:
            return spec


def _edits(spec: Keys) -> Iterator[tuple[Place, Any]]:
    if len(spec["stage"]) > 1:
        yield from ((("stage", index), _GONE) for index in range(len(spec["stage"])))
    places = list(_places(spec, ()))
    yield from ((place, _GONE) for place, _ in places if isinstance(place[-1], str) and place[-1] not in _ALWAYS_NEEDED)
    for place, value in places:
        if place != ("stage",):
            yield from ((place, plainer) for plainer in _plainer(value))


def _places(table: Any, at: Place) -> Iterator[tuple[Place, Any]]:
    for key, value in table.items() if isinstance(table, dict) else enumerate(table):
        yield (*at, key), value
        if isinstance(value, dict | list):
            yield from _places(value, (*at, key))


def _plainer(value: Any) -> Iterator[Any]:
    """Each is strictly plainer, so the search ends."""
    if isinstance(value, list) and len(value) > 1:
        half = len(value) // 2
        yield from (value[:half], value[half:], value[1:-1], value[1:], value[:-1])
    elif type(value) is int:
        sign, size = (1 if value > 0 else -1), abs(value)
        smaller = (0, 1, size // 2, size - 1) if size <= 64 else (0, 1, size // 2)
        yield from (sign * each for each in smaller if each < size)
    elif type(value) is float:
        rounded = (float(f"{value:.{digits}g}") for digits in (1, 3))
        yield from (each for each in rounded if len(f"{each:.17g}".strip("0")) < len(f"{value:.17g}".strip("0")))


def _edited(table: Any, place: Place, value: Any) -> Any:
    copy = table.copy()
    if len(place) > 1:
        copy[place[0]] = _edited(table[place[0]], place[1:], value)
    elif value is _GONE:
        del copy[place[0]]
    else:
        copy[place[0]] = value
    return copy
