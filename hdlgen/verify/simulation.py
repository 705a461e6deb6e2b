"""Pushes samples through a core's Verilog."""

import tempfile
from collections.abc import Sequence
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hdlgen.core.arrays import as_columns, check_controls
from hdlgen.errors import HdlgenError, InputError
from hdlgen.fixed.samples import Change, Samples
from hdlgen.verify import traffic
from hdlgen.verify.bench import checks, interface, run, scenario, tool_errors, tools
from hdlgen.verify.script import Script
from hdlgen.verify.words import output_samples

if TYPE_CHECKING:
    from hdlgen.core import Core


class HardwareError(HdlgenError):
    """The Verilog broke the stream's rules: it hung, or lost, added or garbled a word."""


def simulate(
    core: "Core",
    values: ArrayLike,
    *,
    changes: Sequence[Change] = (),
    stalls: bool = False,
    simulator: str | None = None,
    seed: int = 0,
) -> Samples:
    """What the Verilog gives from reset for `values`, which are as for `core.run`: whole blocks, a row a sample.

    `stalls` adds random ones on both sides. With no `simulator`, the one likely to finish first is used.
    """
    ports = interface.Interface.of(core.manifest())
    samples, _ = as_columns(values, core.input, channels=1)
    check_controls(changes, core.controls)
    _check_blocks(core, len(samples), changes)
    random = np.random.default_rng(seed)
    gaps = traffic.random_gaps(random, ports, len(samples) // core.input.lanes) if stalls else 0
    sink = traffic.random_sink(random, ports) if stalls else traffic.ALWAYS_READY
    played = Script(core, ports).play(samples, gaps=gaps, changes=changes).scenario("simulation", sink)
    (outcome,) = run_alone(core, [played], simulator, compare=False)
    if outcome.fault:
        raise HardwareError(outcome.fault, source=ports.verilog, remedy="Run `hdlgen verify` for the full picture.")
    return output_samples(outcome.log.segments[0], core.output, ports)


def run_alone(
    core: "Core", scenarios: Sequence[scenario.Scenario], simulator: str | None, compare: bool = True
) -> list[checks.Outcome]:
    """Play scenarios on the core's own Verilog the quickest way, which leaves cocotb out."""
    check_simulator(simulator)
    verilog, manifest = core.verilog(), core.manifest()
    simulator = simulator or quicker_simulator(verilog, sum(played.clocks for played in scenarios))
    with tempfile.TemporaryDirectory(prefix="hdlgen-") as work, tool_errors():
        source = Path(work) / "core.v"
        source.write_text(verilog, encoding="utf-8")
        return run.run_scenarios(
            manifest, [source], scenarios, Path(work), simulator=simulator, under_cocotb=False, compare=compare
        )


def check_simulator(name: str | None) -> None:
    if name is not None and name not in tools.SIMULATORS:
        raise InputError(f"unknown simulator {name!r}", key="simulator", remedy="Choose verilator or icarus.")


def quicker_simulator(verilog: str, clocks: int) -> str | None:
    """Icarus starts at once but is slow for each clock; Verilator pays first for a compile."""
    statements = verilog.count(";")
    icarus_seconds = clocks * (12 + 0.15 * statements) * 1e-6
    verilator_seconds = 1.2 + 4e-4 * statements
    return "icarus" if icarus_seconds < verilator_seconds and tools.find_icarus() else None


def _check_blocks(core: "Core", samples: int, changes: Sequence[Change]) -> None:
    if samples % core.input_block:
        remedy = f"Pad them to a multiple of {core.input_block}."
        raise InputError(f"{samples} samples are not whole blocks", key="samples", remedy=remedy)
    for change in changes:
        if change.at % core.input_block or not 0 <= change.at <= samples:
            remedy = f"Give a multiple of {core.input_block} from 0 to {samples}."
            raise InputError(f"a change is at sample {change.at}", key="changes", remedy=remedy)
