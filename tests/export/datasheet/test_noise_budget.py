"""The noise budget, against the error of the model from the same chain in floating point."""

import numpy as np
import pytest
from scipy import signal

from hdlgen.export.datasheet.noise import input_noise, noise_budget
from hdlgen.export.datasheet.steps import steps_of
from hdlgen.model.codes import decode
from tests.datasheets import COMPLEX, core_of

LOW = {"kind": "fir", "length": 21, "cutoff": 3000}
HIGH = {"kind": "fir", "length": 21, "cutoff": 18000, "response": "highpass"}
IIR = {"kind": "iir", "method": "chebyshev1", "order": 4, "cutoff": 2000, "ripple_db": 1}
CIC = {"kind": "cic", "decimate": 12, "order": 4}
COARSE = {"output_frac": 10}
FINE = {"output": {"bits": 20}}
CASES = {
    **{mode: ([LOW], {"output": {"rounding": mode}}) for mode in ("half_even", "half_up", "floor", "toward_zero")},
    "one bit dropped": ([{"kind": "fir", "taps": [0.5, 0.5]}], {}),
    "even taps": ([{"kind": "fir", "taps": [64, 128, -64], "coefficient_frac": 8}], {}),
    "an exact phase": ([{"kind": "interpolate", "factor": 2, "taps": [0.3, 1.0, 0.7]}], {}),
    "an exact part": ([{"kind": "analytic", "method": "kaiser", "length": 31}], {}),
    "two filters": ([LOW, LOW], {}),
    "a pinned wire": ([LOW | COARSE, HIGH], {}),
    "a padded wire": ([{"kind": "fir", "taps": [1.0], "output_bits": 20}, {"kind": "fir", "taps": [0.5, 0.5]}], {}),
    "down and up": (
        [
            LOW | COARSE,
            {"kind": "decimate", "factor": 4, "length": 33, "cutoff": 4000},
            {"kind": "interpolate", "factor": 4, "length": 33, "cutoff": 4000},
        ],
        {},
    ),
    "a pruned CIC": ([CIC], {}),
    "a CIC with a delay of 2": ([CIC | {"delay": 2}], {"output": {"bits": 12}}),
    "a CIC's coloured noise": ([CIC | COARSE, {"kind": "fir", "length": 21, "cutoff": 300}], FINE),
    "a long interpolation": ([LOW | COARSE, {"kind": "cic", "interpolate": 300, "order": 3}], {}),
    "an IIR": ([IIR], {}),
    "a noisy IIR": ([IIR | {"noise_lsb": 2}], {}),
    "an IIR's coloured noise": ([IIR | {"noise_lsb": 2} | COARSE, LOW | {"cutoff": 1000}], FINE),
    "into a narrow IIR": ([LOW | COARSE, IIR | {"cutoff": 400}], FINE),
    "a shifted band": ([HIGH | COARSE, {"kind": "mix", "frequency": -20000}, LOW], COMPLEX),
    "a real mixer": ([HIGH | COARSE, {"kind": "mix", "frequency": 6000, "output": "real"}], {}),
    "an eighth-rate mixer": ([{"kind": "mix", "frequency": 6000}], {}),
    "a quantizer": ([{"kind": "quantizer", "bits": 10, "style": "mid_rise"}], {}),
    "dither": ([{"kind": "quantizer", "bits": 10, "dither": "triangular"}], {}),
    "shaped noise": ([{"kind": "quantizer", "bits": 8, "noise_shaping": 2, "dither": "triangular"}, LOW], {}),
    "a hold": ([LOW | COARSE, {"kind": "sample_hold", "period": 4}, HIGH], FINE),
    "a windowed FFT": ([LOW | {"output_frac": 6}, {"kind": "fft", "size": 64, "window": "hann"}], FINE),
    "an FFT": ([{"kind": "fft", "size": 256}], COMPLEX),
    "frames": ([HIGH | COARSE, {"kind": "frame_analytic", "size": 32}], {}),
    "an envelope": ([LOW | COARSE, {"kind": "envelope", "output": "magnitude"}], COMPLEX),
    "Farrow": ([{"kind": "resample", "output_rate": 44101, "passband": 4000, "attenuation_db": 40, "stages": 1}], {}),
}


