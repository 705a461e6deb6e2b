"""Small cores that have every kind of port between them, and what the tests of their extra files share."""

import re
import shutil
import subprocess
from functools import cache

import pytest

from tests.hardware import build

FIR = {"kind": "fir", "taps": [3, -9, 20, 7, -1]}
EVERY_OPTION = {"axi_names": True, "input_tlast": True, "saturation_flag": True}
SPECS = {
    "plain": {"stage": [FIR]},
    "options": {"channels": 3, "ports": EVERY_OPTION, "input": {"bits": 11, "complex": True}, "stage": [FIR]},
    "no_backpressure": {
        "backpressure": False,
        "input": {"bits": 1},
        "stage": [{**FIR, "kind": "decimate", "factor": 2}],
    },
    "lanes": {"sample_rate": 3e6, "ports": {"saturation_flag": True}, "input": {"bits": 24}, "stage": [FIR]},
    "reload": {"sample_rate": 2e5, "stage": [{**FIR, "reloadable": True, "coefficient_bits": 10}]},
    "levels": {
        "input": {"bits": 6},
        "stage": [
            {"kind": "sample_hold", "strobe": True},
            {"kind": "mix", "frequency": 1e5, "tunable": True, "spur_db": 30, "frequency_bits": 40},
        ],
    },
    "frames": {"input": {"bits": 8}, "stage": [{"kind": "fft", "size": 8, "scaling": "block"}]},
}


def needs(program):
    return pytest.mark.skipif(not shutil.which(program), reason=f"{program} is not installed")


@cache
def sample_core(which, name="unit", **changes):
    return build({"name": name, "sample_rate": 1e6, "clock": 1e6, **SPECS[which], **changes})


def write(folder, files):
    for name, text in files.items():
        (folder / name).parent.mkdir(exist_ok=True)
        (folder / name).write_text(text, encoding="ascii")


def run(folder, *command):
    return subprocess.run(command, cwd=folder, text=True, stdout=subprocess.PIPE, stderr=subprocess.STDOUT, timeout=600)


def succeed(folder, *command):
    done = run(folder, *command)
    assert done.returncode == 0, done.stdout
    return done.stdout


def verilog_ports(core):
    """(name, is an input, bits) for each port, as the Verilog declares them."""
    listed, body = re.search(rf"^module {core.name}\((.*?)\);(.*?)^endmodule", core.verilog(), re.S | re.M).groups()
    declared = re.findall(r"^ *(input|output) (?:\[(\d+):0\] )?(\w+);", body, re.M)
    ports = {name: (name, way == "input", int(top or 0) + 1) for way, top, name in declared}
    return [ports[name] for name in listed.split(", ")]
