"""`hdlgen explore`."""

from pathlib import Path
from typing import TYPE_CHECKING, Annotated

import typer

from hdlgen.cli.options import Jobs, Json, Scheduler, Seeds, SpecPath, check_spreading
from hdlgen.cli.streams import console, print_json
from hdlgen.errors import located

if TYPE_CHECKING:
    from hdlgen.explore.sweep import Sweep

# In a narrower terminal the figures leave no room for the choices beside them.
_WIDE = 110


def explore(
    context: typer.Context,
    spec: SpecPath,
    output: Annotated[
        Path | None, typer.Option("-o", "--output", metavar="DIR", help="[default: build/NAME-explore]")
    ] = None,
    vary: Annotated[
        list[str] | None,
        typer.Option(metavar="KEY=a,b,c", help="Sweep this key, in place of the free choices; repeatable."),
    ] = None,
    free: Annotated[bool, typer.Option("--free", help="With --vary, sweep the free choices too.")] = False,
    routes: Annotated[
        int | None,
        typer.Option(
            min=1,
            max=1000,
            metavar="N",
            help="Place and route at most N points.  [default: 12, or all that --vary names]",
        ),
    ] = None,
    seeds: Seeds = 1,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    json: Json = False,
) -> int:
    """Sweep the free choices, place and route each, and give the Pareto front.

    Results are cached, so a sweep that was interrupted resumes.
    """
    check_spreading(jobs, scheduler)
    from hdlgen.cli.progress import showing_progress
    from hdlgen.explore import files, table
    from hdlgen.explore.cache import Cache
    from hdlgen.explore.evaluation import Evaluator
    from hdlgen.explore.sweep import Request, sweep
    from hdlgen.explore.vary import combinations
    from hdlgen.spec import load
    from hdlgen.verify.bench import tools
    from hdlgen.workers import open_pool

    loaded = load(spec)
    with located(source=loaded.source):
        request = Request(loaded, combinations(loaded, vary or ()), free or not vary, routes)
    folder = output or Path("build") / f"{loaded.name}-explore"
    files.check_folder(folder)
    warnings: list[str] = []
    with showing_progress(warnings):
        with open_pool(jobs, scheduler) as pool, located(source=loaded.source):
            found = sweep(request, Evaluator(pool, Cache(tools.cache_folder() / "explore"), seeds))
        files.write(found, folder)
    notes = [*warnings, *table.notes(found)]
    if context.obj:
        cached = sum(point.cached for point in found.points)
        print_json(files.result(found) | {"folder": str(folder), "cached": cached, "notes": notes, "error": None})
    else:
        _tell_people(found, folder, notes)
    return 0 if found.ok else 1


def _tell_people(found: "Sweep", folder: Path, notes: list[str]) -> None:
    from rich.text import Text

    from hdlgen.cli.tables import print_notes, print_table, print_verdict
    from hdlgen.explore import table
    from hdlgen.explore.files import PAGE
    from hdlgen.explore.points import Status

    shown = [point for point in found.points if point.status != Status.NOT_ROUTED or point.is_asked]
    rows: list[tuple[str | Text, ...]] = [
        (row[0], Text(row[1], "green" if point.front else "red" if point.problem else ""), *row[2:])
        for point, row in zip(shown, table.rows(found, shown), strict=True)
    ]
    headings = table.headings(found)
    if console().width >= _WIDE:
        print_table(headings, rows)
    else:
        print_table(headings[:-1], [row[:-1] for row in rows])
        print_table([headings[0], headings[-1]], [(row[0], row[-1]) for row in rows])
    problems: dict[str, list[str]] = {}
    for point in shown:
        # A missed clock is plain from the table, and a free choice that cannot meet the spec is no surprise.
        if point.status in (Status.FAILED, Status.NETLIST_DIFFERS) or (point.is_asked and point.problem):
            problems.setdefault(point.problem, []).append(str(table.number(found, point)))
    print_notes([*(f"Point{'s' * (len(at) > 1)} {', '.join(at)}: {told}" for told, at in problems.items()), *notes])
    front = sum(point.front for point in found.points)
    outcome = f"{front} on the front, with specs in {folder / 'front'}" if front else "no point meets the spec"
    print_verdict(found.ok, f"{outcome}; see {folder / PAGE}")
