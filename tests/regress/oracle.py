"""Holds a core to what it states: its output, read by the manifest's formats, is the stages' result times its gain."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, sqrt
from typing import TYPE_CHECKING

import numpy as np

from tests.regress.reference import Keys, Values, ideal

if TYPE_CHECKING:
    from hdlgen.core import Core

_OUTPUTS = 200
_MOST_INSTANTS = 20_000
# A comparison that would pass a result this share off tells nothing.
_TELLING = 0.25
_ROUNDING_OF_FLOATS = 1e-11


class OracleError(Exception):
    """The core departs from what it states."""


@dataclass(frozen=True)
class Expected:
    """No output may be further than `bound` from `values`, provided that they `fit` every stage's format."""

    values: Values
    bound: float
    fit: bool


def hold_to_oracle(core: "Core") -> bool:
    """False if it cannot be judged: a stage has no reference, or no signal fits and stands clear of the rounding."""
    manifest = core.manifest()
    stages = _with_keys_left_out(core, manifest["stages"])
    instants = min(2 * core.memory + ceil(_OUTPUTS * core.down / core.up), _MOST_INSTANTS)
    instants += -instants % core.input_block
    _check_gain(core, stages, instants)
    for halvings in range(min(core.input.bits, 24)):
        codes = _noise(manifest, instants, 0.5**halvings)
        expected = _expected(stages, _meaning(codes, manifest["input"], core.channels), core.sample_rate)
        if expected is None:
            return False
        if expected.fit:
            return _compare(core, codes, expected)
    return False


def _with_keys_left_out(core: "Core", stages: list[Keys]) -> list[Keys]:
    """Kaiser's β and an IIR's noise are in the spec alone."""
    keys = {kind: iter([each for each in core.spec.stages if each.kind == kind]) for kind in ("fft", "iir")}
    own = [next(keys[stage["kind"]], None) if stage["kind"] in keys else None for stage in stages]
    return [
        {name: getattr(given, name, None) for name in ("beta", "noise_lsb")} | stage
        for stage, given in zip(stages, own, strict=True)
    ]


def _codes(form: Keys) -> tuple[int, int]:
    half = 1 << form["bits"] - 1
    return (-half, half - 1) if form["signed"] else (0, 2 * half - 1)


def _noise(manifest: Keys, instants: int, level: float) -> Values:
    form = manifest["input"]
    low, high = (end + form.get("offset", 0) for end in _codes(form))
    shape = (instants * manifest["channels"], 1 + form["complex"])
    codes = np.random.default_rng(0).uniform(low * level, high * level, shape) - form.get("offset", 0)
    return np.vectorize(round, otypes=[object])(codes).clip(*_codes(form))


def _meaning(codes: Values, form: Keys, channels: int) -> Values:
    numbers = np.array(codes, float)
    numbers = numbers + (numbers < 0) * (form.get("code") == "ones_complement") + form.get("offset", 0)
    values = (numbers[:, 0] + 1j * numbers[:, 1] if form["complex"] else numbers[:, 0]) / 2.0 ** form["frac"]
    return values[: len(values) // channels * channels].reshape(-1, channels)


def _expected(stages: list[Keys], values: Values, sample_rate: float) -> Expected | None:
    bound, fit, rate = 0.0, True, Fraction(sample_rate)
    for stage in stages:
        form, step = stage["output"], ideal(stage, values, rate)
        if step is None or "most_exponent" in stage or not step.values.size:
            return None
        values, rate = step.values if form["complex"] else step.values.real, rate * stage["up"] / stage["down"]
        own = step.steps * 2.0 ** -form["frac"] * sqrt(1 + form["complex"])
        bound = bound * step.gain + own + step.error + _ROUNDING_OF_FLOATS * np.abs(values).max()
        low, high = ((end + form.get("offset", 0)) / 2.0 ** form["frac"] for end in _codes(form))
        parts = np.stack([values.real, values.imag])
        fit = fit and low <= parts.min() - bound and parts.max() + bound <= high
    return Expected(values, bound, fit)


def _compare(core: "Core", codes: Values, expected: Expected) -> bool:
    form = core.manifest()["output"]
    got = _meaning(core.run(codes.astype(np.int64) if core.input.bits < 60 else codes).values, form, core.channels)
    if not len(expected.values) / 2 <= len(got) <= len(expected.values):
        raise OracleError(f"{len(got)} outputs came for each channel, where {len(expected.values)} are due")
    due = expected.values[: len(got)]
    errors = np.abs(got - due)
    if errors.max() > expected.bound:
        at = np.unravel_index(errors.argmax(), errors.shape)
        raise OracleError(
            f"output {at[0]} of channel {at[1]} stands for {got[at]:.9g}, where SciPy gives {due[at]:.9g} "
            f"and rounding explains {expected.bound:.3g}"
        )
    return bool(expected.bound < _TELLING * np.abs(due).max())


def _check_gain(core: "Core", stages: list[Keys], instants: int) -> None:
    """Where every stage passes 0 Hz by its keys, a constant comes out at the scale asked for, times `gain`."""
    asked, tolerance_db = core.manifest()["gain"], 1e-3
    for keys in core.spec.stages:
        passband, stopband = getattr(keys, "passband", None), getattr(keys, "stopband", None) or np.inf
        masked = keys.kind in ("fir", "iir", "decimate", "interpolate", "resample") and isinstance(passband, float)
        if keys.kind not in ("cic", "dac") and not (masked and passband < stopband):
            return
        gain = getattr(keys, "gain", 1.0)
        asked *= 1.0 if gain == "any" else gain
        # A rate changer's ripple defaults to 0.1 dB; its images of 0 Hz leave the mean a little unsettled.
        tolerance_db += (getattr(keys, "ripple_db", None) or 0.1) * 0.6
    expected = _expected(stages, np.ones((instants, 1)), core.sample_rate)
    if expected is None:
        return
    level = float(np.mean(expected.values[-_OUTPUTS:].real))
    if level / asked <= 0 or abs(20 * np.log10(level / asked)) > tolerance_db:
        raise OracleError(f"a constant comes out {level:.6g} times as large, where the stated gain gives {asked:.6g}")
