import json
import re

import pytest

from hdlgen.export.constraints import constraint_files
from hdlgen.synth.devices import DEVICES
from hdlgen.synth.tools import YOSYS
from tests.export.sample_cores import needs, sample_core, succeed, write

ENDINGS = {
    "generic": "lpf pcf sdc xdc",
    "hx8k": "pcf sdc",
    "up5k": "pcf sdc",
    "ecp5": "lpf sdc",
    "xc7": "xdc",
    "gowin": "sdc",
}


@pytest.mark.parametrize("target", ENDINGS)
def test_each_target_gets_the_files_that_its_tools_read(target):
    names = sorted(constraint_files(sample_core("plain", target=target)))
    assert names == [f"unit.{ending}" for ending in ENDINGS[target].split()]


@pytest.mark.parametrize(
    ("clock", "period", "mhz"),
    [(1e8, "10.000", "100"), (24e6, "41.666", "24"), (1e8 / 3, "29.999", "33.333334"), (250, "1000000.000", "0.001")],
)
def test_the_figures_are_the_clock_or_slightly_tighter(clock, period, mhz):
    files = constraint_files(sample_core("plain", sample_rate=clock, clock=clock))
    assert re.search(r"-period (\S+)", files["unit.sdc"])[1] in (period, f"{1e9 / clock:.3f}")
    assert float(re.search(r"-period (\S+)", files["unit.sdc"])[1]) <= 1e9 / clock + 1e-9
    assert f'FREQUENCY PORT "clk" {mhz} MHZ;\n' in files["unit.lpf"]
    assert f"set_frequency clk {mhz}\n" in files["unit.pcf"]


@needs("tclsh")
@pytest.mark.parametrize("ending", ["sdc", "xdc"])
def test_the_tcl_files_are_tcl_and_name_the_clock_port(tmp_path, ending):
    commands = "proc get_ports {name} {return port:$name}\nproc create_clock {args} {puts $args}\n"
    write(tmp_path, constraint_files(sample_core("options")) | {"read.tcl": f"{commands}source unit.{ending}\n"})
    assert succeed(tmp_path, "tclsh", "read.tcl") == "-name aclk -period 1000.000 port:aclk\n"


@pytest.mark.slow
@pytest.mark.parametrize(
    ("target", "ending", "flags"),
    [("hx8k", "pcf", ["--pcf-allow-unconstrained"]), ("ecp5", "lpf", ["--lpf-allow-unconstrained"])],
)
def test_nextpnr_times_the_core_against_the_clock_in_each_file(tmp_path, target, ending, flags):
    core, device = sample_core("plain", target=target, sample_rate=37.5e6, clock=37.5e6), DEVICES[target]
    write(tmp_path, constraint_files(core) | {"unit.v": core.verilog()})
    YOSYS.run(["-q", "-p", f"read_verilog unit.v; {device.synth} -top unit -json unit.json"], tmp_path)
    for kind in (ending, "sdc"):
        files = ["--json", "unit.json", "--report", f"{kind}.json", f"--{kind}", f"unit.{kind}"]
        device.router.run([*device.router_flags, "-q", *flags, *files], tmp_path)
        (clock,) = json.loads((tmp_path / f"{kind}.json").read_text())["fmax"].values()
        assert clock["constraint"] == pytest.approx(37.5, rel=1e-3)
