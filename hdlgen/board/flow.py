"""The tool runs from a whole design to its bitstream."""

import logging
import math
from dataclasses import dataclass, replace
from pathlib import Path

from hdlgen.board.design import BoardDesign
from hdlgen.board.fitting import target_on
from hdlgen.board.pads import CONSTRAINT_FILES, constraints
from hdlgen.board.tools import PACKERS
from hdlgen.errors import ToolError
from hdlgen.plan.cost import Cost
from hdlgen.synth.devices import DEVICES
from hdlgen.synth.flow import Flow, Route
from hdlgen.synth.runner import slowest_path

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class _Files:
    """The arguments that name them. {0} is the constraints, {1} the routed design, {2} the bitstream, {3} the die."""

    suffix: str
    constrained: str
    routed: str
    packed: str


_FILES = {
    "ice40": _Files(".bin", "--pcf {0}", "--asc {1}", "{1} {2}"),
    "ecp5": _Files(".bit", "--lpf {0}", "--textcfg {1}", "--compress {1} {2}"),
    "gowin": _Files(".fs", "--vopt cst={0}", "--write {1}", "-d {3} -o {2} {1}"),
}


class BoardFlow(Flow):
    """In order: `area` maps the core alone; `join` puts that very netlist in the wrapper; then `route` and `pack`."""

    def __init__(self, design: BoardDesign, verilog: Path, work: Path) -> None:
        core, chip = design.core, design.chip
        usual = DEVICES[core.target.name]
        synth = f"{usual.synth} {chip.synth_flags}"
        device = replace(usual, part=design.board.part, synth=synth, router_flags=chip.router_flags)
        target = replace(target_on(design.board), name=core.target.name)
        super().__init__([verilog], core.name, target, work, device=device)
        self._design, self._files, self._packer = design, _FILES[chip.family], PACKERS[chip.family]
        self.suffix = self._files.suffix
        assert self.device.router
        for tool in (self.device.router, self._packer):
            tool.command()  # Say that it is missing now, not after minutes of synthesis.

    def join(self) -> None:
        """The wrapper is mapped round a black box, so nothing changes the core's netlist after it has been checked."""
        design = self._design
        _log.info("Synthesising the wrapper")
        self.runner.write("board.v", design.verilog)
        pins = constraints(design.chip.family, design.pads)
        self.runner.write(CONSTRAINT_FILES[design.chip.family], pins)
        steps = [
            "read_verilog board.v",
            f"{self.device.synth} {self.device.without_dsp} -top {design.top}",
            "read_verilog -overwrite netlist.v",
            "flatten",
            "opt_clean",
            "tee -q -o board_cells.json stat -json",
            "write_json board.json",
        ]
        self.runner.yosys("board", steps, reading="-lib")

    def whole_area(self) -> Cost:
        cells = self.runner.cells("board_cells.json", self._design.top)
        return self.runner.area("board", "board_pack", self._arguments(self._files.constrained), cells)

    def route(self, seed: int) -> Route:
        _log.info("Placing and routing %s: seed %d", self._design.top, seed)
        flags = ["--freq", f"{self._design.clocking.hz / 1e6:.6f}", "--timing-allow-fail"]
        files = self._arguments(f"{self._files.constrained} {self._files.routed}")
        report = self.runner.route("board", seed, [*flags, *files], self.cells)
        if not report["fmax"]:
            raise ToolError("nextpnr timed no path", remedy=f"Report it, with the logs in {self.work}.")
        mhz = min(clock["achieved"] for clock in report["fmax"].values())
        return Route(seed, math.floor(10 * mhz) / 10, slowest_path(report))

    def pack(self) -> bytes:
        """The bitstream of the last route."""
        _log.info("Packing the bitstream")
        packed = self.work / f"packed{self.suffix}"
        packed.unlink(missing_ok=True)
        self._packer.run(self._arguments(self._files.packed), self.work)
        if not packed.is_file():
            raise ToolError(f"{self._packer.name} wrote no bitstream", remedy=f"Check {self._packer.variable}.")
        bitstream = packed.read_bytes()
        packed.unlink()
        return bitstream

    def _arguments(self, template: str) -> list[str]:
        chip = self._design.chip
        return template.format(CONSTRAINT_FILES[chip.family], "routed.txt", f"packed{self.suffix}", chip.die).split()
