"""A core through Yosys and nextpnr: does it fit, is it fast enough, and is the netlist still the core?"""

import logging
from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hdlgen.errors import UnmetError
from hdlgen.findings import Finding
from hdlgen.plan.cost import Cost
from hdlgen.synth.flow import Flow, Route
from hdlgen.synth.measurement import Measurement, measure_flow
from hdlgen.synth.netlist import netlist_sources
from hdlgen.synth.runner import NoRoomError
from hdlgen.synth.verdicts import (
    HOPELESS_TIMES,
    NEAR_MISS,
    area_findings,
    clock_findings,
    fit_advice,
    quoted_mhz,
    times_the_logic,
)

if TYPE_CHECKING:
    from hdlgen.core import Core

_log = logging.getLogger(__name__)
_EXTRA_SEEDS = 4
_LEAST_NETLIST_CLOCKS = 30_000
# Clocks times cells: about a minute of Verilator.
_MOST_NETLIST_WORK = 1_000_000_000
# The bench's longest run of noise takes a quarter of its budget, and has to outlast the core's memory.
_MEMORIES_IN_BUDGET = 5


@dataclass(frozen=True)
class Synthesis:
    """`fmax_mhz` is the median over the seeds, or the best seed's where only that meets the clock."""

    target: str
    part: str
    luts: int
    flip_flops: int
    multipliers: int
    rams: int
    fits: bool
    fmax_mhz: float | None
    fmax_by_seed: list[float]
    findings: list[Finding]

    @property
    def ok(self) -> bool:
        return all(finding.ok is not False for finding in self.findings)

    @property
    def area(self) -> Cost:
        return Cost(self.luts, self.flip_flops, self.multipliers, self.rams)

    def as_dict(self) -> dict[str, Any]:
        return {"ok": self.ok, **asdict(self)}


def synthesise(core: "Core", folder: Path | str, *, seeds: int = 1, netlist: bool = True) -> Synthesis:
    """Measure the Verilog written in `folder`, writing the core first if there is none. Logs go in `folder`/synth."""
    _refuse_hopeless(core)
    folder = Path(folder)
    verilog = folder / f"{core.name}.v"
    if not verilog.exists():
        core.write(folder)
    flow = Flow([verilog], core.name, core.target, folder / "synth", clock=core.manifest()["ports"]["clock"])
    wanted_mhz = core.clock / 1e6
    measured = _retry_near_miss(flow, measure_flow(flow, seeds), wanted_mhz)
    findings = area_findings(core.target, measured) + clock_findings(core.target, measured, wanted_mhz)
    if netlist and measured.fits:
        findings += check_netlist(core, flow)
    area = measured.area
    return Synthesis(
        core.target.name,
        flow.device.part,
        int(area.luts),
        int(area.flip_flops),
        area.multipliers,
        area.rams,
        measured.fits,
        quoted_mhz(measured, wanted_mhz),
        [route.mhz for route in measured.routes],
        findings,
    )


def _refuse_hopeless(core: "Core") -> None:
    target, cost = core.target, core.cost
    times = times_the_logic(target, cost)
    if times > HOPELESS_TIMES:
        problem = f"the core does not fit {target.name}: it is estimated at {times:.0f} times the part's logic"
        raise UnmetError(problem, key="target", remedy=fit_advice(target, cost))


def _retry_near_miss(flow: Flow, measured: Measurement, wanted_mhz: float) -> Measurement:
    routes: list[Route] = list(measured.routes)
    for seed in range(len(routes) + 1, len(routes) + 1 + _EXTRA_SEEDS):
        if not NEAR_MISS * wanted_mhz <= max((route.mhz for route in routes), default=0) < wanted_mhz:
            break
        try:
            routes.append(flow.route(seed))
        except NoRoomError:
            break
    return replace(measured, routes=tuple(routes))


def check_netlist(core: "Core", flow: Flow) -> list[Finding]:
    from hdlgen.verify import check_sources

    _log.info("Simulating the netlist against the model")
    wanted = _MEMORIES_IN_BUDGET * core.memory * core.channels * core.manifest()["clocks_per_input"] / core.input.lanes
    budget = int(max(_LEAST_NETLIST_CLOCKS, min(wanted, _MOST_NETLIST_WORK / max(sum(flow.cells.values()), 1))))
    checked = check_sources(core, netlist_sources(flow), work=flow.work / "simulation", clock_budget=budget)
    finding = replace(checked, label="netlist")
    if finding.ok:
        short = "; too few to fill the core's history, which would take too long" if budget < int(wanted) else ""
        return [replace(finding, achieved=finding.achieved + short)]
    advice = (
        "Run `hdlgen verify`. If that passes, Yosys has miscompiled correct Verilog: do not use this netlist. "
        'Try multipliers = "none", or another Yosys through the YOSYS variable, and report it with the spec.'
    )
    return [finding, Finding("advice", advice)]
