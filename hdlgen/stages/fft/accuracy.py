"""The trial that holds a stage on frames to floating point."""

from collections.abc import Callable
from dataclasses import dataclass

import numpy as np
from numpy.typing import NDArray

from hdlgen.findings import Finding, Trial
from hdlgen.fixed.formats import Format, Range
from hdlgen.fixed.narrowing import Narrowing
from hdlgen.fixed.samples import Integers, Samples, integer_type
from hdlgen.model.fft import bit_reversed, to_frames, to_stream
from hdlgen.stages.base import Complex, Setting

# In last bits: (RMS, worst). Rounding that is not to nearest is biased by half a bit on each part.
_NEAREST_LIMITS, _DIRECTED_LIMITS = (0.5, 2.5), (1.0, 3.25)
_NOISE_SAMPLES = 2048
_QUIET = 2**-7


@dataclass(frozen=True)
class Reference:
    """`exact` takes real values as (frame, channel, place), in natural order. The limits hold if `promised`."""

    name: str
    size: int
    exact: Callable[[Complex], Complex]
    reversed_input: bool = False
    promised: bool = False


@dataclass(frozen=True)
class Errors:
    """Each output's error in last bits, by (frame, channel, place). It is NaN where the exact result overflows."""

    sizes: NDArray[np.float64]
    floor: NDArray[np.float64]  # what rounding the exact result would leave
    noisy_frames: int

    def rms(self, sizes: NDArray[np.float64]) -> float:
        kept = sizes[: self.noisy_frames]
        return float(np.sqrt(np.nansum(kept**2) / max(np.isfinite(kept).sum(), 1)))

    def findings(self, reference: Reference, narrowing: Narrowing) -> list[Finding]:
        if np.isnan(self.sizes).all():
            return [Finding(f"against {reference.name}", "not measured: every result overflows")]
        rms, worst = self.rms(self.sizes), float(np.nanmax(self.sizes))
        place = np.nanargmax(self.sizes) % self.sizes.shape[2]
        labels = f"against {reference.name}: RMS error", f"against {reference.name}: worst error"
        told = f"{rms:.3f} of a last bit", f"{worst:.2f} last bits, at place {place} of its frame"
        if not reference.promised:
            return [Finding(*line) for line in zip(labels, told, strict=True)]
        most_rms, most = _NEAREST_LIMITS if narrowing.to_nearest else _DIRECTED_LIMITS
        # Where exact results fall on ties, no rounding can do better.
        most_rms = max(most_rms, self.rms(self.floor) * 1.05)
        return [
            Finding(labels[0], told[0], f"≤ {most_rms:.3g}", rms <= most_rms),
            Finding(labels[1], told[1], f"≤ {most:g}", worst <= most),
        ]


def hard_frames(size: int, channels: int, source: Format, values: Range) -> tuple[Integers, int]:
    """Frames in natural order, and how many of the first are noise: loud, of extreme codes, and quiet.

    The rest are steady, a tone in bin 1, the signs of tones, and an impulse. These line the roundings' errors up.
    """
    random, count = np.random.default_rng(size), max(_NOISE_SAMPLES // (3 * size * channels), 1)
    loud, extreme, quiet = random.uniform(-1, 1, (3, count, channels, size, 2))
    turns = 2 * np.pi * np.arange(size) / size
    tones = [np.column_stack([np.cos(k * turns + 1e-9), np.sin(k * turns + 1e-9)]) for k in (1, max(size // 8, 1))]
    steady = np.ones((size, 2))
    shapes = [-steady, steady * [0.3137, -0.7211], tones[0], np.sign(tones[1]), np.sign(tones[0]) * 0.577]
    shapes.append(steady * (np.arange(size) == 1)[:, None])
    levels = np.concatenate([loud, np.sign(extreme), quiet * _QUIET, np.repeat(np.array(shapes)[:, None], channels, 1)])
    scaled = np.rint((values.low + values.high + levels[..., : source.parts] * (values.high - values.low)) / 2)
    whole = np.vectorize(int, [object])(scaled) if source.bits > 52 else scaled.astype(np.int64)
    return whole.clip(values.low, values.high).astype(integer_type(source.bits + 1)), 3 * count


def errors_of(
    reference: Reference, frames: Integers, source: Format, result: Samples, output: Format, *, exponents: bool = False
) -> NDArray[np.float64]:
    """The errors of `result`, stacked on those of perfect rounding."""
    exact = reference.exact(_complex(frames) * 2.0 ** (output.frac - source.frac))
    given = _complex(to_frames(result.values, exact.shape[2], exact.shape[1]))
    if exponents and result.user is not None:
        exact = exact / 2.0 ** to_frames(result.user[:, None], exact.shape[2], exact.shape[1])[..., 0].astype(float)
    parts = np.array([exact.real, exact.imag][: output.parts])
    # Near the ends of the range an error of a bit or two may wrap.
    margin = min(3, output.range.high // 4)
    fits = ((parts >= output.range.low + margin) & (parts <= output.range.high - margin)).all(axis=0)
    return np.where(fits | exponents, np.abs([given - exact, np.rint(exact) - exact]), np.nan)


def accuracy_trial(reference: Reference, setting: Setting, narrowing: Narrowing, *, exponents: bool = False) -> Trial:
    frames, noisy = hard_frames(reference.size, setting.budget.channels, setting.input, setting.range)

    def judge(result: Samples) -> list[Finding]:
        sizes, floor = errors_of(reference, frames, setting.input, result, narrowing.output, exponents=exponents)
        return Errors(sizes, floor, noisy).findings(reference, narrowing)

    stream = to_stream(bit_reversed(frames) if reference.reversed_input else frames)
    return Trial("noise, tones and full scale", stream, judge)


def modelled_error(
    reference: Reference, setting: Setting, narrowing: Narrowing, model: Callable[[Integers], Samples]
) -> Finding:
    """The same trial's errors, from the model of a stage that takes frames in natural order."""
    frames, noisy = hard_frames(reference.size, 1, setting.input, setting.range)
    sizes, floor = errors_of(reference, frames, setting.input, model(frames), narrowing.output)
    told = "; worst ".join(line.achieved for line in Errors(sizes, floor, noisy).findings(reference, narrowing))
    return Finding(f"RMS error from {reference.name}", f"{told} (modelled)")


def _complex(frames: Integers) -> Complex:
    values: Complex = frames.astype(float) @ np.array([1, 1j])[: frames.shape[3]]
    return values
