"""A rate change with its mask, and the steps that it can be split into. Frequencies here are in Hz.

A split is listed from the lower rate outwards, whichever way the signal flows: a decimator is an interpolator's
transpose, and has the same filters. The first step is sharp. Each later one has only to stop the images that the
steps before it leave round the multiples of its `near` rate; between those it need not care.
"""

from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from typing import Literal

import numpy as np

from hdlgen.design.length import estimate_length
from hdlgen.design.mask import Band, Mask
from hdlgen.design.response import Reals

# "flat" levels the pass band of all the steps beyond it, so those that are "loose" may droop.
Shape = Literal["flat", "loose", "half_band", "cic"]

# A sharp filter falls across its transition band at least as fast, in dB, as this power of the distance.
_FALL = 5
_NARROW = 1e-4


@dataclass(frozen=True)
class Step:
    """A filter at `spread` times the `near` rate, whose other side runs at 1/`thin` of that. A CIC has an `order`."""

    shape: Shape
    near: Fraction
    spread: int
    thin: int = 1
    order: int = 0

    @property
    def rate(self) -> float:
        return float(self.near * self.spread)

    @property
    def far(self) -> Fraction:
        return self.near * self.spread / self.thin


Split = tuple[Step, ...]


def transition_taps(first: float, second: float) -> float:
    """Taps, times the transition's share of the sample rate, between bands with these deviations."""
    bands = (Band(0, 0.5, 1, first), Band(0.5 + 2 * _NARROW, 1, 0, second))
    return (estimate_length(Mask(bands)) - 1) * _NARROW


def fold(hz: Reals, rate: float) -> Reals:
    """Where these frequencies lie once sampled at `rate`."""
    return np.asarray(np.abs(hz - rate * np.rint(hz / rate)))


def cic_gain(step: Step, hz: Reals) -> Reals:
    """The magnitude of one of a CIC's sections, relative to that at 0 Hz."""
    folded = fold(hz, step.rate)
    return np.asarray(np.abs(np.sinc(folded / float(step.near)) / np.sinc(folded / step.rate)))


@dataclass(frozen=True, eq=False)
class Conversion:
    """`up` and `down` share no factor. `mask` is at `up` times the input's `rate`, and its highest gain is 1."""

    rate: Fraction
    up: int
    down: int
    mask: Mask
    linear_phase: bool = True

    @property
    def rising(self) -> bool:
        return self.up >= self.down

    @property
    def low_rate(self) -> Fraction:
        return self.rate * Fraction(min(self.up, self.down), self.down)

    @cached_property
    def nyquist(self) -> float:
        return float(self.rate * self.up) / 2

    @property
    def whole(self) -> Step:
        """The one filter that would do it all."""
        return Step("flat", self.low_rate, max(self.up, self.down), min(self.up, self.down))

    def flow(self, step: Step) -> tuple[Fraction, int, int]:
        """A step's input rate, and its factors up and down."""
        return (step.near, step.spread, step.thin) if self.rising else (step.far, step.thin, step.spread)

    @cached_property
    def passes(self) -> tuple[Band, ...]:
        return tuple(band for band in self.mask.bands if band.passes)

    @cached_property
    def pass_edge(self) -> float:
        return self.passes[-1].high * self.nyquist

    @cached_property
    def ripple(self) -> float:
        return min(band.deviation / band.gain for band in self.passes)

    @cached_property
    def stops(self) -> tuple[tuple[float, float], ...]:
        """Where each stop band above the pass bands starts, and its limit."""
        above = (band for band in self.mask.bands if not band.passes and band.low > self.passes[-1].high)
        return tuple((band.low * self.nyquist, band.deviation) for band in above)

    @property
    def depth(self) -> float:
        return min(band.deviation for band in self.mask.bands)

    @property
    def splittable(self) -> bool:
        """Whether all that passes is below the lower rate's Nyquist frequency, so that other steps can be low-pass."""
        return bool(self.stops) and self.pass_edge < self.low_rate / 2

    @property
    def lowpass(self) -> bool:
        return self.splittable and len(self.passes) == 1 and self.mask.bands[0].passes

    @cached_property
    def edges(self) -> Reals:
        return np.array([edge for band in self.mask.bands for edge in (band.low, band.high)]) * self.nyquist

    @cached_property
    def reach(self) -> float:
        """Where a filter that is just sharp enough for the mask could have fallen to its deepest limit."""
        taps = [transition_taps(self.ripple, limit) for _, limit in self.stops]
        seconds = max(count / (start - self.pass_edge) for count, (start, _) in zip(taps, self.stops, strict=True))
        return self.pass_edge + max(taps) / seconds if seconds else self.stops[0][0]

    @property
    def least_rate(self) -> float:
        """Below this, a rate between steps would fold the transition band onto the pass band."""
        return min(float(self.low_rate), self.pass_edge + self.reach) * (1 - 1e-12)

    def limit(self, hz: Reals) -> Reals:
        """The most that the mask allows."""
        at = fold(hz, 2 * self.nyquist)
        limits = np.full(at.shape, self.mask.limit)
        for band in self.mask.bands:
            inside = (at >= band.low * self.nyquist) & (at <= band.high * self.nyquist)
            limits[inside] = np.minimum(limits[inside], band.upper)
        return limits

    def promise(self, hz: Reals) -> Reals:
        """The most that the whole chain will pass, for steps that are designed before the sharp one."""
        across = np.clip((hz - self.pass_edge) / (self.reach - self.pass_edge), 0, 1)
        deepest = min(limit for _, limit in self.stops)
        falling = self.mask.limit * (deepest / self.mask.limit) ** (across**_FALL)
        return np.asarray(np.where(hz > self.pass_edge, np.minimum(falling, self.limit(hz)), falling))
