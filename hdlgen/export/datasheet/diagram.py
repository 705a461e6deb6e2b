"""The block diagram: stages, and the format and rate on each wire."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from hdlgen.export.datasheet.document import counted, hertz
from hdlgen.export.datasheet.steps import Step
from hdlgen.fixed.formats import Format

if TYPE_CHECKING:
    from hdlgen.core import Core


@dataclass(frozen=True)
class Wire:
    """`form` goes above it, and `flow` below."""

    form: Sequence[str]
    flow: Sequence[str]


@dataclass(frozen=True)
class Box:
    name: str
    details: Sequence[str]


@dataclass(frozen=True)
class Diagram:
    """Wire k leads into box k, and the last one leaves the core."""

    wires: Sequence[Wire]
    boxes: Sequence[Box]


def diagram_of(core: Core, steps: Sequence[Step]) -> Diagram:
    wires = [_wire(core.input, steps[0].rate, core.channels)]
    wires += [_wire(step.stage.output, step.output_rate, core.channels) for step in steps]
    return Diagram(wires, [Box(step.name, _details(step)) for step in steps])


def _wire(form: Format, rate: Fraction, channels: int) -> Wire:
    traits = ["complex"] * form.complex + ["unsigned"] * (form.plain and not form.signed)
    traits += [form.code.replace("_", " ")] * (form.code not in ("twos_complement", "pdm"))
    traits += ["mid-rise"] * (form.halves > 1 and form.code != "pdm")
    width = "PDM, ±1" if form.code == "pdm" else f"{counted(form.bits, 'bit')}, frac {form.frac}"
    flow = [counted(count, noun) for count, noun in ((channels, "channel"), (form.lanes, "lane")) if count > 1]
    return Wire([", ".join(traits)] * bool(traits) + [width], [hertz(float(rate), 7), *flow])


def _details(step: Step) -> list[str]:
    facts = step.stage.manifest
    details = []
    if "taps" in facts:
        details.append(f"{counted(len(facts['taps']), 'tap')} of {counted(facts['coefficient_bits'], 'bit')}")
    if "branches" in facts:
        details.append(f"{len(facts['branches'])} branches of {counted(len(facts['branches'][0]), 'tap')}")
    if "sos" in facts:
        details.append(counted(len(facts["poles"]), "pole"))
    if "size" in facts:
        details.append(counted(facts["size"], "point"))
    if "frequency" in facts:
        details.append("tunable" if step.stage.controls else f"by {hertz(facts['frequency'], 7)}")
    if "step" in facts:
        details.append(f"{counted(facts['bits'], 'bit')}, {facts['style'].replace('_', '-')}")
    if "sigma_delta" in facts:
        details.append(f"sigma-delta, order {facts['sigma_delta']}")
    own = {
        "cic": f"order {facts.get('order')}",
        "envelope": "magnitude and phase" if step.stage.output.complex else "magnitude",
        "sample_hold": f"every {counted(facts['period'], 'sample')}" if facts.get("period") else "on a strobe",
    }
    details += [own[step.design.kind]] if step.design.kind in own else []
    multipliers = sum(block.cost.multipliers for block in step.stage.blocks)
    return details + [counted(multipliers, "hard multiplier")] * bool(multipliers)
