"""What the charts show, against SciPy and the model."""

import re

import numpy as np
import pytest
from scipy import signal

from hdlgen.export.datasheet import transients
from tests.datasheets import COMPLEX, MASK, charts_of, core_of, sample_core

LOPSIDED = {"kind": "fir", "taps": [9, 5, -3, 2, 1], "coefficient_frac": 4}
TAPS = np.array(LOPSIDED["taps"]) / 16


def curve(chart, name="quantised"):
    series = chart.named(name)
    return series.x, series.y


def sections(core):
    return np.array(core.manifest()["stages"][0]["sos"])


def numbers(text):
    return [float(each) for each in re.findall(r"-?\d+(?:\.\d+)?", text.replace("−", "-"))]


def test_a_firs_response_delay_impulse_and_step_are_scipys():
    charts = charts_of(core_of(LOPSIDED))
    hz, levels = curve(charts["Response"])
    np.testing.assert_allclose(10 ** (levels / 20), abs(signal.freqz(TAPS, worN=hz, fs=48000)[1]), atol=1e-12)
    hz, delays = curve(charts["Group delay"])
    np.testing.assert_allclose(delays, signal.group_delay((TAPS, 1), hz, fs=48000)[1], atol=1e-5)
    np.testing.assert_allclose(curve(charts["Impulse response"], "real"), [np.arange(5) / 48000, TAPS], atol=1e-12)
    np.testing.assert_allclose(curve(charts["Step response"], "real")[1], TAPS.cumsum())


def test_an_iirs_delay_step_and_poles_are_scipys():
    core = sample_core("iir")
    charts, rows = charts_of(core), sections(core)
    assert charts["Response"].x.log
    hz, delays = curve(charts["Group delay"])
    expected = sum(signal.group_delay((row[:3], row[3:]), hz, fs=48000)[1] for row in rows)
    np.testing.assert_allclose(delays, expected, rtol=1e-5)
    assert numbers(charts["Group delay"].caption)[:2] == pytest.approx([expected.min(), expected.max()], rel=1e-3)
    seconds, step = curve(charts["Step response"], "real")
    places = np.rint(seconds * 48000).astype(int)
    np.testing.assert_allclose(step, signal.sosfilt(rows, np.ones(places[-1] + 1))[places], atol=1e-4)
    x, y = curve(charts["Poles and zeros"], "poles")
    np.testing.assert_allclose(np.sort(x + 1j * y), np.sort(signal.sos2zpk(rows)[1]), atol=1e-9)


@pytest.mark.parametrize(("response", "remark"), [("lowpass", ""), ("highpass", "Only its start")])
def test_a_response_too_long_to_transform_is_still_true(monkeypatch, response, remark):
    core = core_of({"kind": "iir", "method": "butterworth", "order": 4, "cutoff": 2, "response": response})
    monkeypatch.setattr(transients, "_MOST_SAMPLES", 1 << 15)
    charts = charts_of(core)
    seconds, step = curve(charts["Step response"], "real")
    expected = signal.sosfilt(sections(core), np.ones(core.memory))
    np.testing.assert_allclose(step, np.interp(seconds * 48000, np.arange(core.memory), expected), atol=1e-3)
    assert remark in charts["Impulse response"].caption


def test_an_interpolators_step_is_the_models():
    core = core_of({"kind": "cic", "interpolate": 3, "order": 2}, LOPSIDED, output={"bits": "full"})
    seconds, step = curve(charts_of(core)["Step response"], "real")
    modelled = core.model(np.full(20, 2**14)) * 2.0 ** (1 - core.output.frac)
    np.testing.assert_allclose(step, modelled[: len(step)], atol=1e-12)
    np.testing.assert_allclose(np.diff(seconds), 1 / 144000)


def test_a_chains_stages_multiply_to_its_response():
    core = core_of({"kind": "cic", "decimate": 4, "order": 2}, LOPSIDED)
    charts = charts_of(core)
    taps = np.convolve(np.convolve([0.25] * 4, [0.25] * 4), np.kron(TAPS, [1, 0, 0, 0]))
    hz, levels = curve(charts["Response"])
    np.testing.assert_allclose(10 ** (levels / 20), abs(signal.freqz(taps, worN=hz, fs=48000)[1]), atol=1e-12)
    hz, levels = curve(charts["Each stage"], "stage-2")
    np.testing.assert_allclose(10 ** (levels / 20), abs(signal.freqz(TAPS, worN=hz, fs=12000)[1]), atol=1e-12)
    hz, delays = curve(charts["Group delay"])
    np.testing.assert_allclose(delays, signal.group_delay((taps, 1), hz, fs=48000)[1], atol=1e-4)


