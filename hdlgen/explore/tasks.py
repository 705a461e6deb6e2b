"""What a worker does for one point. It is given a spec as text, and needs no file of the client's."""

from __future__ import annotations

import hashlib
import json
import re
import subprocess
import tempfile
from collections.abc import Mapping
from dataclasses import dataclass
from functools import cache, lru_cache
from pathlib import Path
from typing import TYPE_CHECKING, Any

import hdlgen
from hdlgen.errors import ToolError
from hdlgen.explore.points import Draft, Routed
from hdlgen.explore.quality import quality_of
from hdlgen.spec.loading import from_text
from hdlgen.synth.devices import DEVICES
from hdlgen.synth.tools import YOSYS, Tool

if TYPE_CHECKING:
    from hdlgen.core import Core

_PORTS = ("input", "up", "down", "clock", "input_frame", "output_frame", "user_bits", "controls")
_STAGE_FACTS = ("kind", "architecture", "coefficient_bits", "multipliers", "soft_multipliers", "method")
_HEADER = re.compile(r"\A(?://.*\n)+")
_VERSION_SECONDS = 600


@dataclass(frozen=True)
class Order:
    """A point to place and route. The worker must come to the same Verilog and tools that its result is filed under."""

    text: str
    verilog_sha256: str
    seeds: int
    tools: list[str]


@lru_cache(maxsize=16)
def _core(text: str) -> Core:
    return hdlgen.generate(from_text(text))


def _sha256(text: str) -> str:
    return hashlib.sha256(text.encode()).hexdigest()


def design(text: str) -> Draft:
    core = _core(text)
    manifest, verilog = core.manifest(), core.verilog()
    return Draft(
        verilog_sha256=_sha256(verilog),
        hardware_sha256=_sha256(_HEADER.sub("", verilog)),
        interface=_interface(core, manifest),
        target=core.target.name,
        clock=core.clock,
        estimated_cells=round(core.cost.cells),
        estimated_to_fit=core.target.fits(core.cost),
        latency=manifest["latency"],
        clocks_per_input=manifest["clocks_per_input"],
        span=core.memory * core.cascade.span,
        quality=quality_of(core),
        stages=[
            {key: stage[key] for key in _STAGE_FACTS if key in stage} | {"frac": stage["output"]["frac"]}
            for stage in manifest["stages"]
        ],
        misses=[f"{line.label}: {line.achieved}, not {line.asked}" for line in core.findings() if line.ok is False],
    )


def _interface(core: Core, manifest: Mapping[str, Any]) -> str:
    """All that the design round the core relies on. What the spec leaves to the taps is left out."""
    seen = {key: manifest[key] for key in _PORTS}
    if core.spec.output.bits != "full":
        seen["output"] = manifest["output"]
    if not any(getattr(keys, "gain", None) == "any" for keys in core.spec.stages):
        seen["gain"] = f"{core.gain:.6g}"
    return json.dumps(seen)


def route(order: Order) -> Routed:
    from hdlgen.synth import synthesise

    core = _core(order.text)
    if _sha256(core.verilog()) != order.verilog_sha256:
        remedy = "Give every worker the same processor family, NumPy and SciPy."
        raise ToolError("two workers made different Verilog from the spec", remedy=remedy)
    if (tools := tool_versions(core.target.name)) != order.tools:
        problem = f"one worker has {' and '.join(tools)}, and another {' and '.join(order.tools)}"
        raise ToolError(problem, remedy="Give every worker the same tools.")
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as folder:
        Path(folder, f"{core.name}.v").write_bytes(core.verilog().encode())
        try:
            found = synthesise(core, folder, seeds=order.seeds)
        except ToolError as fault:
            if folder in fault.remedy:
                fault.remedy = "To keep the logs, make these changes to the spec and run `hdlgen synth`."
            raise
    # In a core that fits, the netlist is all that can fail besides the clock.
    netlist = [
        line.achieved for line in found.findings if found.fits and line.ok is False and line.label != "clock rate"
    ]
    area = (found.luts, found.flip_flops, found.multipliers, found.rams)
    return Routed(*area, found.fits, found.fmax_mhz, found.fmax_by_seed, netlist[0] if netlist else "")


def tool_versions(target: str) -> list[str]:
    """Raises ToolError if one that `target` needs is missing."""
    return [_version(tool) for tool in (YOSYS, DEVICES[target].router) if tool]


@cache
def _version(tool: Tool) -> str:
    command = tool.command()
    if len(command) > 1:
        return tool.describe()
    # The user's own build may be replaced under the same name.
    try:
        done = subprocess.run([*command, "--version"], capture_output=True, timeout=_VERSION_SECONDS)
    except (OSError, subprocess.TimeoutExpired) as error:
        raise ToolError(f"{tool.name} does not tell its version: {error}", remedy=f"Check {tool.variable}.") from None
    lines = (done.stdout + done.stderr).decode(errors="replace").splitlines()
    said = next((line for line in lines if re.search(r"\d\.\d", line)), "")
    return f"{tool.name} {said.strip()} (sha256 {hashlib.sha256(Path(command[0]).read_bytes()).hexdigest()[:12]})"
