"""`hdlgen verify`."""

from pathlib import Path
from typing import Annotated

import typer

from hdlgen.cli.build import run_steps
from hdlgen.cli.options import Jobs, Json, Output, Scheduler, Simulator, Waves, check_spreading, simulation_options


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
    from hdlgen.cli.progress import showing_progress
    from hdlgen.cli.summary import tell_jobs
    from hdlgen.jobs.building import Steps, prepare
    from hdlgen.jobs.on_workers import run_on_pool
    from hdlgen.workers import open_pool

    prepared = prepare(specs, output)
    with open_pool(jobs, scheduler) as pool:
        steps = Steps(verify=options, keep_edits=True)
        return tell_jobs(run_on_pool(prepared, steps, pool, showing_progress), context.obj)
