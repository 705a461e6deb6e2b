"""Faults that show only in rare states, each of a kind that once got past the bench."""

import random
import re
from dataclasses import replace

import pytest

from benchmarks.mutants.edits import all_edits
from benchmarks.mutants.subject import Subject
from hdlgen.verify.scenarios import Suite
from hdlgen.verify.simulation import run_alone
from hdlgen.verify.stimuli import THOROUGH, THOROUGH_IN_ICARUS
from tests.hardware import build
from tests.verify.reference import Reference, needs_icarus

pytestmark = needs_icarus

TAPS = [311, -905, 2771, 15503, 9110, -707, 201]
CLEAR = "if (clear) {third, second, first} <= 0;"


def named(scenarios, name):
    (found,) = (one for one in scenarios if one.name == name)
    return [found]


def failures_in(name, core):
    (outcome,) = run_alone(core, named(Suite(core, THOROUGH).scenarios(), name), "icarus")
    return "\n".join(outcome.failures)


def survivors(subject, name, edits):
    played = named(subject.scenarios, name)
    assert edits and not subject.failure(subject.verilog, played, "icarus")
    return [edit.after for edit in edits if not subject.failure(edit.applied(subject.verilog), played, "icarus")]


def in_rounding(subject, fault):
    edits = [edit for module in all_edits(subject.verilog, fault, random.Random(0)) for edit in module]
    return [edit for edit in edits if "narrow" in edit.module]


def test_a_valid_flag_that_is_high_one_clock_in_many_must_be_reset():
    subject = Subject({"input": {"bits": 8}, "stage": [{"kind": "cic", "decimate": 29, "order": 1}]})
    assert not survivors(subject, "reset at every phase", in_rounding(subject, "reset"))


@pytest.mark.parametrize("rounding", ["half_even", "half_away", "toward_zero"])
def test_every_bit_counts_in_a_tie(rounding):
    subject = Subject({"output": {"rounding": rounding}, "stage": [{"kind": "fir", "taps": TAPS}]})
    edits = [edit for edit in in_rounding(subject, "width") if re.search(r"= \| \S+ ?\[\d+:0\]", edit.before)]
    assert not survivors(subject, "rounding ties", edits)


@pytest.mark.parametrize(
    ("name", "edits", "message"),
    [
        ("varied signals", {"now * scale": "now * scale + (now == 77 && past[0])"}, "output sample"),
        ("random values of scale", {"now * scale": "now * (scale == 4 ? 0 : scale)"}, "output sample"),
        (
            "random values of scale",
            {
                "now * scale": "now * (idle ? early : scale)",
                "integer n;": "integer n; reg [2:0] early; reg idle; "
                "always @(posedge clk) {early, idle} <= {scale, !s_axis_tvalid && !rst};",
            },
            "output sample",
        ),
        (
            "resets under stalls",
            {
                "wire room = !m_axis_tvalid || m_axis_tready": "reg full = 0; "
                "wire room = !full && (!m_axis_tvalid || m_axis_tready)",
                CLEAR: CLEAR + " full <= clear && m_axis_tvalid === 1 && !m_axis_tready;",
            },
            r"after reset \d+, s_axis_tready is low for 1 clocks, not 0",
        ),
        (
            "reset at every phase",
            {
                "wire room = !m_axis_tvalid || m_axis_tready": "reg owing = 0; "
                "wire room = !(owing && place == 1) && (!m_axis_tvalid || m_axis_tready)",
                CLEAR: CLEAR + " if (clear) owing <= m_axis_tvalid === 1; else if (place == 1) owing <= 0;",
            },
            r"after reset 3, input word 1 is taken on clock 3, but on 2 at first",
        ),
        (
            "resets under stalls",
            {"place, filling}": "place}", "reg filling": "reg filling = 0"},
            r"after reset \d+",
        ),
    ],
)
def test_a_rare_fault_is_caught(name, edits, message):
    assert re.search(message, failures_in(name, Reference(edits=tuple(edits.items()))))
    assert not failures_in(name, Reference())


def test_a_stream_that_should_drop_stray_packets_is_held_to_that():
    careless = Reference()
    careless.controls = (careless.controls[0], replace(careless.controls[1], drops_strays=True))
    assert "output sample" in failures_in("stray packets on tap", careless)
    sound = build({"sample_rate": 1, "clock": 3, "stage": [{"kind": "fir", "taps": TAPS, "reloadable": True}]})
    assert not failures_in("stray packets on reload", sound)


@pytest.mark.parametrize("clocks", [1, 7, 500])
def test_the_searches_keep_to_their_share(clocks):
    stage = {"kind": "fir", "taps": TAPS * 9, "multipliers": "hard"}
    core = build({"sample_rate": 1, "clock": clocks, "target": "ecp5", "stage": [stage]})
    without, thorough, in_icarus = (
        sum(one.clocks for one in Suite(core, effort).scenarios())
        for effort in (replace(THOROUGH, search_clocks=0), THOROUGH, THOROUGH_IN_ICARUS)
    )
    assert without < in_icarus <= 1.25 * without
    assert in_icarus <= thorough <= max(1.25 * without, without + 1.05 * THOROUGH.search_clocks)
