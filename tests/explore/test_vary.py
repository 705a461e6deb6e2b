import pytest

import hdlgen
from hdlgen.explore.changes import changed
from hdlgen.explore.vary import combinations

MASK = {"passband": 1000, "stopband": 2000, "ripple_db": 1, "attenuation_db": 30}
CHAIN = hdlgen.load(
    {
        "sample_rate": 48_000,
        "stage": [
            {"kind": "decimate", "factor": 4, **MASK},
            {"kind": "sample_hold", "period": 2},
            {"kind": "fir", **MASK},
        ],
    }
)


def test_every_combination_is_made_with_values_as_in_a_spec():
    found = combinations(CHAIN, ["clock=1 MHz, 2e6", "stage[1].factors=[2,2],[4]", "output.bits=full,full"])
    specs = [changed(CHAIN, changes) for changes in found]
    assert [(spec.clock, spec.stages[0].factors, spec.output.bits) for spec in specs] == [
        (clock, factors, "full") for clock in (1e6, 2e6) for factors in ((2, 2), (4,))
    ]
    assert all(spec.stages[1:] == CHAIN.stages[1:] for spec in specs)


def test_a_bare_key_is_set_in_every_stage_that_has_it():
    assert combinations(CHAIN, ['multipliers="none",1']) == [
        {"stage[1].multipliers": value, "stage[3].multipliers": value} for value in ("none", 1)
    ]


def test_values_that_clash_only_with_some_others_are_kept():
    assert len(combinations(CHAIN, ["stage[1].stages=1,2", "stage[1].method=equiripple,kaiser"])) == 4


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["multipliers"], "lacks a value"),
        (["multipliers=1,,2"], "lacks a value"),
        (["multiplers=1"], "Did you mean multipliers?"),
        (["stage[4].method=kaiser"], "there are 3"),
        (["stage[0].method=kaiser"], "from 1"),
        (["stage[2].method=kaiser"], "no key"),
        (["input=1"], "no key"),
        (["target=hx8k,up5"], 'Did you mean "up5k"?'),
        (["channels=1,true"], "--vary channels"),
        (["channels=1 # 2"], "--vary channels"),
        (["channels=1\nlanes=2"], "--vary channels"),
        (["multipliers=1", "stage[3].multipliers=2"], "varied twice"),
        ([f"{key}={','.join(map(str, range(2, 19)))}" for key in ("channels", "input.bits")], "289 combinations"),
    ],
)
def test_a_bad_argument(arguments, told):
    with pytest.raises(hdlgen.InputError) as caught:
        combinations(CHAIN, arguments)
    assert told in str(caught.value)
    assert caught.value.key.startswith("--vary") and caught.value.remedy
