"""Inputs whose right answer is known in floating point, so that the hardware is held to more than its own model."""

from fractions import Fraction
from math import lcm, pi

import numpy as np
from numpy.typing import NDArray

from hdlgen.design.mask import decibels
from hdlgen.findings import Finding, Trial
from hdlgen.fixed.narrowing import Narrowing
from hdlgen.fixed.samples import Integers, Samples, integer_type
from hdlgen.stages.base import Setting

_CARRIER_SAMPLES = 256
_CIRCLE_POINTS = 24
_FLOAT_PRECISION = 2.0**-48


def _rounding_error(narrowing: Narrowing) -> float:
    return 0.5 if narrowing.to_nearest else 1.0


def _inside(ideal: NDArray[np.float64], narrowing: Narrowing, margin: float) -> NDArray[np.bool_]:
    room = narrowing.output.range
    return (ideal >= room.low + margin) & (ideal <= room.high - margin)


def carrier_trial(
    setting: Setting, narrowing: Narrowing, frequency: Fraction, phase: Fraction, amplitude: float, spur: float
) -> Trial:
    """A constant comes out as the oscillator itself, and the spectrum of what differs from a pure tone is its spurs."""
    budget, source, output = setting.budget, setting.input, narrowing.output
    block = lcm(budget.instants, frequency.denominator if frequency.denominator <= 2 * _CARRIER_SAMPLES else 1)
    count = -(-_CARRIER_SAMPLES // block) * block
    level = setting.range.high * 7 // 8 or setting.range.high or setting.range.low
    values: Integers = np.zeros((count * budget.channels, source.parts), integer_type(setting.range.signed_bits))
    values[:, 0] = level
    size = level * amplitude * 2.0 ** (output.frac - source.frac)
    tone = size * np.exp(2j * pi * np.array([float((phase + frequency * step) % 1) for step in range(count)]))
    ideal = np.column_stack([tone.real, tone.imag][: output.parts])

    def judge(result: Samples) -> list[Finding]:
        rounding = 2 * _rounding_error(narrowing) * (narrowing.drop > 0)
        if not _inside(ideal, narrowing, abs(size) * spur).all() or abs(size) <= 4 * rounding:
            return [Finding("measured spurs", "not measured: the output does not hold a clean tone")]
        error = result.values[:: budget.channels].astype(float) - ideal
        lines = np.fft.fft(error @ [1, 1j] if output.complex else 2 * error[:, 0], norm="forward")
        worst, allowed = np.abs(lines).max() / abs(size), spur + rounding / abs(size) + _FLOAT_PRECISION
        achieved = f"{-decibels(worst):.1f} dB down" if worst > _FLOAT_PRECISION else "none"
        asked = f"≥ {-decibels(allowed):.1f} dB" + " with the output's rounding" * bool(rounding)
        return [Finding("measured spurs", achieved, asked, bool(worst <= allowed))]

    return Trial("a constant, to hear the oscillator", values, judge)


def circles_trial(setting: Setting, magnitude: Narrowing, phase_bits: int) -> Trial:
    """Points on ever smaller circles, down to the smallest codes."""
    span, source = setting.range, setting.input
    radii = span.peak * 0.5 ** np.linspace(0, span.bits - 1, 8)
    points = np.outer(radii, np.exp(2j * pi * np.arange(_CIRCLE_POINTS) / _CIRCLE_POINTS)).ravel()
    points *= np.exp(1j * np.arange(len(points)) * (np.arange(len(points)) % 2))
    codes = [[min(max(round(part), span.low), span.high) for part in (point.real, point.imag)] for point in points]
    block = lcm(setting.budget.channels, setting.budget.lanes)
    values: Integers = np.resize(np.array(codes, integer_type(span.signed_bits)), (-(-len(codes) // block) * block, 2))
    signal = values.astype(float) @ [1, 1j]
    sizes = np.abs(signal) * 2.0 ** (magnitude.output.frac - source.frac)

    def judge(result: Samples) -> list[Finding]:
        got, turn = result.values.astype(float), 2.0**phase_bits
        errors = {"magnitude": np.abs(got[:, 0] - sizes)[_inside(sizes + 1, magnitude, 0)].max(initial=0)}
        if phase_bits:
            errors["phase"] = np.abs(
                (got[:, 1] - np.angle(signal) / (2 * pi) * turn + turn / 2) % turn - turn / 2
            ).max()
        allowed = 0.5 + _rounding_error(magnitude) + _FLOAT_PRECISION * max(sizes.max(), turn)
        return [
            Finding(f"measured {name} error", f"{error:.2f} of a last bit", f"≤ {allowed:.2g}", bool(error <= allowed))
            for name, error in errors.items()
        ]

    return Trial("circles", values, judge)
