import numpy as np
import pytest

import hdlgen

STAGES = {
    "tap_set": {"kind": "fir", "tap_sets": [[0.5, 0.25], [0.25, -0.5], [-0.5, 0.125]]},
    "sample_strobe": {"kind": "sample_hold", "strobe": True},
    "cic_factor": {"kind": "cic", "decimate": [2, 9], "order": 1},
}
SAMPLES = np.arange(-900, 900, 50)


@pytest.fixture(scope="module", params=STAGES)
def model(request):
    core = hdlgen.generate(hdlgen.load({"sample_rate": 1000, "stage": [STAGES[request.param]]}))
    return lambda value: core.model(SAMPLES, [hdlgen.Change(4, request.param, value)]).tolist()


@pytest.mark.parametrize("value", [-2, -5, 0.5, "low", None, [1, 0], float("nan"), float("inf")])
def test_what_no_port_can_hold_is_refused(model, value):
    with pytest.raises(hdlgen.InputError, match=r"changes: \w+ cannot hold .*\. Give "):
        model(value)


def test_a_whole_number_may_have_any_type(model):
    assert model(np.int16(1)) == model(1.0) == model(True) == model(np.True_) == model(1)


def test_minus_one_picks_the_last_set():
    core = hdlgen.generate(hdlgen.load({"sample_rate": 1000, "stage": [STAGES["tap_set"]]}))
    last, minus_one = (core.model(SAMPLES, [hdlgen.Change(4, "tap_set", value)]).tolist() for value in (2, -1))
    assert minus_one == last != core.model(SAMPLES).tolist()
