"""Cores side by side in one design."""

import json
import re
from functools import cache

import pytest
from amaranth import Module
from amaranth.build import Clock, Pins, Resource
from amaranth.vendor import SiliconBluePlatform

from hdlgen.export.extras import EXTRAS
from hdlgen.synth.devices import DEVICES
from hdlgen.synth.tools import YOSYS
from tests.export.sample_cores import needs, succeed, write
from tests.hardware import build

TEMPLATES = {"up5k": "ice40_multiplier", "ecp5": "ecp5_multiplier", "generic": "portable_multiplier"}
MULTIPLIERS = {"up5k": "SB_MAC16", "ecp5": "MULT18X18D"}


@cache
def folded(name, target, step):
    """A filter on one hard multiplier."""
    taps = [(7919 * step * at * at + 31 * at) % 4001 - 2000 for at in range(6)]
    stage = {"kind": "fir", "taps": taps, "multipliers": "hard"}
    return build({"name": name, "sample_rate": 1e6, "clock": 8e6, "target": target, "stage": [stage]})


def neighbours(target):
    """Each name after the first is one that a module inside the first might have had."""
    names = ["a", "a_chain", f"a__{TEMPLATES[target]}"]
    return [folded(name, target, step) for step, name in enumerate(names, start=1)]


@needs("iverilog")
@pytest.mark.parametrize("target", TEMPLATES)
def test_each_core_still_equals_its_model_beside_the_others(tmp_path, target):
    cores = neighbours(target)
    assert all(TEMPLATES[target] in core.verilog() for core in cores)
    for core in cores:
        bench = {path: text.replace("$finish;", "") for path, text in EXTRAS["testbench"](core).items()}
        write(tmp_path, bench | {f"{core.name}.v": core.verilog()})
    succeed(tmp_path, "iverilog", "-g2005", "-o", "bench", *tmp_path.rglob("*.v"))
    assert sorted(re.findall(r"PASS: (\w+)", succeed(tmp_path, "vvp", "bench"))) == sorted(core.name for core in cores)


def test_a_core_leaves_no_macro_or_directive_in_force_for_the_next_file():
    directives = {
        word for target in TEMPLATES for word in re.findall(r"(?m)^ *`(\w+)", folded("a", target, 1).verilog())
    }
    assert directives <= {"ifdef", "ifndef", "else", "endif"}


@pytest.mark.slow
@pytest.mark.parametrize("target", MULTIPLIERS)
def test_synthesis_gives_each_core_its_own_hard_multiplier(tmp_path, target):
    cores, top = neighbours(target), ["module top(input clk, input rst, input [17:0] given, output [53:0] results);"]
    for at, core in enumerate(cores):
        write(tmp_path, {f"{core.name}.v": core.verilog()})
        name = core.name
        top += EXTRAS["snippet"](core).values()
        top.append(f"assign {{{name}_s_axis_tdata, {name}_s_axis_tvalid, {name}_m_axis_tready}} = given;")
        top.append(
            f"assign results[{18 * at}+:18] = {{{name}_m_axis_tdata, {name}_m_axis_tvalid, {name}_s_axis_tready}};"
        )
    write(tmp_path, {"top.v": "\n".join([*top, "endmodule\n"])})
    reads = " ".join(path.name for path in tmp_path.glob("*.v"))
    YOSYS.run(
        ["-q", "-p", f"read_verilog {reads}; {DEVICES[target].synth} -top top; tee -o cells.json stat -json"], tmp_path
    )
    assert json.loads((tmp_path / "cells.json").read_text())["design"]["num_cells_by_type"][MULTIPLIERS[target]] == 3


class Board(SiliconBluePlatform):
    device, package, default_clk = "iCE40UP5K", "SG48", "clk"
    resources = (Resource("clk", 0, Pins("35", dir="i"), Clock(12e6)),)
    connectors = ()


def test_components_in_one_amaranth_build_share_one_copy_of_each_primitive():
    m, twice = Module(), folded("a", "up5k", 1)
    m.submodules += [twice.component(), twice.component(), folded("a", "up5k", 2).component()]
    files = Board().prepare(m).files
    (shared,) = (text for name, text in files.items() if name.startswith("hdlgen") and "multiplier" in name)
    module = re.search(r"^module (\S+)", shared, re.MULTILINE)[1]
    assert files["top.il"].count(f"cell {module} ") == 3
