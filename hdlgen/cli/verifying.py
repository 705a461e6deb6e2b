"""The arguments of `verify`."""

from pathlib import Path
from typing import Annotated

import typer

from hdlgen.cli.options import Json, Output, Simulator, Waves, run_steps, simulation_options


def verify(
    context: typer.Context,
    specs: Annotated[list[Path], typer.Argument(metavar="SPEC", help="TOML specs.", show_default=False)],
    output: Output = None,
    simulator: Simulator = None,
    waves: Waves = False,
    json: Json = False,
) -> int:
    """Simulate the Verilog against the model and the mask.

    Verilog that you have edited is checked as it is. With several specs, each core goes in DIR/NAME.
    """
    return run_steps(context, specs, output, verify=simulation_options(simulator, waves), keep_edits=True)
