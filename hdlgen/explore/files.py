"""A sweep's output folder."""

import json
from pathlib import Path
from typing import Any

from hdlgen import __version__
from hdlgen.errors import InputError
from hdlgen.explore import table
from hdlgen.explore.plot import scatters
from hdlgen.explore.points import Point
from hdlgen.explore.sweep import Sweep
from hdlgen.export.charts import templates
from hdlgen.export.folder import check_writable, install
from hdlgen.export.ledger import read_ledger

PAGE = "explore.html"
_RESULT = "explore.json"


def check_folder(folder: Path) -> None:
    """An earlier sweep's specs are cleared away, and so would a core's files be."""
    check_writable(folder)
    if (ledger := read_ledger(folder)) and _RESULT not in ledger:
        problem = "it holds the output of another hdlgen command"
        raise InputError(problem, source=str(folder), remedy="Give the sweep a folder of its own with -o.")


def result(sweep: Sweep) -> dict[str, Any]:
    points = [table.record(sweep, point) for point in sweep.points]
    return {"ok": sweep.ok, "name": sweep.spec.name, "points": points, "tools": sweep.tools}


def write(sweep: Sweep, folder: Path) -> None:
    files = {path: _spec_file(sweep, point) for point in sweep.points if (path := table.spec_path(sweep, point))}
    files[_RESULT] = json.dumps(result(sweep), indent=1, default=str) + "\n"
    install(folder, files | {"explore.csv": table.as_csv(sweep), PAGE: _page(sweep)})


def _spec_file(sweep: Sweep, point: Point) -> str:
    assert point.routed
    rate = f", {point.routed.fmax_mhz:g} MHz" if point.routed.fmax_mhz else ""
    measured = f"{point.routed.cells:,} cells{rate} on the {point.part}"
    return f"# Point {table.number(sweep, point)} of `hdlgen explore`: {measured}.\n{point.text}"


def _page(sweep: Sweep) -> str:
    records = [table.record(sweep, point) for point in sweep.points]
    return (
        templates("hdlgen.explore")
        .get_template(PAGE)
        .render(
            name=sweep.spec.name,
            ok=sweep.ok,
            tools=sweep.tools,
            scatters=list(scatters(sweep)),
            headings=table.headings(sweep),
            points=list(zip(table.rows(sweep, sweep.points), records, strict=True)),
            notes=table.notes(sweep),
            spec=sweep.spec.as_toml(),
            version=__version__,
        )
    )
