"""`hdlgen build`, `generate` and `synth`."""

from pathlib import Path
from typing import Annotated, Any

import typer

from hdlgen.cli.options import Json, Output, Seeds, Simulator, SpecPath, Waves, simulation_options

Extras = Annotated[
    list[str] | None,
    typer.Option(
        "--with",
        metavar="NAME",
        help="Also write vhdl, testbench, fusesoc, constraints, snippet, or the coefficients as coe, mif, mem, c or "
        "csv; or all. Repeat it, or use commas.",
    ),
]


def run_steps(context: typer.Context, specs: list[Path], output: Path | None, **steps: Any) -> int:
    from hdlgen.cli.summary import run_and_tell
    from hdlgen.jobs.building import Steps

    return run_and_tell(specs, output, Steps(**steps), context.obj)


def _checked(extras: list[str] | None) -> list[str]:
    """A wrong name is refused before any time goes on the design."""
    if not extras:
        return []
    from hdlgen.export.extras import read_extras

    return read_extras(extras, key="--with")


def build(
    context: typer.Context,
    spec: SpecPath,
    output: Output = None,
    extras: Extras = None,
    simulator: Simulator = None,
    waves: Waves = False,
    seeds: Seeds = 1,
    json: Json = False,
) -> int:
    """Generate, verify and synthesise, with one summary."""
    verify = simulation_options(simulator, waves)
    return run_steps(context, [spec], output, extras=_checked(extras), verify=verify, synth={"seeds": seeds})


def generate(
    context: typer.Context, spec: SpecPath, output: Output = None, extras: Extras = None, json: Json = False
) -> int:
    """Write the Verilog, its manifest, a report and a test bench."""
    return run_steps(context, [spec], output, extras=_checked(extras))


def synth(context: typer.Context, spec: SpecPath, output: Output = None, seeds: Seeds = 1, json: Json = False) -> int:
    """Place and route: area, clock rate, and a check of the netlist.

    Verilog that you have edited is checked as it is.
    """
    return run_steps(context, [spec], output, synth={"seeds": seeds}, keep_edits=True)
