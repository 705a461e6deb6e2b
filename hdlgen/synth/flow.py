"""One Verilog module through the tools: alone for its area, and between registers for its clock rate."""

import logging
import re
from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from pathlib import Path
from typing import Any

from hdlgen.errors import InputError, ToolError
from hdlgen.plan.cost import Cost
from hdlgen.plan.targets import Target
from hdlgen.resources import render
from hdlgen.synth.devices import DEVICES, Device
from hdlgen.synth.runner import Runner, slowest_path

_log = logging.getLogger(__name__)
# Far above what any part reaches, so that nextpnr never stops improving.
_GOAL_MHZ = "300"


@dataclass(frozen=True)
class Route:
    """One place-and-route run. Its slowest path runs between the two nets of `path`."""

    seed: int
    mhz: float
    path: tuple[str, str]


class Flow:
    """`area` comes first: it makes the netlist that the later steps read. `device` is the target's by default."""

    def __init__(
        self,
        files: Sequence[Path],
        top: str,
        target: Target,
        work: Path,
        *,
        clock: str = "clk",
        dsp: bool = True,
        device: Device | None = None,
    ) -> None:
        if not re.fullmatch(r"[A-Za-z_][A-Za-z0-9_$]*", top):
            raise InputError(f"{top!r} is not a Verilog identifier", key="top", remedy="Name the top module.")
        self.top, self.target, self.work, self.clock = top, target, work, clock
        self.device = device or DEVICES[target.name]
        self._synth = f"{self.device.synth} {self.device.with_dsp if dsp else self.device.without_dsp}"
        self.runner = Runner(files, self.device, work)
        self._harnessed = False
        self.libraries = [work / f"library_{index}.v" for index in range(len(self.device.libraries))]
        self.cells: dict[str, int] = {}

    def area(self) -> Cost:
        """The module alone, after packing where nextpnr can pack it. Also writes netlist.v and Yosys's cell models."""
        _log.info("Synthesising %s for %s", self.top, self.device.part)
        self.runner.write("area_harness.v", render("area_harness.v.j2", top=self.top, ports=self._ports))
        steps = [
            "read_verilog area_harness.v",
            f"{self._synth} {self.device.without_pads} -top {self.top}__alone",
            "write_json area.json",
            "setattr -mod -unset keep_hierarchy",
            "flatten",
            f"hierarchy -top {self.top}__alone",
            f"rename {self.top}__alone {self.top}",
            "tee -q -o cells.json stat -json",
            # nextpnr reads an undefined bit as zero; and whole buses would look like loops to a simulator.
            "setundef -zero -params",
            "splitnets",
            "opt_clean -purge",
            "write_verilog -noattr netlist.v",
            *(
                f"write_file {copy.name} +/{name}"
                for copy, name in zip(self.libraries, self.device.libraries, strict=True)
            ),
        ]
        self.runner.yosys("area", steps)
        self.cells = self.runner.cells("cells.json", self.top)
        return self.runner.area("area", "pack", [], self.cells)

    def route(self, seed: int) -> Route:
        """Place and route the module between registers."""
        if not self._harnessed:
            self.runner.write("timing_harness.v", self._timing_harness())
            if self.device.pins:
                self.runner.write("pins.cst", self.device.pins)
            synth = f"{self._synth} -top {self.top}__timed -json timed.json"
            self.runner.yosys("timed", ["read_verilog timing_harness.v", synth])
            self._harnessed = True
        _log.info("Placing and routing %s: seed %d", self.top, seed)
        flags = ["--freq", _GOAL_MHZ, "--timing-allow-fail"]
        report = self.runner.route("timed", seed, flags, self.cells)
        if not report["fmax"]:
            raise ToolError(f"nextpnr timed no path in {self.top}", remedy="Measure its area alone, with 0 seeds.")
        return Route(seed, round(min(clock["achieved"] for clock in report["fmax"].values()), 1), slowest_path(report))

    @cached_property
    def _ports(self) -> dict[str, Any]:
        self.runner.yosys("ports", ["write_json ports.json"], reading="-lib")
        module = self.runner.report("ports.json")["modules"].get(self.top)
        if module is None:
            raise InputError(f"the Verilog has no module {self.top!r}", key="top", remedy="Name the top module.")
        return module["ports"]

    def _timing_harness(self) -> str:
        ports = self._ports
        if self.clock not in ports:
            raise InputError(f"{self.top} has no port {self.clock!r}", key="clock", remedy="Name its clock port.")
        used = {"driven": 0, "result": 0}
        connections = [(self.clock, "clk")]
        for name, port in ports.items():
            if name != self.clock:
                bus = "driven" if port["direction"] == "input" else "result"
                connections.append((name, f"{bus}[{used[bus]} +: {len(port['bits'])}]"))
                used[bus] += len(port["bits"])
        sizes = {"input_bits": max(used["driven"], 1), "output_bits": max(used["result"], 1)}
        return render("timing_harness.v.j2", top=self.top, connections=connections, **sizes)
