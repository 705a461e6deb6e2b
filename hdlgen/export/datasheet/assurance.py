"""What was verified, and what was not."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

from hdlgen.export.datasheet.document import Findings, Item, Points

if TYPE_CHECKING:
    from hdlgen.core import Core


@dataclass(frozen=True)
class Verdict:
    """`ok` is None for a check that has not been run."""

    text: str
    ok: bool | None


def verdicts(design_ok: bool, verification: Any, synthesis: Any) -> list[Verdict]:
    found = [Verdict("Design meets the spec" if design_ok else "Design FAILED", design_ok)]
    for check, name, missing in ((verification, "Simulation", "simulated"), (synthesis, "Synthesis", "synthesised")):
        if check is None:
            found.append(Verdict(f"Not {missing}", None))
        else:
            found.append(Verdict(f"{name} {'passed' if check.ok else 'FAILED'}", check.ok))
    return found


def assurance_items(core: Core, verification: Any, synthesis: Any) -> Iterator[Item]:
    if verification is not None:
        yield Findings("Simulation of the Verilog", verification.findings, _scenarios(verification))
    if synthesis is not None:
        yield Findings("Synthesis", synthesis.findings)
    yield Points("Not verified", list(_gaps(core, verification, synthesis)))


def _scenarios(verification: Any) -> str:
    simulator = f" in {verification.simulator.title()}" if verification.simulator else ""
    sentences = [f"{verification.clocks:,} clocks{simulator}."]
    for verdict, wanted in (("FAILED", False), ("Passed", True)):
        if names := [name for name, passed in verification.scenarios.items() if passed == wanted]:
            sentences.append(f"{verdict}: {'; '.join(names)}.")
    return " ".join(sentences)


def untimed(synthesis: Any) -> list[str]:
    """What the clock rate leaves out."""
    return [finding.achieved for finding in synthesis.findings if finding.label == "not vouched for"]


def _gaps(core: Core, verification: Any, synthesis: Any) -> Iterator[str]:
    if verification is None:
        yield "The Verilog has not been simulated for this page: `hdlgen verify` and `hdlgen build` do that."
    else:
        yield "Simulation tries hard inputs, not all of them. It is no proof."
        if core.linear and verification.response is None:
            yield "The frequency response was not measured on the Verilog."
        elif not all(view.whole and core.linear for view in core.masks):
            yield "A mask on part of the core is checked on its coefficients, and not measured on the Verilog."
    if synthesis is None:
        yield "Area and clock rate have not been measured for this page: `hdlgen synth` and `hdlgen build` do that."
    else:
        if synthesis.fmax_mhz is None:
            yield "The clock rate was not measured."
        else:
            yield "The clock rate is that of the core alone, with its ports registered. In a design it may be lower."
        yield from untimed(synthesis)
        if not any(finding.label == "netlist" for finding in synthesis.findings):
            yield "The netlist was not simulated against the model."
    if core.controls:
        names = ", ".join(control.name for control in core.controls)
        yield f"Responses and noise are for the first setting of {names}, and not for others."
    yield "Noise figures and the model's outputs on this page are worked out in software, not taken from the Verilog."
    yield "No check was made on a physical board, or with a vendor's tools."
