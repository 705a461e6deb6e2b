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
