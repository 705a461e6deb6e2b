import re

import pytest

import hdlgen

STAGES = [
    {"kind": "fir", "taps": [3, -90, 31]},
    {"kind": "iir", "method": "butterworth", "order": 2, "cutoff": 100},
    {"kind": "mix", "frequency": 130},
    {"kind": "envelope"},
]


@pytest.mark.parametrize("clock", [1000, 64_000])
@pytest.mark.parametrize("stage", STAGES, ids=lambda stage: stage["kind"])
def test_a_part_with_none_says_so_at_any_clock(stage, clock):
    spec = {"sample_rate": 1000, "clock": clock, "target": "hx8k", "input": {"complex": True}}
    with pytest.raises(hdlgen.UnmetError, match=r'multipliers: hx8k has no hard multipliers\. Use "auto"'):
        hdlgen.generate(hdlgen.load(spec | {"stage": [stage | {"multipliers": "hard"}]}))


WIDE = [
    {"kind": "fir", "taps": [300_001, -9_000_007, 3_100_003, 77_777], "architecture": "direct"},
    {"kind": "fir", "taps": [300_001, -9_000_007], "architecture": "transposed"},
    {"kind": "resample", "up": 9, "down": 10, "method": "farrow", "stages": 1, "passband": 100, "attenuation_db": 40},
    *STAGES[1:],
]


@pytest.mark.parametrize("stage", WIDE, ids=lambda stage: stage["kind"])
def test_a_product_that_takes_several_is_said_to(stage):
    spec = {"sample_rate": 1000, "clock": 64_000, "target": "ecp5", "input": {"bits": 28, "complex": True}}
    core = hdlgen.generate(hdlgen.load(spec | {"stage": [stage | {"multipliers": "hard"}]}))
    said = re.findall(r"(\d+) hard multiplier", core.stages[0].manifest["architecture"])
    assert sum(map(int, said)) == core.cost.multipliers > 1
