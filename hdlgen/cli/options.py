"""Arguments that several commands share."""

from enum import StrEnum
from pathlib import Path
from typing import Annotated, Any

import typer

from hdlgen.board import DEFAULT_BAUD
from hdlgen.errors import InputError


class SimulatorName(StrEnum):
    verilator = "verilator"
    icarus = "icarus"


SpecPath = Annotated[Path, typer.Argument(metavar="SPEC", help="A TOML spec.", show_default=False)]
Output = Annotated[
    Path | None, typer.Option("-o", "--output", metavar="DIR", help="The core's folder.  [default: build/NAME]")
]
Simulator = Annotated[SimulatorName | None, typer.Option(help="By default Verilator, or Icarus where that cannot run.")]
Waves = Annotated[bool, typer.Option("--waves", help="Keep the simulation's waveforms in the core's folder.")]
Seeds = Annotated[int, typer.Option(min=1, max=100, metavar="N", help="Place and route with N seeds.")]
Baud = Annotated[
    int | None,
    typer.Option(min=300, max=12_000_000, metavar="N", help=f"The serial link's rate.  [default: {DEFAULT_BAUD}]"),
]
# `entry.run` reads this flag, wherever it stands, and passes it down as the context's object.
Json = Annotated[bool, typer.Option("--json", help="Print the result, or the error, as JSON.")]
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


def simulation_options(simulator: SimulatorName | None, waves: bool) -> dict[str, Any]:
    return {"simulator": simulator and simulator.value, "waves": waves}
