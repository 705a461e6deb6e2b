"""Faults that the regression found, most of them only where kinds were mixed."""

import numpy as np
import pytest

from hdlgen.verify import verify_quickly
from tests.hardware import assert_verified, build
from tests.random_specs import polyphase

SLOW = {"kind": "cic", "decimate": 3, "order": 1}
FFT = {"kind": "fft", "size": 4}
TOP = {"sample_rate": 1000, "input": {"bits": 6}}


@pytest.mark.parametrize(
    "stage",
    [
        FFT | {"order": "bit_reversed"},
        FFT | {"size": 8, "input_order": "bit_reversed", "window": "hann"},
        *(
            pytest.param(stage, marks=pytest.mark.slow)
            for stage in (
                FFT,
                FFT | {"order": "bit_reversed", "scaling": "block"},
                FFT | {"size": 16, "one_sided": True, "architecture": "streaming"},
                FFT | {"size": 16, "one_sided": True, "architecture": "in_place"},
                FFT | {"size": 8, "architecture": "in_place"},
                {"kind": "frame_analytic", "size": 4},
                {"kind": "fir", "method": "overlap_add", "taps": [3, -1]},
            )
        ),
    ],
)
def test_the_latency_of_frames_of_several_channels_that_come_slowly(stage):
    clock = {"clock": 30_000} if stage.get("architecture") == "in_place" else {}
    assert_verified(TOP | clock | {"channels": 3, "stage": [SLOW, stage]})


def farrow(up, down):
    stage = {"kind": "resample", "method": "farrow", "output_rate": up, "passband": 0.03 * down}
    return stage | {"attenuation_db": 25, "ripple_db": 1}


def test_the_latency_of_frames_behind_a_ratio_that_a_simple_one_stands_in_for():
    stages = [farrow(10_001, 10_000), FFT | {"size": 64}]
    core = assert_verified(TOP | {"sample_rate": 10_000, "clock": 30_003, "stage": stages})
    assert core.input_block == 1


@pytest.mark.parametrize("order", [1, -1], ids=["frames behind", "frames before"])
def test_frames_that_take_hours_to_line_up_do_not_make_the_stimuli_as_long(order):
    stages = [farrow(2**31 - 1, 2**30 + 3), FFT][::order]
    core = assert_verified(TOP | {"sample_rate": 2**30 + 3, "ports": {"input_tlast": True}, "stage": stages})
    assert max(core.ends.input_frame, core.ends.output_frame) > 1 << 30


def test_rate_changes_that_cancel_raise_no_false_alarm_about_the_response():
    core = assert_verified(polyphase.spec(np.random.default_rng(54)))
    assert core.cascade.up > core.up


@pytest.mark.parametrize(
    ("pinned", "last"),
    [
        ({"output_bits": 10, "output_frac": 11}, {"kind": "fir", "taps": [-5, 89, -56]}),
        ({"output_frac": 5}, {"kind": "fir", "taps": [-5, 89, -56]}),
        ({"output_bits": 7, "output_frac": 9}, farrow(10_001, 10_000)),
    ],
    ids=["narrow", "coarse", "before a sweep"],
)
def test_a_pinned_format_between_stages_raises_no_false_alarm_about_the_response(pinned, last):
    first = {"kind": "fir", "taps": [3, -1, 7]} | pinned
    found = verify_quickly(build({"sample_rate": 10_000, "input": {"bits": 14}, "stage": [first, last]}))
    assert found.ok, found.findings
    assert found.response


def test_images_of_a_lower_rate_inside_the_core_raise_no_false_alarm():
    lowered = {"kind": "decimate", "factor": 3, "taps": [5, 9, 5]}
    stages = [lowered, farrow(32_003, 10_000) | {"passband": 1500}]
    found = verify_quickly(build({"sample_rate": 30_000, "input": {"bits": 14}, "stage": stages}))
    assert found.ok, found.findings
    assert found.response


def test_a_lane_of_nothing_but_zero_taps_adds_nothing():
    stage = {"kind": "hilbert", "method": "equiripple", "length": 3}
    top = {"sample_rate": 1000, "target": "gowin", "channels": 4, "backpressure": False, "input": {"bits": 2}}
    assert_verified(top | {"output": {"bits": 3, "rounding": "floor", "overflow": "wrap"}, "stage": [stage]})


def test_a_recursive_state_that_is_written_after_the_output_has_left():
    raised = {"kind": "interpolate", "factor": 3, "passband": 981_844.48, "stopband": 3_192_556.8}
    raised |= {"attenuation_db": 30, "effort": 0.25, "stages": 2}
    rows = [
        [-1.0, 0.0, -1.0, 1.0, 0.0, 0.8453699775366417],
        [0.0, 1.0, 0.3, 1.0, 0.0, 0.0],
        [-0.4441657302658313, 1.3346815560241772, -0.5775999412582754, 1.0, 0.0, 0.6478301448582686],
    ]
    top = {"sample_rate": 6_144_000, "clock": 248_832_000, "target": "up5k", "channels": 3}
    top |= {"input": {"bits": 12, "frac": 10}, "output": {"frac": 7, "rounding": "half_up", "overflow": "wrap"}}
    core = assert_verified(top | {"stage": [raised, {"kind": "iir", "sos": rows, "gain": "any"}]})
    (wiring,) = (block.wiring for block in core.chain.blocks if hasattr(block, "wiring"))
    assert max(line.source.phase for line in wiring.circuit.lines) > wiring.latency
