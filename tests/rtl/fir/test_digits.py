"""Products as digits in one tree, and mirror samples as echoes of one window."""

import numpy as np
import pytest

from hdlgen.fixed.adders.graph import csd_weight
from hdlgen.plan.fir.digits import recoded
from hdlgen.plan.fir.direct import DirectPlan
from tests.hardware import assert_verified, build


def engine(core):
    return next(block for block in core.chain.blocks if isinstance(block, DirectPlan))


def soft(clock, stage, **top):
    stage = {"kind": "fir", "multipliers": "none", "architecture": "direct", "coefficient_frac": 10} | stage
    return {"sample_rate": 1e6, "clock": clock * 1e6, "stage": [stage], "output": {"bits": "full"}, **top}


def taps(seed, length, low=-2048, high=2048):
    return np.random.default_rng(seed).integers(low, high, length).tolist()


@pytest.mark.parametrize("bits", [1, 2, 5, 12, 40])
def test_digits_add_up_to_each_value_and_each_fits_one_lut(bits):
    rng = np.random.default_rng(bits)
    for count in (1, 2, 3, 8, 60) * 6:
        values = tuple(sorted({1, *rng.integers(-(1 << bits), 1 << bits, count).tolist()}))
        places = recoded(values)
        assert tuple(sum(shares[at] << shift for shift, shares in places) for at in range(len(values))) == values
        assert len(places) <= bits // 2 + 2
        for _, shares in places:
            assert len(set(shares)) <= 4
            assert len({abs(share) for share in shares} - {0}) <= 2


def test_a_constant_takes_its_fewest_signed_digits():
    assert all(len(recoded((value,))) == csd_weight(value) for value in range(-700, 700) if value)


@pytest.mark.parametrize(
    ("clock", "stage", "top"),
    [
        (1, {"taps": [51, -193, 0, 1024, -2047]}, {}),
        (3, {"taps": taps(1, 12)}, {"target": "hx8k"}),
        (4, {"taps": taps(2, 11, high=0)}, {"input": {"bits": 7, "signed": False}}),
        (6, {"taps": [*taps(3, 8), 0, 64, 0]}, {"channels": 2}),
        (3, {"tap_sets": [taps(4, 9), taps(5, 9), taps(6, 9)]}, {"target": "up5k"}),
        (4, {"kind": "interpolate", "factor": 2, "taps": taps(7, 13)}, {"input": {"complex": True, "bits": 9}}),
    ],
)
def test_digits_give_the_models_bits(clock, stage, top):
    assert engine(assert_verified(soft(clock, stage, **top))).digits


@pytest.mark.parametrize(("factor", "length", "channels", "sign"), [(8, 64, 1, 1), (5, 40, 2, -1), (6, 47, 1, 1)])
def test_a_decimators_mirror_samples_are_echoes(factor, length, channels, sign):
    half = taps(length, length // 2, -200, 200)
    whole = [*half, *[301] * (length % 2), *(sign * tap for tap in reversed(half))]
    stage = {"kind": "decimate", "factor": factor, "taps": whole}
    core = build(soft(channels, stage, channels=channels, target="ecp5"))
    assert engine(core).history.echoes
    assert_verified(core)
