"""The frequency response of the simulated hardware, held to the design's and to its masks."""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import NDArray

from hdlgen.findings import Finding
from hdlgen.fixed.samples import Samples
from hdlgen.verify.pinned import inner_steps
from hdlgen.verify.tones import Complexes, Probe

if TYPE_CHECKING:
    from hdlgen.core import Core

Reals = NDArray[np.float64]

_DEVIATIONS = 6
_NEIGHBOURS = 16
# A signal of fewer steps than this, RMS, has rounding errors that follow the signal and are not like noise.
_BUSY_STEPS = 16
# Noise past this many steps, and this share of the strongest tone, is a fault and no excuse for one.
_MOST_NOISE_STEPS = 4
_MOST_NOISE_SHARE = 1e-3


@dataclass(frozen=True)
class Measurement:
    """At each of `hz`, rounding may have moved `response` by up to `allowance` from the hardware's true one."""

    hz: Reals
    response: Complexes
    allowance: Reals


def measure_response(core: "Core", probe: Probe, output: Samples) -> Measurement:
    period = output.values[:: core.channels][probe.start : probe.start + len(probe.spectrum)].astype(np.float64)
    wave = period[:, 0] + 1j * period[:, 1] if core.output.complex else period[:, 0]
    error = np.fft.fft(wave, norm="forward") - probe.spectrum
    step = 0.0 if core.spec.output.bits == "full" else math.sqrt(core.output.parts)
    # Errors are like noise only if they do not depend on the sign, and both ends of the core use many codes.
    busy = min(np.linalg.norm(probe.spectrum[1:]), probe.values.astype(np.float64).std()) >= _BUSY_STEPS
    noiselike = busy and core.spec.output.rounding not in ("toward_zero", "half_away")
    allowance = _allowance(probe, error, step) + (0.0 if noiselike else step) + _folded_input_noise(core, probe)
    allowance += inner_steps(core) / 2
    return Measurement(probe.hz, probe.response + error[probe.bins] / probe.drive, allowance / np.abs(probe.drive))


def _folded_input_noise(core: "Core", probe: Probe) -> float:
    """In output steps. Where rate changes cancel, the input's own rounding also takes paths that no response shows."""
    if core.cascade.up == core.up:
        return 0.0
    gain = 2.0 ** (core.output.frac - core.input.frac) * float(np.abs(probe.response).max())
    return _DEVIATIONS * gain * math.sqrt(core.cascade.up / (12 * len(probe.spectrum)))


def _allowance(probe: Probe, error: Complexes, step: float) -> Reals:
    """In output steps. Rounding inside the core shows in the bins where no tone is, so it is measured there."""
    tones = np.abs(probe.spectrum[probe.bins])
    power = np.abs(error[probe.silent]) ** 2
    around = np.searchsorted(probe.silent, probe.bins)[:, None] + np.arange(_NEIGHBOURS) - _NEIGHBOURS // 2
    local = np.sqrt(power[around % len(power)].mean(axis=1))
    # A few bins may be quiet by chance, so the noise is never taken as below an even spread of the output's own.
    noise = _DEVIATIONS * np.maximum(local, step / math.sqrt(12 * len(error)))
    noise = np.minimum(noise, _MOST_NOISE_STEPS + _MOST_NOISE_SHARE * tones.max())
    # Rounding toward zero inside shrinks the whole signal by about its own noise, which the tones share by their size.
    level = float(np.linalg.norm(probe.spectrum[1:]))
    shrinking = 3 * min(math.sqrt(power.mean() * len(error)), _MOST_NOISE_STEPS)
    shrunk = tones * shrinking / max(level, _BUSY_STEPS)
    arithmetic = 1e-9 * np.abs(probe.spectrum).max()
    return noise + shrunk + arithmetic


def judge_response(core: "Core", designed: Complexes, measured: Measurement) -> list[Finding]:
    peak = float(np.abs(designed).max())
    if not measured.allowance.min() < peak / 2:
        return [Finding("measured response", "not measured: the output's steps are too coarse")]
    distance = np.abs(measured.response - designed)
    worst = int(np.argmax(distance / measured.allowance))
    if distance[worst] > measured.allowance[worst]:
        got, due = measured.response[worst], designed[worst]
        achieved = (
            f"at {measured.hz[worst]:.6g} Hz: expected {_polar(due)}, got {_polar(got)}, "
            f"{distance[worst] / measured.allowance[worst]:.3g} times the allowance for rounding"
        )
        findings = [Finding("measured response", achieved, "as designed", False)]
    else:
        floor = _decibels(float(measured.allowance.min()) / peak)
        achieved = f"as designed at {len(measured.hz)} frequencies, resolved down to {floor:.0f} dB"
        findings = [Finding("measured response", achieved, "as designed", True)]
    return findings + _judge_masks(core, measured)


def _judge_masks(core: "Core", measured: Measurement) -> list[Finding]:
    findings = []
    for view in core.masks:
        if not view.whole:
            continue
        mask, place = view.mask.scaled(view.gain), measured.hz / view.nyquist
        covered = (place <= 1) & (place >= (-1 if mask.bands[0].low < 0 else 0))
        lower, upper = np.zeros(len(place)), np.full(len(place), math.inf)
        for band in mask.bands:
            inside = (band.low <= place) & (place <= band.high)
            lower[inside] = np.maximum(lower[inside], band.lower)
            upper[inside] = np.minimum(upper[inside], band.upper)
        upper[covered & np.isinf(upper)] = mask.limit
        size = np.abs(measured.response) * mask.rest(place)
        excess = np.maximum(lower - size, size - upper) - measured.allowance
        worst = int(np.argmax(excess))
        achieved = f"inside at {covered.sum()} frequencies, allowing for rounding"
        if excess[worst] > 0:
            limit = upper[worst] if size[worst] > upper[worst] else lower[worst]
            achieved = (
                f"{_decibels(size[worst]):.4g} dB at {measured.hz[worst]:.6g} Hz, "
                f"where the limit is {_decibels(limit):.4g} dB"
            )
        if covered.any():
            findings.append(Finding(f"measured mask, {view.label}", achieved, "inside", bool(excess[worst] <= 0)))
    return findings


def _decibels(ratio: float) -> float:
    return 20 * math.log10(max(ratio, 1e-20))


def _polar(response: complex) -> str:
    return f"{_decibels(abs(response)):.4g} dB at {np.angle(response, deg=True):.1f}°"
