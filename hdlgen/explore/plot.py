"""Clock rate against area, as a chart for each part."""

from collections.abc import Iterator
from dataclasses import dataclass, replace

from hdlgen.explore import table
from hdlgen.explore.points import Point, Status
from hdlgen.explore.sweep import Sweep
from hdlgen.export.charts import Chart, padded_axis

_HEIGHT = 320
# As shares of the plot: marks this near share a label.
_NEAR = (0.03, 0.04)


@dataclass(frozen=True)
class Spot:
    """`x` and `y` are shares of the plot, from its top left. `label` may number several points."""

    x: float
    y: float
    kind: str
    label: str
    tip: str


@dataclass(frozen=True)
class Scatter:
    chart: Chart
    spots: list[Spot]


def scatters(sweep: Sweep) -> Iterator[Scatter]:
    for part in dict.fromkeys(point.part for point in sweep.points):
        places = {
            point: (point.routed.cells, point.routed.fmax_mhz)
            for point in sweep.points
            if point.part == part and point.routed and point.routed.fmax_mhz
        }
        if places:
            chart = _chart(part, places)
            yield Scatter(chart, _spots(sweep, chart, places))


def _chart(part: str, places: dict[Point, tuple[int, float]]) -> Chart:
    cells, mhz = zip(*places.values(), strict=True)
    clocks = {point.draft.clock / 1e6 for point in places if point.draft}
    missed = list(clocks) if len(clocks) == 1 and max(clocks) > min(mhz) else []
    across = padded_axis("Area (cells)", cells, 0.2 * max(cells))
    up = padded_axis("Clock rate (MHz)", [*mhz, *missed], 0.2 * max(mhz))
    chart = Chart(part, replace(across, low=max(across.low, 0), whole=True), up, height=_HEIGHT)
    if len(clocks) == 1:
        chart.keep_out((chart.x.low, chart.x.high), (0, max(clocks)))
    steps: list[tuple[float, float]] = []
    for area, rate in sorted(place for point, place in places.items() if point.front):
        if not steps or rate > steps[-1][1]:
            steps += [(area, steps[-1][1] if steps else rate), (area, rate)]
    if steps:
        steps.append((chart.x.high, steps[-1][1]))
        chart.add("front", [area for area, _ in steps], [rate for _, rate in steps])
    return chart


def _spots(sweep: Sweep, chart: Chart, places: dict[Point, tuple[int, float]]) -> list[Spot]:
    spots: list[Spot] = []
    for point, (cells, mhz) in places.items():
        x, y, label = float(chart.x.place(cells)), 1 - float(chart.y.place(mhz)), str(table.number(sweep, point))
        tip = f"{label}: {table.choices(sweep, point)}. {cells:,} cells, {mhz:g} MHz, {table.verdict(point)}"
        for index, spot in enumerate(spots):
            if spot.label and abs(spot.x - x) < _NEAR[0] and abs(spot.y - y) < _NEAR[1]:
                spots[index], label = replace(spot, label=f"{spot.label}, {label}"), ""
                break
        kind = "front" if point.front else "beaten" if point.status == Status.OK else "fails"
        spots.append(Spot(x, y, kind, label, tip))
    return spots
