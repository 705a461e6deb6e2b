"""A sweep's results: as records for scripts, and as a table and notes for people."""

import csv
import io
from collections import Counter
from dataclasses import asdict
from math import inf, isfinite
from typing import Any

from hdlgen.explore.changes import described
from hdlgen.explore.points import Point, Status
from hdlgen.explore.quality import FIGURES, compare
from hdlgen.explore.sweep import Sweep
from hdlgen.plan.cost import CELLS_PER_MULTIPLIER, CELLS_PER_RAM
from hdlgen.synth.devices import DEVICES
from hdlgen.wording import listed

_AREA = f"LUTs or FFs, whichever are more, plus {CELLS_PER_MULTIPLIER} for a multiplier and {CELLS_PER_RAM} for a RAM"

_MEASURED = ("luts", "flip_flops", "multipliers", "rams", "fmax_mhz", "fmax_by_seed")
_PLANNED = ("estimated_cells", "latency", "clocks_per_input", "verilog_sha256")
_LISTS = ("fmax_by_seed", "same_hardware")


def number(sweep: Sweep, point: Point) -> int:
    return sweep.points.index(point) + 1


def spec_path(sweep: Sweep, point: Point) -> str | None:
    """Within the output folder. A point that fails has none."""
    if point.status != Status.OK:
        return None
    return f"{'front' if point.front else 'others'}/{sweep.spec.name}_{number(sweep, point)}.toml"


def choices(sweep: Sweep, point: Point) -> str:
    return described(point.changes, one_stage=len(sweep.spec.stages) == 1)


def record(sweep: Sweep, point: Point) -> dict[str, Any]:
    measured, planned = (asdict(each) if each else {} for each in (point.routed, point.draft))
    quality = planned.get("quality", {})
    return {
        "point": number(sweep, point),
        "front": point.front,
        "status": point.status.value,
        "changes": dict(point.changes),
        "target": point.target,
        "cells": point.routed and point.routed.cells,
        **{key: measured.get(key) for key in _MEASURED},
        **{key: figure if isfinite(figure := quality.get(key, inf)) else None for key in FIGURES},
        **{key: planned.get(key) for key in _PLANNED},
        "same_hardware": [dict(other.changes) for other in point.repeats],
        "spec": spec_path(sweep, point),
        "problem": point.problem or None,
    }


def as_csv(sweep: Sweep) -> str:
    rows = [record(sweep, point) | {"changes": choices(sweep, point)} for point in sweep.points]
    text = io.StringIO()
    writer = csv.DictWriter(
        text, [key for key in rows[0] if key not in _LISTS], extrasaction="ignore", lineterminator="\n"
    )
    writer.writeheader()
    writer.writerows({key: _inert(cell) for key, cell in row.items()} for row in rows)
    return text.getvalue()


def _inert(cell: Any) -> Any:
    """A spreadsheet would take such text for a formula."""
    return f"'{cell}" if isinstance(cell, str) and cell.startswith(tuple("=+-@\t\r")) else cell


def verdict(point: Point) -> str:
    return "front" if point.front else "beaten" if point.status == Status.OK else point.status.replace("_", " ")


def headings(sweep: Sweep) -> list[str]:
    figures = [FIGURES[figure] for figure in _differing(sweep)]
    return ["#", "", "cells", "LUT", "FF", "mult", "RAM", "MHz", *figures, "choices"]


def rows(sweep: Sweep, points: list[Point]) -> list[list[str]]:
    figures, found = _differing(sweep), []
    for point in points:
        quality = point.draft.quality if point.draft else {}
        levels = [_level(figure, quality.get(figure)) for figure in figures]
        found.append([str(number(sweep, point)), verdict(point), *_sizes(point), *levels, choices(sweep, point)])
    return found


def _sizes(point: Point) -> list[str]:
    if routed := point.routed:
        counts = (routed.cells, routed.luts, routed.flip_flops, routed.multipliers, routed.rams)
        return [*(f"{count:,}" for count in counts), f"{routed.fmax_mhz:.1f}" if routed.fmax_mhz else ""]
    return [f"~{point.draft.estimated_cells:,}" if point.draft else "", *[""] * 5]


def _level(figure: str, decibels: float | None) -> str:
    if decibels is None:
        return ""
    return "exact" if decibels == inf else f"{decibels:.3g}" if figure == "ripple_db" else f"{decibels:.1f}"


def _differing(sweep: Sweep) -> list[str]:
    qualities = [point.draft.quality for point in sweep.points if point.draft and (point.routed or point.is_asked)]
    levels = {figure: [each[figure] for each in qualities if figure in each] for figure in FIGURES}
    return [name for name, all_ in levels.items() if all_ and any(compare({name: min(all_)}, {name: max(all_)}))]


def notes(sweep: Sweep) -> list[str]:
    told = [f"Cells are {_AREA}." + " Quality is in dB." * bool(_differing(sweep))]
    for point in sweep.points:
        if repeats := [choices(sweep, other) for other in point.repeats if other.is_asked]:
            told.append(f"Point {number(sweep, point)} is also the hardware of: {'; '.join(repeats)}.")
    if len(sweep.points) == 1:
        told.append("Nothing that was tried gives other hardware. Any key can be swept: --vary KEY=a,b,c.")
    if sweep.spec.clock is None and not any("clock" in point.asked for point in sweep.points):
        told.append("The spec gives no clock, so little can share hardware. Give one, or try --vary clock=12MHz,48MHz.")
    if left := Counter(point.status for point in sweep.points)[Status.NOT_ROUTED]:
        told.append(f"{left} more {'points were' if left > 1 else 'point was'} not routed; --routes allows more.")
    return told + _caveats(sweep)


def _caveats(sweep: Sweep) -> list[str]:
    numbers: dict[str, list[str]] = {}
    for point in sweep.points:
        device = DEVICES[point.target]
        if point.front and (not device.router or any(getattr(point.routed, each) for each in device.untimed)):
            caveat = device.caveat if device.router else f"The clock rate is not measured on {point.target}"
            numbers.setdefault(caveat, []).append(str(number(sweep, point)))
    return [f"Point{'s' * (len(each) > 1)} {listed(each, 'and')}: {caveat}." for caveat, each in numbers.items()]
