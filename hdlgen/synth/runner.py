"""Single runs of Yosys and nextpnr in one work folder, and what their reports say."""

import json
import logging
import math
import re
import shutil
from collections.abc import Mapping, Sequence
from fnmatch import fnmatchcase
from pathlib import Path
from typing import Any

from hdlgen.errors import InputError, ToolError
from hdlgen.plan.cost import Cost
from hdlgen.synth.devices import Device
from hdlgen.synth.livelock import LivelockError, RouterWatch
from hdlgen.synth.tools import YOSYS

_log = logging.getLogger(__name__)

_SEED_STEPS = (0, 1000, 2000, 3000)
# Some ten times what a busy two-core machine takes.
_ROUTER_SECONDS = 900
_ROUTER_SECONDS_PER_CELL = 0.5
# Yosys 0.71's newer writer for ABC9 now and then leaves an input of a carry cell undefined.
_ABC_CONFLICT = "Driver-driver conflict for $abc"
_OLDER_ABC_WRITER = "scratchpad -set abc9.xaiger 1"
_NO_ROOM = re.compile(r"unable to (place|find)|failed to (expand|place|route|find a route)|routing design failed", re.I)


class NoRoomError(ToolError):
    """nextpnr could not place or route the design in the part."""


class Runner:
    """Among `files`, .v and .sv are Verilog, which every run of Yosys reads first. The rest are data that it reads."""

    def __init__(self, files: Sequence[Path], device: Device, work: Path) -> None:
        self.device, self.work = device, work
        self._sources = self._take(files)

    def _take(self, files: Sequence[Path]) -> list[str]:
        """Verilog is copied under names of our own, so that no user's text reaches a Yosys script."""
        sources = []
        try:
            self.work.mkdir(parents=True, exist_ok=True)
            for index, file in enumerate(files):
                name = f"source_{index}{file.suffix}" if file.suffix in (".v", ".sv") else file.name
                if file.resolve() != (self.work / name).resolve():
                    shutil.copyfile(file, self.work / name)
                if file.suffix in (".v", ".sv"):
                    sources.append(f"-sv {name}" if file.suffix == ".sv" else name)
        except OSError as error:
            remedy = "Check that the files exist and that the output folder can be written."
            raise InputError(str(error.strerror), source=str(error.filename), remedy=remedy) from error
        return sources

    def write(self, name: str, text: str) -> None:
        (self.work / name).write_text(text, encoding="utf-8")

    def yosys(self, name: str, steps: list[str], reading: str = "") -> None:
        reads = [f"read_verilog {reading} {source}" for source in self._sources]
        try:
            self._run_script(name, [*reads, *steps])
        except ToolError:
            log = self.work / f"{name}.log"
            if not log.exists() or _ABC_CONFLICT not in log.read_text(encoding="utf-8", errors="replace"):
                raise
            self._run_script(name, [_OLDER_ABC_WRITER, *reads, *steps])

    def _run_script(self, name: str, script: list[str]) -> None:
        self.write(f"{name}.ys", "\n".join([*script, ""]))
        # That warning is the only sign that `synth_ice40 -dsp` has deleted a multiplier, or ABC9 an inverter.
        YOSYS.run(["-q", "-e", "Driver-driver", "-l", f"{name}.log", "-s", f"{name}.ys"], self.work)

    def route(self, design: str, seed: int, flags: list[str], cells: Mapping[str, int]) -> dict[str, Any]:
        """A seed with which the router goes round in circles gives way to a spare one."""
        *earlier, last = (["--seed", str(seed + step), *flags] for step in _SEED_STEPS)
        for seeded in earlier:
            try:
                return self.nextpnr(design, f"seed_{seed}", seeded, cells)
            except LivelockError:
                _log.info("The router makes no headway: trying another seed")
        return self.nextpnr(design, f"seed_{seed}", last, cells)

    def nextpnr(self, design: str, name: str, flags: list[str], cells: Mapping[str, int]) -> dict[str, Any]:
        """The design's `cells` set how long it may take."""
        assert self.device.router
        files = ["--json", f"{design}.json", "--report", f"{name}.json", "--log", f"{name}.log"]
        seconds = _ROUTER_SECONDS + _ROUTER_SECONDS_PER_CELL * sum(cells.values())
        try:
            self.device.router.run([*self.device.router_flags, *files, *flags], self.work, seconds, RouterWatch())
        except ToolError as error:
            if _NO_ROOM.search(error.problem):
                raise NoRoomError(error.problem, remedy=error.remedy) from error
            raise
        return self.report(f"{name}.json")

    def report(self, name: str) -> dict[str, Any]:
        """A tool's report, read once the tool has said that it succeeded."""
        try:
            return json.loads((self.work / name).read_text(encoding="utf-8"))
        except (OSError, ValueError) as error:
            remedy = "If an environment variable chooses the tool, check that it names the right one."
            raise ToolError(f"the tools left no readable {name} in {self.work}", remedy=remedy) from error

    def cells(self, statistics: str, module: str) -> dict[str, int]:
        """By type, from the file that Yosys's `stat -json` wrote."""
        return self.report(statistics)["modules"][f"\\{module}"].get("num_cells_by_type", {})

    def area(self, design: str, name: str, flags: list[str], cells: Mapping[str, int]) -> Cost:
        """Counted from `cells`, and after packing where nextpnr can pack."""

        def count(pattern: str) -> int:
            return sum(number for cell, number in cells.items() if fnmatchcase(cell, pattern))

        figures = {
            figure: math.ceil(sum(count(pattern) * weight for pattern, weight in weights.items()))
            for figure, weights in self.device.counted.items()
        }
        if self.device.packed:
            used = self.nextpnr(design, name, ["--pack-only", *flags], cells)["utilization"]
            figures |= {figure: used.get(cell, {}).get("used", 0) for figure, cell in self.device.packed.items()}
        return Cost(**figures)


def slowest_path(report: dict[str, Any]) -> tuple[str, str]:
    clocked = [path for path in report["critical_paths"] if "edge" in path["from"] and "edge" in path["to"]]
    nets = [step["net"] for path in clocked[:1] for step in path["path"] if step.get("net")] or ["?"]
    # Yosys names what it makes after a neighbour, followed by cell types in capitals.
    first, last = (re.split(r"_[A-Z]{2}|\$\w+\$", net.removeprefix("core."))[0] or "?" for net in (nets[0], nets[-1]))
    return first, last
