"""Faults that showed only where kinds were mixed."""

import pytest

from tests.hardware import assert_verified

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
