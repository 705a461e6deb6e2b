"""A bitstream, written only if the design fits, meets its clock, and still equals the model after synthesis."""

from dataclasses import asdict, dataclass, replace
from pathlib import Path
from typing import Any

from hdlgen.board.clocking import reachable, rounded
from hdlgen.board.design import BoardDesign
from hdlgen.board.fitting import target_on, too_large
from hdlgen.board.flow import BoardFlow
from hdlgen.errors import HdlgenError, UnmetError
from hdlgen.export import write_core
from hdlgen.export.folder import install
from hdlgen.findings import Finding
from hdlgen.plan.cost import Cost
from hdlgen.synth.flow import Route
from hdlgen.synth.runner import NoRoomError
from hdlgen.synth.synthesis import check_netlist
from hdlgen.synth.verdicts import NEAR_MISS, resource_findings

_MOST_SEEDS = 5


@dataclass(frozen=True)
class Bitstream:
    """`area` is the whole design's, with the wrapper."""

    path: Path
    area: Cost
    fmax_mhz: float
    findings: list[Finding]

    def as_dict(self) -> dict[str, Any]:
        figures = asdict(self)
        return {**figures.pop("area"), **figures, "path": str(self.path)}


def build_bitstream(design: BoardDesign, folder: Path) -> Bitstream:
    """Writes the core too, which removes any earlier bitstream. The tools work in `folder`/bitstream."""
    core, target = design.core, target_on(design.board)
    write_core(core, folder)
    flow = BoardFlow(design, folder / f"{core.name}.v", folder / "bitstream")
    if not target.fits(alone := flow.area()):
        raise too_large(design.board, alone, "the core")
    flow.join()
    area = flow.whole_area()
    route = _route(design, flow, area)
    netlist, *advice = check_netlist(core, flow)
    if not netlist.ok:
        raise HdlgenError(f"the netlist is not the model: {netlist.achieved}", remedy=advice[0].achieved)
    path = folder / f"{core.name}{flow.suffix}"
    install(folder, {path.name: flow.pack()}, prune=False)
    findings = [
        *design.findings,
        *resource_findings(target, area),
        Finding("clock rate", f"{route.mhz:g} MHz", f"≥ {rounded(design.clocking.hz)}", True),
        replace(netlist, label="the core's netlist"),
    ]
    if any(getattr(area, blocks) for blocks in flow.device.untimed):
        findings.append(Finding("not vouched for", flow.device.caveat))
    return Bitstream(path, area, route.mhz, findings)


def _route(design: BoardDesign, flow: BoardFlow, area: Cost) -> Route:
    """The first seed that meets the clock."""
    wanted, routes = design.clocking.hz / 1e6, []
    no_room = too_large(design.board, area, "with its wrapper, the core")
    if not flow.target.fits(area):
        raise no_room
    for seed in range(1, _MOST_SEEDS + 1):
        try:
            routes.append(flow.route(seed))
        except NoRoomError:
            raise no_room from None
        best = max(routes, key=lambda route: route.mhz)
        if best.mhz >= wanted:
            return best
        if best.mhz < NEAR_MISS * wanted:
            break
    raise _too_slow(design, best)


def _too_slow(design: BoardDesign, best: Route) -> UnmetError:
    slower = [each.hz for each in reachable(design.board, design.chip) if each.hz <= 0.95e6 * best.mhz]
    whole = [hz for hz in slower if hz % 1e6 == 0] or slower
    setting = f'Write clock = "{rounded(max(whole))}", and the core is planned again for it; or use' if whole else "Use"
    problem = (
        f"the design reaches {best.mhz:g} MHz on the {design.board.title}, not {rounded(design.clocking.hz)}; "
        f"its slowest path runs from {best.path[0]} to {best.path[1]}"
    )
    return UnmetError(problem, key="clock", remedy=f"{setting} fewer bits, or a faster board.")
