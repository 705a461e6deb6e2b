"""Compiles a core once, plays all its scenarios, and judges each."""

import json
import os
import shutil
import subprocess
import sys
from collections.abc import Sequence
from dataclasses import replace
from importlib.machinery import PathFinder
from pathlib import Path
from typing import Any
from xml.etree import ElementTree

from . import icarus, verilator
from .checks import Outcome, judge
from .design import HERE, gather
from .errors import BenchError
from .harness import TOP
from .interface import Interface
from .scenario import VECTORS, Scenario, pack
from .tools import GET_LIBPYTHON, call, choose_simulator


def run_scenarios(
    manifest: dict[str, Any],
    sources: Sequence[Path],
    scenarios: Sequence[Scenario],
    work: Path,
    *,
    simulator: str | None = None,
    defines: Sequence[str] = (),
    waves: Path | None = None,
    under_cocotb: bool = True,
    compare: bool = True,
) -> list[Outcome]:
    """`work` is an empty folder. Without cocotb the same harness runs by itself, which starts sooner."""
    interface = Interface.of(manifest)
    design = gather(interface, sources, defines, work.absolute(), waves is not None)
    clocks = sum(scenario.clocks for scenario in scenarios)
    if choose_simulator(simulator) == "icarus":
        command = icarus.build(design, under_cocotb)
    else:
        command = verilator.build(design, clocks)
    for number, scenario in enumerate(scenarios):
        scenario.write_commands(work, number)
    if under_cocotb:
        (work / "manifest.json").write_text(json.dumps(manifest))
        (work / VECTORS).write_bytes(pack(scenarios, level=0))
        said = _simulate(command, work, _cocotb_environment(work), clocks)
    else:
        said = _simulate([*command, f"+scenarios={len(scenarios)}"], work, None, clocks)
    if waves and (work / "waves.vcd").exists():
        shutil.move(work / "waves.vcd", waves)
    outcomes = [judge(interface, scenario, work, number, compare) for number, scenario in enumerate(scenarios)]
    # A simulator exits with 0 even when a test failed or never ran.
    passed = _passed_tests(work / "results.xml") if under_cocotb else range(len(scenarios))
    return [_explained(outcome, number in passed, said) for number, outcome in enumerate(outcomes)]


def _simulate(command: Sequence[str], work: Path, env: dict[str, str] | None, clocks: int) -> str:
    """Returns the simulator's last words. The driver ends a hang itself, unless logic loops without a clock."""
    seconds = min(600 + clocks // 20, 1_000_000)
    try:
        return "\n".join(call(command, work, env, seconds).stdout.strip().splitlines()[-8:])
    except subprocess.TimeoutExpired:
        return f"Stopped after {seconds} s: look for a combinational loop."


def _explained(outcome: Outcome, passed: bool, said: str) -> Outcome:
    if not outcome.log.resets:
        return replace(outcome, fault=f"{outcome.fault}. The simulator said: {said or 'nothing'}")
    if not passed and not outcome.failures:
        return replace(outcome, fault=f"cocotb did not record a pass. The simulator said: {said or 'nothing'}")
    return outcome


def _cocotb_environment(work: Path) -> dict[str, str]:
    """What cocotb's runner would set. The runner itself needs make, and exits the process when under pytest."""
    import find_libpython
    from cocotb_tools import config

    libpython = os.environ.get("LIBPYTHON_LOC") or find_libpython.find_libpython()
    if not libpython:
        raise BenchError("cocotb needs Python's shared library, and none was found", GET_LIBPYTHON)
    inherited = {name: value for name, value in os.environ.items() if not name.startswith(("COCOTB_", "PYTEST_"))}
    return inherited | {
        "PATH": os.pathsep.join([os.environ.get("PATH", ""), str(config.libs_dir)]),
        "PYTHONPATH": os.pathsep.join([_importable_bench(work), *map(os.path.abspath, sys.path)]),
        "PYGPI_PYTHON_BIN": sys.executable,
        "GPI_USERS": f"{libpython};{_entry_point()}",
        "TOPLEVEL_LANG": "verilog",
        "COCOTB_TOPLEVEL": TOP,
        "COCOTB_TEST_MODULES": f"{HERE.name}.cocotb_tests",
        "COCOTB_RESULTS_FILE": "results.xml",
        "COCOTB_TRUST_INERTIAL_WRITES": "1",
        "COCOTB_REWRITE_ASSERTION_FILES": "",
    }


def _importable_bench(work: Path) -> str:
    """PYTHONPATH has no way to quote its separator."""
    if os.pathsep not in str(HERE):
        return str(HERE.parent)
    shutil.copytree(HERE, work / HERE.name)
    return os.curdir


def _entry_point() -> str:
    """cocotb would import itself, and pytest, to say where this is."""
    from cocotb_tools import config

    found = PathFinder.find_spec("simulator", [str(config.libs_dir.parent)])
    return f"{Path(found.origin).resolve()},initialize" if found and found.origin else config.pygpi_entry_point()


def _passed_tests(results: Path) -> list[int]:
    try:
        cases = ElementTree.parse(results).iter("testcase")
    except (OSError, ElementTree.ParseError):
        return []
    verdicts = ("failure", "error", "skipped")
    return [
        int(case.attrib["name"].rpartition("=")[2])
        for case in cases
        if not any(child.tag in verdicts for child in case)
    ]
