import math

import numpy as np
import pytest
from scipy import signal

import hdlgen
from hdlgen.explore.quality import compare, quality_of

TAPS = [0.0312, -0.117, 0.2903, 0.4411, 0.1777, -0.0623]


def core_of(*stages, **keys):
    return hdlgen.generate(hdlgen.load({"sample_rate": 2, "clock": 200, "stage": list(stages), **keys}))


@pytest.mark.parametrize(
    ("stage", "keys"),
    [
        ({"kind": "fir", "taps": TAPS}, {}),
        ({"kind": "fir", "taps": TAPS, "gain": 20}, {"channels": 2}),
        ({"kind": "fir", "taps": TAPS}, {"input": {"code": "offset_binary"}}),
        ({"kind": "fir", "taps": TAPS}, {"input": {"bits": 64, "complex": True}}),
        ({"kind": "decimate", "factor": 3, "taps": list(signal.firwin(31, 0.1))}, {"input": {"bits": 1}}),
        ({"kind": "mix", "frequency": 0.317}, {}),
    ],
)
def test_one_rounding_gives_the_textbook_snr(stage, keys):
    core = core_of(stage, output={"bits": 9}, **keys)
    assert quality_of(core)["snr_db"] == pytest.approx(6.02 * 9 + 1.76, abs=0.5)


def test_rounding_between_stages_adds_its_noise():
    core = core_of({"kind": "fir", "taps": TAPS, "output_frac": 9}, {"kind": "fir", "taps": TAPS})
    noise = (2.0**-18 * np.sum(np.square(TAPS)) + 2.0**-30) / 12
    assert quality_of(core)["snr_db"] == pytest.approx(10 * math.log10(0.5 / noise), abs=0.5)


def test_an_exact_core_has_no_error_and_an_envelope_no_snr():
    exact = core_of({"kind": "fir", "taps": [1, 3, -2]}, output={"bits": "full"})
    assert quality_of(exact) == {"accuracy_db": math.inf, "snr_db": math.inf}
    assert "snr_db" not in quality_of(core_of({"kind": "envelope"}, input={"bits": 8, "complex": True}))


def test_accuracy_and_the_mask_agree_with_scipy():
    def response(core):
        stage = core.manifest()["stages"][0]
        return signal.freqz(np.array(stage["taps"]) / 2 ** stage["frac"], worN=8192, fs=2, include_nyquist=True)

    coarse = core_of({"kind": "fir", "taps": TAPS, "coefficient_bits": 6})
    ideal = signal.freqz(TAPS, worN=8192, include_nyquist=True)[1]
    moved = np.abs(response(coarse)[1] - ideal).max() / np.abs(ideal).max()
    assert quality_of(coarse)["accuracy_db"] == pytest.approx(-20 * np.log10(moved), abs=0.05)

    masked = core_of({"kind": "fir", "passband": 0.2, "stopband": 0.6, "ripple_db": 1, "attenuation_db": 30})
    hz, gains = response(masked)
    quality = quality_of(masked)
    assert quality["attenuation_db"] == pytest.approx(-20 * np.log10(np.abs(gains[hz >= 0.6]).max()), abs=0.05)
    assert "accuracy_db" not in quality


def test_only_a_material_difference_counts():
    usual = {"ripple_db": 0.1, "snr_db": 90.0}
    assert compare({"ripple_db": 0.105, "snr_db": 90.9}, usual) == (False, False)
    assert compare({"ripple_db": 0.05, "snr_db": 89.5}, usual) == (True, False)
    assert compare({"ripple_db": 0.2, "snr_db": math.inf}, usual) == (True, True)
    assert compare({"snr_db": math.inf}, {"snr_db": math.inf}) == (False, False)
