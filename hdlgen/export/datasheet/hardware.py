"""The core as its user meets it: ports, timing and resources."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any

from hdlgen.export.datasheet.document import Findings, Item, Table, counted, duration, figure, hertz
from hdlgen.export.datasheet.steps import Step
from hdlgen.export.ports import Port, ports_of
from hdlgen.findings import Finding
from hdlgen.plan.cost import Cost, total
from hdlgen.synth.devices import DEVICES

if TYPE_CHECKING:
    from hdlgen.core import Core

_MEANINGS = {
    "s_axis_tvalid": "a word is offered",
    "s_axis_tready": "the word is taken on a clock when both are high",
    "m_axis_tvalid": "a word is offered, and held until it is taken",
    "m_axis_tready": "the sink can take it",
}


def port_items(core: Core) -> Iterator[Item]:
    rows = [
        [port.name, "in" if port.is_input else "out", str(port.bits), _meaning(core, port)] for port in ports_of(core)
    ]
    caption = "The streams keep the AXI4-Stream rules. The integer n on a data port stands for n · 2^−frac."
    if not (core.input.plain and core.output.plain):
        caption = caption.replace("n · 2^−frac.", "n · 2^−frac, once its code is read and any offset added.")
    yield Table("Ports", ["Port", "Direction", "Bits", "Meaning"], rows, caption, numeric=(2,))
    yield Findings("Timing", list(_timing(core)))


def _meaning(core: Core, port: Port) -> str:
    if port.name in ("clk", "aclk"):
        return f"{hertz(core.clock)}, rising edge"
    if port.name == "m_axis_tuser":
        last = core.stages[-1].manifest
        parts = ["bit 0 marks a sample that overflowed"] * core.spec.ports.saturation_flag
        parts += ["the block exponent"] * ("most_exponent" in last)
        parts += ["the count of clipped samples"] * bool(last.get("clip_count_bits"))
        return "for each lane: " * (core.output.lanes > 1) + "; above it, ".join(parts)
    return port.meaning.replace("+/-", "±") or _MEANINGS.get(port.name, "")


def _timing(core: Core) -> Iterator[Finding]:
    chain, interval = core.chain, core.budget.interval
    clocks = chain.clocks_per_input
    allowed = f"the sample rate leaves {figure(float(interval), 6)}"
    yield Finding("clocks for each input word", f"{figure(float(clocks), 6)} at full speed; {allowed}")
    yield Finding("highest sample rate", f"{hertz(core.sample_rate * float(interval / clocks), 6)} at this clock")
    latency = f"{counted(chain.latency, 'clock')}, or {duration(chain.latency / core.clock)}"
    yield Finding("latency", f"{latency}, from the first input taken to the first output offered, at full speed")
    clearing = f"s_axis_tready is low for {counted(chain.clear_clocks, 'clock')} while the history clears"
    yield Finding("after reset", clearing if chain.clear_clocks else "input is taken at once")
    if core.channels > 1:
        yield Finding("channels", f"{core.channels}, interleaved; rates are each channel's")


def logic_name(core: Core) -> str:
    return "Logic cells" if core.target.family == "ice40" else "LUTs"


def resource_items(core: Core, steps: Sequence[Step], synthesis: Any) -> Iterator[Item]:
    costs = {step.name: total(block.cost for block in step.stage.blocks) for step in steps}
    joints = core.cost + total(costs.values()) * -1
    rows = [[name, *cost_cells(cost)] for name, cost in costs.items()]
    rows += [["queues and pacing", *cost_cells(joints)]] * (joints.cells >= 0.5)
    rows.append(["Estimated in all", *cost_cells(core.cost)])
    if synthesis:
        rows.append(["Measured by synthesis", *cost_cells(synthesis.area)])
    strong, used, room = len(rows) - 1, synthesis.area if synthesis else core.cost, core.target.capacity
    shares = [f"{part / whole:.1%}" if whole else "" for part, whole in zip(_counts(used), _counts(room), strict=True)]
    rows += [[f"The part, {DEVICES[core.target.name].part}", *cost_cells(room)], ["Share of it", *shares]]
    caption = "Estimates are the planner's own." + (
        " Synthesis was not run for this page." if synthesis is None else ""
    )
    headings = ["", logic_name(core), "Flip-flops", "Multipliers", "Block RAMs"]
    yield Table("", headings, rows, caption, numeric=(1, 2, 3, 4), strong=strong)


def _counts(cost: Cost) -> tuple[float, ...]:
    return cost.luts, cost.flip_flops, cost.multipliers, cost.rams


def cost_cells(cost: Cost) -> list[str]:
    return [f"{round(count):,}" for count in _counts(cost)]
