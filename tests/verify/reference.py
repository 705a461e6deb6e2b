"""A small core written apart from the generator, with every kind of port, whose Verilog is easy to break.

Each sample is multiplied by the level `scale`, and the previous one on its channel by `tap`, which a packet loads.
"""

import json
import shutil
from dataclasses import dataclass
from types import SimpleNamespace

import numpy as np
import pytest

from hdlgen.findings import Control
from hdlgen.fixed.formats import Format
from hdlgen.fixed.samples import Samples
from hdlgen.verify import bench_files

needs_icarus = pytest.mark.skipif(not shutil.which("iverilog"), reason="Icarus Verilog is not installed")
SIMULATORS = ["verilator", pytest.param("icarus", marks=needs_icarus)]

VERILOG = """\
module reference(
    input {clock}, input {reset},
    input [{in_port}*{numbers}-1:0] s_axis_tdata, input s_axis_tvalid, output s_axis_tready, input s_axis_tlast,
    output reg [{out_port}*{numbers}-1:0] m_axis_tdata, output reg m_axis_tvalid, {ready_port}
    output reg m_axis_tlast, output reg [{lanes}-1:0] m_axis_tuser,
    input [2:0] scale, input [7:0] tap_tdata, input tap_tvalid, output tap_tready, input tap_tlast
);
    {ready_wire}
    wire clear = {clear};
    reg [2:0] tap = 3, loading = 0;
    reg [1:0] place;
    reg filling;
    reg [{in_port}*{numbers}-1:0] first, second, third;
    wire room = !m_axis_tvalid || m_axis_tready;
    wire step = room && (filling || s_axis_tvalid);
    wire [{in_port}*{numbers}-1:0] word = filling ? 0 : s_axis_tdata;
    reg signed [{out_port}-1:0] now, past;
    integer n;
    assign s_axis_tready = room && !filling;
    assign tap_tready = 1;
    always @(posedge {clock}) begin
        if (tap_tvalid && !tap_tlast) loading <= tap_tdata[2:0];
        if (tap_tvalid && tap_tlast) tap <= loading;
        if (m_axis_tready) m_axis_tvalid <= 0;
        if (step) begin
            for (n = 0; n < {numbers}; n = n + 1) begin
                now = $signed(word[n*{in_port}+:{in_port}]);
                past = $signed(third[n*{in_port}+:{in_port}]);
                m_axis_tdata[n*{out_port}+:{out_port}] <= now * scale + past * tap;
                if (n % {parts} == 0) m_axis_tuser[n/{parts}] <= now < 0;
            end
            m_axis_tvalid <= 1;
            m_axis_tlast <= place == 2;
            place <= place == 2 ? 0 : place + 1;
            filling <= place != 2 && (filling || s_axis_tlast);
            {{third, second, first}} <= {{second, first, word}};
        end
        if (clear) {{m_axis_tvalid, place, filling}} <= 0;
        if (clear) {{third, second, first}} <= 0;
    end
endmodule
"""


@dataclass
class Reference:
    """`edits` are replacements in the Verilog, and `claims` in the manifest."""

    bits: int = 10
    complex: bool = False
    lanes: int = 1
    backpressure: bool = True
    axi_names: bool = False
    edits: tuple = ()
    claims: tuple = ()
    clock: float = 2.5

    name, up, down, gain, memory, linear, masks = "reference", 1, 1, 1.0, 2, True, ()
    cascade = SimpleNamespace(periodic=True, up=1)
    spec = SimpleNamespace(output=SimpleNamespace(bits="full", rounding="half_even"), stages=())
    controls = (
        Control("scale", 3, 5, (1, 7), live=True),
        Control("tap", 8, 3, (6, 2), live=True, words=lambda value: [0, 7, value, 0]),
    )

    def __post_init__(self):
        self.input = Format(self.bits, 0, complex=self.complex, lanes=self.lanes)
        self.output = Format(self.bits + 4, 0, complex=self.complex, lanes=self.lanes)
        self.channels = self.input_block = 3 * self.lanes
        self.sample_rate = 1 / 3

    def run(self, values, changes=()):
        settings = {control.name: np.full((len(values), 1), control.initial) for control in self.controls}
        for change in changes:
            settings[change.control][change.at :] = change.value
        past = np.concatenate([np.zeros_like(values[: self.channels]), values[: -self.channels]])
        return Samples(values * settings["scale"] + past * settings["tap"], (values[:, 0] < 0).astype(int))

    def response(self, hz):
        return 5 + 3 * np.exp(-2j * np.pi * hz / self.sample_rate)

    def trials(self):
        return []

    def manifest(self):
        ports = {"clock": "aclk", "reset": "aresetn"} if self.axi_names else {"clock": "clk", "reset": "rst"}
        return {
            "top": self.name,
            "verilog": "reference.v",
            "backpressure": self.backpressure,
            "ports": ports,
            "input": vars(self.input),
            "output": vars(self.output),
            "up": 1,
            "down": 1,
            "stages": [],
            "latency": 1,
            "clocks_per_input": 1,
            "clear_clocks": 0,
            "input_frame": 3,
            "output_frame": 3,
            "user_bits": 1,
            "controls": [{"name": one.name, "bits": one.bits, "stream": bool(one.words)} for one in self.controls],
        } | dict(self.claims)

    def verilog(self):
        text = VERILOG.format(
            **self.manifest()["ports"],
            clear="!aresetn" if self.axi_names else "rst",
            in_port=self.input.port_bits,
            out_port=self.output.port_bits,
            numbers=self.input.numbers,
            parts=self.input.parts,
            lanes=self.lanes,
            ready_port="input m_axis_tready," if self.backpressure else "",
            ready_wire="" if self.backpressure else "wire m_axis_tready = 1;",
        )
        for old, new in self.edits:
            assert old in text
            text = text.replace(old, new)
        return text


def write(core, folder):
    files = {"reference.v": core.verilog().encode(), "manifest.json": json.dumps(core.manifest()).encode()}
    for name, content in (files | bench_files(core)).items():
        (folder / name).parent.mkdir(parents=True, exist_ok=True)
        (folder / name).write_bytes(content)
    return folder


def failures(verification):
    assert verification.ok == all(finding.ok is not False for finding in verification.findings)
    return "\n".join(f"{one.label}: {one.achieved}" for one in verification.findings if one.ok is False)