def test_a_long_cics_first_lobe_has_its_true_height():
    hz, levels = curve(charts_of(core_of({"kind": "cic", "decimate": 16384, "order": 4}))["Response"])
    assert levels[hz > 48000 / 16384].max() == pytest.approx(4 * -13.2615, abs=0.05)


@pytest.mark.parametrize(
    "core",
    [
        lambda: core_of({"kind": "fir", "gain": "any", **MASK}, **COMPLEX),
        lambda: sample_core("downconvert"),
        lambda: sample_core("dac"),
    ],
)
def test_the_response_keeps_out_of_the_drawn_mask(core):
    charts = charts_of(core())
    for chart in (charts["Response on the mask"], charts["Pass band"]):
        hz, levels = curve(chart)
        x, y = chart.x.place(hz), chart.y.place(levels)
        assert len(chart.keep_outs) >= 2
        for left, right, bottom, top in chart.keep_outs:
            inside = y[(left <= x) & (x <= right)]
            assert inside.max() <= bottom + 1e-6 if top == 1 else inside.min() >= top - 1e-6


def test_measured_points_are_drawn_only_on_the_whole_response():
    core, measured = core_of(LOPSIDED, {"kind": "fir", **MASK}), ([1000.0], [0.5])
    charts = charts_of(core, measured)
    np.testing.assert_allclose(curve(charts["Response"], "measured"), [[1000], [-6.0206]], atol=1e-4)
    assert "measured" not in [series.name for series in charts["Response on the mask"].series]


def test_image_rejection_is_the_ratio_of_the_two_sides():
    core = sample_core("analytic")
    charts, stage = charts_of(core), core.manifest()["stages"][0]
    assert charts["Response"].x.low == -24000
    hz, rejection = curve(charts["Image rejection"])
    taps = np.array(stage["taps"]) + 1j * np.array(stage["taps_imag"])
    wanted, image = (abs(signal.freqz(taps, worN=side * hz, fs=48000)[1]) for side in (1, -1))
    np.testing.assert_allclose(10 ** (-rejection / 20), image / wanted, atol=1e-9)


@pytest.mark.parametrize(("kind", "shift"), [("mix", 5123.4), ("ssb", 12000), ("downconvert", -10000), ("dac", 0)])
def test_a_spectrum_has_its_tone_where_it_belongs_at_half_of_full_scale(kind, shift):
    chart = charts_of(sample_core(kind))["Output spectrum, from the model"]
    tone, prefix = re.search(r"tone of (\S+)\s(k?)Hz", chart.caption.replace("−", "-")).groups()
    hz, levels = curve(chart)
    assert hz[levels.argmax()] == pytest.approx(float(tone) * (1000 if prefix else 1) + shift, abs=15)
    assert levels.max() == pytest.approx(-6.02, abs=0.6)


@pytest.mark.parametrize("keys", [{}, {"order": "bit_reversed"}, {"input_order": "bit_reversed"}, {"scaling": "block"}])
def test_an_ffts_tone_fills_one_bin(keys):
    core = core_of({"kind": "fft", "size": 64, **keys}, **COMPLEX)
    chart = charts_of(core)["One frame of output, from the model"]
    bins, levels = curve(chart)
    assert bins[levels.argmax()] == numbers(chart.caption)[0] * 1000 / 750
    assert levels.max() == pytest.approx(20 * np.log10(32 * 2.0 ** (core.output.frac - 15)), abs=0.01)
    assert np.sort(levels)[-2] < levels.max() - 60


def test_a_quantizers_staircase_has_every_level():
    given, levels = curve(charts_of(sample_core("quantizer"))["Transfer curve"])
    assert np.unique(levels).tolist() == [(step + 0.5) / 8 for step in range(-8, 8)]
    assert np.abs(levels - given).max() <= 1 / 16
