"""The arguments of `build`, `generate` and `synth`."""

import typer

from hdlgen.cli.options import Json, Output, Seeds, Simulator, SpecPath, Waves, run_steps, simulation_options


def build(
    context: typer.Context,
    spec: SpecPath,
    output: Output = None,
    simulator: Simulator = None,
    waves: Waves = False,
    seeds: Seeds = 1,
    json: Json = False,
) -> int:
    """Generate, verify and synthesise, with one summary."""
    return run_steps(context, [spec], output, verify=simulation_options(simulator, waves), synth={"seeds": seeds})


def generate(context: typer.Context, spec: SpecPath, output: Output = None, json: Json = False) -> int:
    """Write the Verilog, its manifest, a report and a test bench."""
    return run_steps(context, [spec], output)


def synth(context: typer.Context, spec: SpecPath, output: Output = None, seeds: Seeds = 1, json: Json = False) -> int:
    """Place and route: area, clock rate, and a check of the netlist.

    Verilog that you have edited is checked as it is.
    """
    return run_steps(context, [spec], output, synth={"seeds": seeds}, keep_edits=True)
