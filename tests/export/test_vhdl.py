import re

import pytest

from hdlgen.export.testbench import plain_bench_files
from hdlgen.export.vhdl import vhdl_files
from tests.export.sample_cores import SPECS, needs, sample_core, succeed, verilog_ports, write

NOT_FOR_VHDL = ["signal", "Entity", "_a", "a_", "a__b", "_1", "CLK", "M_AXIS_TDATA", "std_logic", "ieee", "work"]
pytestmark = needs("ghdl")


def analysed(folder, core):
    ((name, text),) = vhdl_files(core).items()
    write(folder, {name: text})
    for standard in ("93", "08"):
        assert succeed(folder, "ghdl", "-a", f"--std={standard}", name) == ""
    return text


@pytest.mark.parametrize("which", SPECS)
def test_the_entity_and_its_component_have_the_ports_of_the_verilog(tmp_path, which):
    core = sample_core(which)
    declared = re.findall(r"(\w+) +: (in|out) +std_logic(?:_vector\((\d+) downto 0\))?", analysed(tmp_path, core))
    assert [(name, way == "in", int(top or 0) + 1) for name, way, top in declared] == 2 * verilog_ports(core)


@pytest.mark.parametrize("name", NOT_FOR_VHDL)
def test_a_name_that_vhdl_forbids_becomes_an_extended_identifier(tmp_path, name):
    assert f"component \\{name}\\ is" in analysed(tmp_path, sample_core("plain", name))


@pytest.mark.parametrize("name", ["core", "Core", "wrapper", "Voice"])
def test_a_name_that_vhdl_allows_is_kept(tmp_path, name):
    assert f"component {name} is" in analysed(tmp_path, sample_core("plain", name))


@needs("iverilog")
@pytest.mark.parametrize("which", ["options", "reload"])
def test_samples_go_through_the_entity_unchanged(tmp_path, which):
    core = sample_core(which)
    analysed(tmp_path, core)
    translated = succeed(tmp_path, "ghdl", "synth", "--out=verilog", "-Wno-binding", "unit_vhdl")
    files = plain_bench_files(core)
    bench = files["testbench/unit_tb.v"].replace("unit dut", "unit_vhdl dut")
    assert "unit_vhdl dut" in bench
    write(tmp_path, files | {"all.v": core.verilog() + translated[translated.index("module unit_vhdl") :] + bench})
    succeed(tmp_path, "iverilog", "-o", "bench", "all.v")
    assert "PASS" in succeed(tmp_path, "vvp", "bench")
