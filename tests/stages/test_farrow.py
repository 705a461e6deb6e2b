from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import signal

from hdlgen.errors import InputError, UnmetError
from hdlgen.plan.farrow.retimer import RetimerPlan
from hdlgen.plan.targets import TARGETS
from hdlgen.stages.rates.farrow import FarrowStage, design_farrow
from hdlgen.verify import verify_quickly
from tests.hardware import assert_verified, build, run_verilog
from tests.random_specs.farrow import spec as random_spec


def resampler(up, down, top=None, share=0.1, attenuation_db=50):
    stage = {"kind": "resample", "method": "farrow", "output_rate": up, "passband": share * min(up, down)}
    stage |= {"attenuation_db": attenuation_db, "ripple_db": 0.1}
    return build({"sample_rate": down, "stage": [stage], **(top or {})})


def prototype(farrow):
    """The taps of the polyphase filter that does the same."""
    up = farrow.ratio.numerator
    places = (2 * (np.arange(up) * 2**farrow.phase_bits // up) + 1) / 2**farrow.phase_bits - 1
    return np.polynomial.polynomial.polyval(places, farrow.values).ravel()


def kernel_of(core):
    (stage,) = core.stages
    return stage.design.farrow


@pytest.mark.parametrize(("up", "down"), [(44101, 48000), (10001, 10000), (5003, 2003), (313, 997), (5, 3)])
@pytest.mark.parametrize("bits", [6, 16])
def test_the_model_is_upfirdn_to_within_its_rounding(up, down, bits):
    core = resampler(up, down, {"input": {"bits": bits}, "output": {"bits": 18, "frac": 15}})
    samples = np.random.default_rng(0).integers(-(1 << bits - 1), 1 << bits - 1, 3001)
    got = core.model(samples)
    assert len(got) == -(-len(samples) * up // down)
    error = got - signal.upfirdn(prototype(kernel_of(core)), samples << 16 - bits, up, down)[: len(got)]
    assert np.abs(error).max() < 1.25 and error.std() < 0.36 and abs(error.mean()) < 0.05


@pytest.mark.parametrize("ratio", [Fraction(3, 2), Fraction(160, 147), Fraction(1009, 1000)])
@pytest.mark.parametrize("stopband", [None, 0.7])
def test_the_response_is_that_of_the_taps_and_meets_the_mask(ratio, stopband):
    design, up = design_farrow(1, ratio, 0.25, 75, 0.05, False, stopband_hz=stopband), ratio.numerator
    hz, response = signal.freqz(prototype(design.farrow) / up, worN=256 * up, fs=up)
    near = hz < 16
    assert np.abs(design.response(hz[near]) - response[near]).max() < 10 ** (-75 / 20) / 8
    stopped = hz >= stopband if stopband else (hz > 0.5) & (np.abs(hz - np.rint(hz)) <= 0.25)
    assert np.abs(response[stopped]).max() <= 10 ** (-75 / 20)
    assert np.abs(20 * np.log10(np.abs(response[hz <= 0.25]))).max() < 0.0251


def test_an_easy_mask_takes_straight_lines():
    farrow = design_farrow(1, Fraction(10001, 10000), 0.02, 40, 1, False).farrow
    assert (farrow.degree, farrow.length) == (1, 2)


def test_the_phase_never_drifts_however_long_the_period():
    up, down = 2**31 - 1, 2**31 - 100_003
    core, count = resampler(up, down, attenuation_db=70), 300_000
    got = core.model(np.rint(30000 * np.sin(2 * np.pi * 0.09 * np.arange(count))).astype(int))
    assert len(got) == -(-count * up // down)
    times = np.arange(len(got))[-500:] * down / up - kernel_of(core).length / 2
    assert np.abs(got[-500:] - 30000 * np.sin(2 * np.pi * 0.09 * times)).max() < 30000 * 0.007


@pytest.mark.parametrize(("up", "down", "channels"), [(1001, 1000, 1), (1001, 1000, 2), (999, 1000, 2)])
def test_the_rare_doubled_or_dropped_round_in_hardware(up, down, channels):
    core = resampler(up, down, {"channels": channels}, attenuation_db=30)
    samples = np.random.default_rng(1).integers(-32768, 32768, 1010 * channels)
    got = run_verilog(core, samples, stalls=True)
    assert len(got) == -(-1010 * up // down) * channels
    assert np.array_equal(got, core.model(samples))


@pytest.mark.parametrize("ratio", [Fraction(10001, 10000), Fraction(44101, 48000), Fraction(1009, 313)])
def test_the_listed_period_has_at_least_the_true_outputs_in_any_span(ratio):
    timing = RetimerPlan(8, ratio, 4, 1, 1, TARGETS["generic"]).timing
    listed = np.bincount(timing.outputs(np.arange(400))[0], minlength=400).cumsum()
    true = -(-np.arange(50_000) * ratio.numerator // ratio.denominator)
    assert timing.long_run == (max(ratio, 1), ratio)
    for span in (1, 2, 7, 100):
        assert (listed[span:] - listed[:-span]).max() >= (true[span:] - true[:-span]).max()


def test_ample_clocks_share_multipliers_and_give_the_same_bits():
    quick, shared = (resampler(44101, 48000, {"target": "ecp5", "clock": clock}) for clock in (48e3, 12e6))
    assert shared.cost.multipliers <= 2 and shared.cost.cells < quick.cost.cells
    samples = np.random.default_rng(2).choice([-32768, 32767], 60)
    assert np.array_equal(run_verilog(quick, samples), run_verilog(shared, samples))


def test_verify_measures_the_response_and_sees_a_wrong_one(monkeypatch):
    core = resampler(44101, 48000, attenuation_db=60)
    verdicts = {finding.label: finding.ok for finding in verify_quickly(core).findings}
    assert verdicts["measured response"] and verdicts["measured images and noise"]
    monkeypatch.setattr(FarrowStage, "response", lambda self, hz: 0.97 * self.farrow.response(hz / self.rate))
    verdicts = {finding.label: finding.ok for finding in verify_quickly(replace(core)).findings}
    assert verdicts["against the model"] and not verdicts["measured images and noise"]


def test_refusals():
    with pytest.raises(InputError, match="at most 16 times"):
        design_farrow(1, Fraction(1, 17), 0.01, 40, 1, False)
    with pytest.raises(InputError, match="passband"):
        design_farrow(1, Fraction(3, 2), 0.5, 40, 1, False)
    with pytest.raises(UnmetError, match="no Farrow kernel"):
        design_farrow(1, Fraction(3, 2), 0.499, 90, 0.1, False)
    with pytest.raises(UnmetError, match=r"a clock of at least 0\.048 MHz"):
        resampler(44101, 48000, {"clock": 30e3})
    with pytest.raises(InputError, match="no exact result"):
        resampler(44101, 48000, {"output": {"bits": "full"}})


@pytest.mark.parametrize("seed", [*range(6), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(6, 80))])
def test_random_specs(seed):
    assert_verified(random_spec(np.random.default_rng(seed)))