def taps_of(stage):
    if stage["kind"] == "cic":
        boxcar = np.ones(stage["up"] * stage["down"] * stage["delay"])
        taps = np.polynomial.polynomial.polypow(boxcar / len(boxcar), stage["order"], maxpower=None)
        return taps * stage["gain"] * stage["up"]
    return (np.array(stage["taps"]) + 1j * np.array(stage.get("taps_imag", 0))) * 2.0 ** -stage["frac"]


def farrow(stage, values):
    up, down, steps = stage["up"], stage["down"], 2 ** stage["phase_bits"]
    newest, phases = np.divmod(np.arange(len(values) * up // down) * down, up)
    places = (2 * (phases * steps // up) + 1) / steps - 1
    branches = [signal.lfilter(np.array(taps) * 2.0 ** -stage["frac"], 1, values) for taps in stage["branches"]]
    return sum(branch[newest] * places**power for power, branch in enumerate(branches))


def exactly(stage, design, values):
    """One stage, with its quantised coefficients and no rounding."""
    match stage["kind"]:
        case "iir":
            return signal.sosfilt(stage["sos"], values)
        case "farrow":
            return farrow(stage, values)
        case "mix":
            cosines, sines = np.array(design.oscillator.waves) * 2.0**-design.oscillator.frac
            return values * np.resize(cosines + 1j * sines, len(values))
        case "quantizer":
            return values
        case "sample_hold":
            return np.repeat(values[:: stage["period"]], stage["period"])[: len(values)]
        case "fft":
            window = signal.get_window(stage["window"] or "boxcar", stage["size"])
            return np.fft.fft(values.reshape(-1, stage["size"]) * window).ravel()
        case "frame_analytic":
            return signal.hilbert(values.real.reshape(-1, stage["size"])).ravel()
        case "envelope":
            return np.abs(values)
    up, down = stage["up"], stage["down"]
    return signal.upfirdn(taps_of(stage), values, up, down)[: -(-len(values) * up // down)]


def in_floating_point(core, values):
    for stage, built in zip(core.manifest()["stages"], core.stages, strict=True):
        values = exactly(stage, built.design, values)
        values = values if stage["output"]["complex"] else values.real
    return values


def as_values(codes, form):
    return decode(codes, form).astype(float) @ np.array([1, 1j])[: form.parts] * 2.0**-form.decoded.frac


@pytest.mark.parametrize("case", CASES)
def test_the_total_is_the_models_error(case):
    stages, top = CASES[case]
    core = core_of(*stages, **top)
    count = 2048 if core.up > 100 * core.down else 16384 * -(-core.down // core.up)
    codes = np.random.default_rng(1).integers(-9000, 9000, (count, core.input.parts))
    given = as_values(core.run(codes).values, core.output)
    exact = in_floating_point(core, as_values(codes, core.input))
    errors = (given[: len(exact)] - exact[: len(given)])[300:] * 2.0**core.output.frac
    measured = np.sqrt(np.mean(np.abs(errors) ** 2) / core.output.parts)
    assert np.sqrt(noise_budget(steps_of(core)).total) == pytest.approx(measured, rel=0.06)


def test_sixteen_bits_give_the_usual_98_db():
    budget = noise_budget(steps_of(core_of(LOW)))
    assert budget.dbfs(budget.total) == pytest.approx(-(6.02 * 16 + 1.76), abs=0.02)


def test_the_inputs_own_rounding_meets_the_taps_energy():
    core = core_of(LOW, **FINE)
    energy = np.sum(np.abs(taps_of(core.manifest()["stages"][0])) ** 2)
    assert input_noise(noise_budget(steps_of(core))) == pytest.approx(energy / 12 * 4**4, rel=1e-3)


def test_an_exact_core_has_no_lines():
    assert not noise_budget(steps_of(core_of(LOW, CIC, output={"bits": "full"}))).lines


def test_the_budget_stops_at_a_modulator():
    budget = noise_budget(steps_of(core_of(LOW, {"kind": "dac", "sigma_delta": 2})))
    assert budget.before_modulator
    assert [line.point for line in budget.lines] == ["1. fir, output"]
    assert budget.bits == budget.frac + 1
