import re
from fractions import Fraction
from math import floor

import numpy as np
import pytest
from scipy import signal

from hdlgen import InputError
from hdlgen.fixed.quantizer import first_dither_bits
from hdlgen.model.quantizer import TriangularDither
from hdlgen.verify import simulate, verify_quickly
from tests.hardware import assert_verified, build, run_verilog
from tests.random_specs.common import ROUNDINGS

INTEGERS = {"bits": 6, "frac": 0}
EVERY_CODE = np.arange(-32, 32)
LOW_PASS = {"kind": "fir", "taps": [0.11, 0.37, 0.29, 0.2]}


def spec(*, before=(), after=(), top=None, **stage):
    return {"sample_rate": 48_000, "stage": [*before, {"kind": "quantizer", **stage}, *after], **(top or {})}


def real_values(core, codes):
    """By the manifest alone."""
    form = core.manifest()["output"]
    whole = codes + (codes < 0) if form.get("code") == "ones_complement" else codes
    return (whole + form.get("offset", 0)) * 2.0 ** -form["frac"]


def measured(keys):
    verification = verify_quickly(build(keys))
    assert verification.ok
    lines = {line.label.removeprefix("measured "): line.achieved for line in verification.findings}
    return [float(re.match(r"\S+", lines[label])[0]) for label in ("SQNR", "ENOB", "worst spur")]


def test_three_bits_with_a_step_of_four():
    core = build(spec(bits=3, step=4, top={"input": INTEGERS, "ports": {"saturation_flag": True}}))
    given = simulate(core, EVERY_CODE)
    levels = real_values(core, given.values[:, 0])
    assert sorted(set(levels)) == list(range(-16, 13, 4))
    assert EVERY_CODE[abs(levels - EVERY_CODE) <= 2].tolist() == list(range(-18, 15))
    # The tie at 14 goes to the even step, 16, and is clipped from there.
    assert EVERY_CODE[given.user == 0].tolist() == list(range(-18, 14))
    assert any(line.achieved.startswith("-18 to 14") for line in core.findings())


def nearest(value, rounding):
    below = floor(value)
    if value - below != Fraction(1, 2):
        return round(value)
    up = {"half_even": below % 2, "half_up": 1, "half_away": value > 0, "floor": 0, "toward_zero": value < 0}
    return below + up[rounding]


@pytest.mark.parametrize("style", ["mid_tread", "mid_rise"])
@pytest.mark.parametrize("rounding", ROUNDINGS)
def test_the_nearest_level_with_ties_by_the_rounding(style, rounding):
    core = build(spec(bits=4, style=style, top={"input": INTEGERS, "output": {"rounding": rounding}}))
    shift = Fraction(style == "mid_rise", 2)
    steps = np.clip([nearest(Fraction(int(code), 4) - shift, rounding) for code in EVERY_CODE], -8, 7)
    assert np.array_equal(real_values(core, run_verilog(core, EVERY_CODE)), 4 * (steps + float(shift)))


@pytest.mark.parametrize(
    ("code", "words"),
    [
        ("twos_complement", "100 101 110 111 000 001 010 011"),
        ("ones_complement", "100 100 101 110 000 001 010 011"),
        ("offset_binary", "000 001 010 011 100 101 110 111"),
    ],
)
def test_codes(code, words):
    core = build(spec(bits=3, code=code, top={"input": INTEGERS}))
    assert " ".join(f"{word & 7:03b}" for word in run_verilog(core, EVERY_CODE[::8])) == words


@pytest.mark.parametrize("code", ["ones_complement", "offset_binary"])
@pytest.mark.parametrize("style", ["mid_tread", "mid_rise"])
def test_mid_chain_it_gives_the_same_values(code, style):
    keys = {"bits": 3, "code": code, "style": style}
    alone = build(spec(**keys, top={"input": INTEGERS}))
    inside = build(spec(**keys, after=[{"kind": "sample_hold", "period": 1}], top={"input": INTEGERS}))
    assert np.array_equal(run_verilog(inside, EVERY_CODE), real_values(alone, alone.model(EVERY_CODE)))


def test_an_earlier_stage_does_not_round_first():
    samples = np.random.default_rng(0).integers(-32768, 32768, 4000)
    core = build(spec(bits=3, before=[LOW_PASS]))
    exact = signal.lfilter(LOW_PASS["taps"], 1, samples / 32768).clip(-1, 0.75)
    assert np.abs(real_values(core, core.model(samples)) - exact).max() < 0.25 * 0.54


def test_clips_are_counted_across_lanes_and_stalls():
    top = {"input": INTEGERS, "lanes": 4, "ports": {"saturation_flag": True}}
    core = build(spec(bits=3, step=1, code="ones_complement", clip_count_bits=5, top=top))
    samples = np.random.default_rng(0).integers(-6, 7, 200)
    user = simulate(core, samples, stalls=True).user
    assert np.array_equal(user & 1, abs(samples) > 3)
    assert np.array_equal(user >> 1, np.cumsum(abs(samples) > 3) % 32)


