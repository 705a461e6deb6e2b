"""The arguments of `verify`."""

from pathlib import Path
from typing import Annotated

import typer

from hdlgen.cli.options import Json, Output, Simulator, Waves, run_steps, simulation_options
from hdlgen.cli.spreading import Jobs, Scheduler, check_spreading


def verify(
    context: typer.Context,
    specs: Annotated[list[Path], typer.Argument(metavar="SPEC", help="TOML specs.", show_default=False)],
    output: Output = None,
    simulator: Simulator = None,
    waves: Waves = False,
    jobs: Jobs = None,
    scheduler: Scheduler = None,
    json: Json = False,
) -> int:
    """Simulate the Verilog against the model and the mask.

    Verilog that you have edited is checked as it is. With several specs, each core goes in DIR/NAME.
    """
    check_spreading(jobs, scheduler)
    options = simulation_options(simulator, waves)
    if scheduler is None and (jobs == 1 or len(specs) == 1):
        return run_steps(context, specs, output, verify=options, keep_edits=True)
    from hdlgen.cli.jobs import Steps, prepare
    from hdlgen.cli.remote_jobs import run_on_pool
    from hdlgen.cli.summary import tell_jobs
    from hdlgen.workers import open_pool

    prepared = prepare(specs, output)
    with open_pool(jobs, scheduler) as pool:
        return tell_jobs(run_on_pool(prepared, Steps(verify=options, keep_edits=True), pool), context.obj)
