"""The options that say where a command's many jobs run."""

from typing import Annotated

import typer

from hdlgen.errors import InputError

Jobs = Annotated[
    int | None,
    typer.Option("-j", "--jobs", min=1, max=1024, metavar="N", help="Run N at once.  [default: one for each core]"),
]
Scheduler = Annotated[
    str | None, typer.Option(metavar="ADDRESS", help="Run on the workers of this Dask scheduler, not on this machine.")
]


def check_spreading(jobs: int | None, scheduler: str | None) -> None:
    if jobs and scheduler is not None:
        remedy = "Remove it: each of Dask's threads runs one job."
        raise InputError("--jobs has no meaning with --scheduler", remedy=remedy)