def test_the_dither_is_scipys_maximum_length_sequence():
    state = [first_dither_bits(7) >> place & 1 for place in range(47)]
    bits = signal.max_len_seq(47, state, 20 * 5000, taps=[5])[0]
    uniform = bits.reshape(-1, 2, 10).astype(int) @ (1 << np.arange(10))
    assert np.array_equal(TriangularDither(7).take(5000), uniform[:, 0] - uniform[:, 1])


@pytest.mark.parametrize("level", [0, 40, 128, 201])
def test_dither_makes_the_error_white_and_blind_to_the_input(level):
    error = build(spec(bits=8, dither="triangular")).model(np.full(100_000, level)) - level / 256
    assert abs(error.mean()) < 0.006
    assert error.var() == pytest.approx(1 / 4, rel=0.02)
    assert np.ptp(10 * np.log10(signal.welch(error, nperseg=64, detrend=False)[1][1:-1])) < 0.7


def test_the_bits_follow_from_the_seed_and_not_from_the_lanes():
    samples = np.random.default_rng(0).integers(-32768, 32768, 240)
    keys = {"bits": 6, "dither": "triangular", "noise_shaping": 2}
    one, three, other = (
        run_verilog(build(spec(**keys, seed=seed, top={"lanes": lanes})), samples, stalls=True)
        for seed, lanes in ((5, 1), (5, 3), (6, 1))
    )
    assert np.array_equal(one, three)
    assert not np.array_equal(one, other)


@pytest.mark.parametrize(("order", "weights"), [(1, (1, 0)), (2, (2, -1))])
def test_shaping_is_error_feedback_even_through_clipping(order, weights):
    samples = np.r_[np.full(50, 32767), np.full(50, -32768), np.random.default_rng(0).integers(-32768, 32768, 300)]
    expected, errors = [], (0, 0)
    for sample, dither in zip(samples, TriangularDither(0).take(400) * 2, strict=True):
        wanted = sample - np.dot(weights, errors)
        step = (wanted + dither + 1024) // 2048
        errors = (step * 2048 - wanted, errors[0])
        expected.append(np.clip(step, -16, 15))
    assert run_verilog(build(spec(bits=5, noise_shaping=order, dither="triangular")), samples).tolist() == expected


@pytest.mark.parametrize(
    ("keys", "sqnr"),
    [
        (spec(bits=8), 49.9),
        (spec(bits=10, style="mid_rise", code="offset_binary", before=[LOW_PASS], top={"channels": 2}), 61.7),
        (spec(bits=8, dither="triangular"), 45.0),
        (spec(bits=8, noise_shaping=2, bandwidth=3000), 49.9 + 32.3),
    ],
)
def test_sqnr_is_measured_from_the_verilog(keys, sqnr):
    found, enob, spur = measured(keys)
    assert found == pytest.approx(sqnr, abs=1)
    assert enob == pytest.approx((sqnr - 1.76) / 6.02, abs=0.2)
    assert -found - 30 < spur < -found


def test_spare_clocks_keep_the_queue_out_of_memory():
    top = {"clock": "24 MHz", "target": "up5k"}
    assert assert_verified(spec(bits=12, dither="triangular", noise_shaping=2, top=top)).cost.rams == 0


@pytest.mark.parametrize("shaping", [0, 2])
def test_input_past_int64(shaping):
    assert_verified(spec(bits=48, style="mid_rise", noise_shaping=shaping, top={"input": {"bits": 64}}))


def test_it_says_when_sqnr_was_not_measured():
    held = {"kind": "sample_hold", "period": 2}
    found = verify_quickly(build(spec(bits=4, before=[held]))).findings + build(spec(bits=4, after=[held])).findings()
    assert sum("SQNR" in line.label and "not measured" in line.achieved for line in found) == 2


@pytest.mark.parametrize(
    ("keys", "key"),
    [
        (spec(), "bits"),
        (spec(bits=3, step=3), "step"),
        (spec(bits=3, step=2.0**100), "step"),
        (spec(bits=3, seed=1), "seed"),
        (spec(bits=1, code="ones_complement"), "code"),
        (spec(bits=3, bandwidth="30 kHz"), "bandwidth"),
        (spec(bits=3, clip_count_bits=8, after=[LOW_PASS]), "clip_count_bits"),
        (spec(bits=3, top={"output": {"bits": 8}}), "output.bits"),
    ],
)
def test_bad_keys(keys, key):
    with pytest.raises(InputError) as refusal:
        build(keys)
    assert refusal.value.key.endswith(key)
    assert refusal.value.remedy
