"""What a manifest's stages do to a signal, by NumPy and SciPy alone, with a bound on how far a core may stray.

Nothing here comes from hdlgen. Signals are real values, not codes, with a row for each instant and a column for each
channel.
"""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, log2, sqrt
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import signal

Keys = dict[str, Any]
Values = NDArray[Any]

# In each stage's last bits, for each part. The manual states them.
_FFT_STEPS = 3.25
_IIR_STEPS = 1.5
_CORDIC_STEPS = 1.5
# Those that the manual gives as noise, or for each core.
_NOISY_STEPS = 8


@dataclass(frozen=True)
class Ideal:
    """One stage's exact result. It magnifies an error by `gain` at most, and adds `steps` last bits and `error`."""

    values: Values
    gain: float
    steps: float = 1
    error: float = 0


def ideal(stage: Keys, values: Values, rate: Fraction) -> Ideal | None:
    """None for a stage whose result the manifest does not fix."""
    if "branches" in stage:
        return _farrow(stage, values)
    if "sos" in stage:
        return _recursive(stage, values)
    if stage["kind"] in _BY_KIND:
        return _BY_KIND[stage["kind"]](stage, values)
    if "order" in stage:
        return _cic(stage, values)
    if "taps" in stage:
        return _convolved(stage, _taps(stage), values, _NOISY_STEPS if "size" in stage else 1)
    return _mixed(stage, values, rate) if stage["kind"] == "mix" else None


def _taps(stage: Keys) -> Values:
    taps = np.array(stage["taps"], float)
    return (taps + 1j * np.array(stage["taps_imag"], float) if "taps_imag" in stage else taps) / 2.0 ** stage["frac"]


def _convolved(stage: Keys, taps: Values, values: Values, steps: float) -> Ideal:
    up, down = stage["up"], stage["down"]
    padded = np.pad(values, ((0, down + 1), (0, 0)))
    result = signal.upfirdn(taps, padded, up, down, axis=0)[: -(-len(values) * up // down)]
    return Ideal(result, max(np.abs(taps[phase::up]).sum() for phase in range(up)), steps)


def _cic(stage: Keys, values: Values) -> Ideal:
    taps = np.ones(1)
    for _ in range(stage["order"]):
        taps = np.convolve(taps, np.ones(stage["up"] * stage["down"] * stage["delay"]))
    steps = _NOISY_STEPS if "pruned" in stage["architecture"] else 1
    return _convolved(stage, taps / taps.sum() * stage["gain"] * stage["up"], values, steps)


def _recursive(stage: Keys, values: Values) -> Ideal:
    def filtered(samples: Values) -> Values:
        real = signal.sosfilt(stage["sos"], samples, axis=0)
        return real + 1j * signal.sosfilt(stage["sos_imag"], samples, axis=0) if "sos_imag" in stage else real

    gain = np.abs(filtered(signal.unit_impulse(len(values)))).sum()
    return Ideal(filtered(values)[:: stage["down"]], gain, _NOISY_STEPS if stage.get("noise_lsb") else _IIR_STEPS)


def _farrow(stage: Keys, values: Values) -> Ideal:
    up, down, phases = stage["up"], stage["down"], 1 << stage["phase_bits"]
    times = [divmod(output * down, up) for output in range(-(-len(values) * up // down))]
    inputs = [whole for whole, _ in times]
    fraction = np.array([(part * phases // up + 0.5) / phases for _, part in times])[:, None]
    branches = np.array(stage["branches"], float) / 2.0 ** stage["frac"]
    terms = (
        signal.lfilter(taps, 1, values, axis=0)[inputs] * (2 * fraction - 1) ** power
        for power, taps in enumerate(branches)
    )
    return Ideal(sum(terms), np.abs(branches).sum(), 1 + len(branches) / 2)


def _mixed(stage: Keys, values: Values, rate: Fraction) -> Ideal:
    turns = stage["frequency"] / float(rate)
    if "frequency_word" in stage:
        turns = stage["frequency_word"] / 2 ** stage["frequency_bits"]
    wave = stage["amplitude"] * np.exp(1j * (2 * np.pi * turns * np.arange(len(values)) + stage["phase"]))
    result = values * wave[:, None]
    # No one spur passes the level, but all of a table's may line up.
    stray = stage["amplitude"] * 10 ** (-stage["spur_db"] / 20) * 2 * sqrt(stage.get("period", 1))
    result = result if stage["output"]["complex"] else result.real
    return Ideal(result, stage["amplitude"] + stray, error=stray * np.abs(values).max())


def _frames(values: Values, size: int) -> Values:
    return values[: len(values) // size * size].reshape(-1, size, values.shape[1])


def _fft(stage: Keys, values: Values) -> Ideal:
    size, frames = stage["size"], _frames(values, stage["size"])
    reversal = [int(f"{index:0{ceil(log2(size))}b}"[::-1], 2) for index in range(size)]
    frames = frames[:, reversal] if stage["input_order"] == "bit_reversed" else frames
    if window := stage.get("window"):
        frames = frames * signal.get_window((window, stage["beta"]) if window == "kaiser" else window, size)[:, None]
    bins = (np.fft.ifft if stage["inverse"] else np.fft.fft)(frames, axis=1)
    if stage.get("one_sided"):
        bins[:, 0] += 1j * bins[:, size // 2].real
        bins = bins[:, : size // 2]
    bins = bins[:, reversal] if stage["order"] == "bit_reversed" else bins
    return Ideal(bins.reshape(-1, values.shape[1]), 1 if stage["inverse"] else size, _FFT_STEPS)


def _by_spectrum(spectrum: Values, values: Values) -> Ideal:
    result = np.fft.ifft(np.fft.fft(_frames(values, len(spectrum)), axis=1) * spectrum[:, None], axis=1)
    return Ideal(result.reshape(-1, values.shape[1]), np.abs(np.fft.ifft(spectrum)).sum(), _NOISY_STEPS)


def _circular(stage: Keys, values: Values) -> Ideal:
    return _by_spectrum(np.fft.fft(_taps(stage), stage["size"]), values)


def _frame_analytic(stage: Keys, values: Values) -> Ideal:
    return _by_spectrum(np.fft.fft(signal.hilbert(signal.unit_impulse(stage["size"]))), values)


def _held(stage: Keys, values: Values) -> Ideal | None:
    period = stage["period"]
    return Ideal(values[np.arange(len(values)) // period * period], 1) if period else None


def _quantized(stage: Keys, values: Values) -> Ideal:
    """A shaper of order n puts out its error's n-th difference."""
    steps = (1 + (stage["dither"] != "none")) * 2 ** stage["noise_shaping"]
    return Ideal(values, 1, 0, steps * stage["step"] * sqrt(2))


def _magnitude(stage: Keys, values: Values) -> Ideal | None:
    """Near zero, a phase is at the mercy of the errors before it."""
    return None if stage["output"]["complex"] else Ideal(np.abs(values), 1, _CORDIC_STEPS)


_BY_KIND = {
    "fft": _fft,
    "circular": _circular,
    "frame_analytic": _frame_analytic,
    "sample_hold": _held,
    "quantizer": _quantized,
    "envelope": _magnitude,
}
