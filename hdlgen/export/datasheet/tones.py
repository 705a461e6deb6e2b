"""Where the power of many tones goes as they pass through stages: filtered, copied, shifted and aliased."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

import numpy as np
from numpy.typing import NDArray

from hdlgen.design.cic import boxcar_response
from hdlgen.export.charts import Reals
from hdlgen.export.datasheet.grids import own_grids
from hdlgen.export.datasheet.steps import Step
from hdlgen.stages.envelope import EnvelopeStage
from hdlgen.stages.fft.convolution import FrameFilter
from hdlgen.stages.fft.spectrum import FftDesign
from hdlgen.stages.radio.mixer import MixStage
from hdlgen.stages.sample_hold import HoldStage

_MOST_TONES = 1 << 16
_MOST_IMAGES = 256
_MOST_IMAGES_PROBED = 1 << 16
_PROBES_AN_IMAGE = 8
_POINTS_PER_TAP = 2
_WEAK = 1e-3
_GOLDEN = (5**0.5 - 1) / 2


@dataclass(frozen=True)
class Tones:
    """Complex tones, so a real one is two. `origin` is the index of the tone that each came from."""

    hz: Reals
    power: Reals
    origin: NDArray[np.intp]

    def scaled(self, gain: Reals | float) -> "Tones":
        return replace(self, power=self.power * gain)

    def merged(self, most: int) -> "Tones":
        """Neighbours as one, with all their power."""
        order = np.argsort(self.hz, kind="stable")
        starts = np.arange(0, len(order), -(-len(order) // most))
        weights = self.power[order] + 1e-300
        power = np.add.reduceat(weights, starts)
        return Tones(np.add.reduceat(weights * self.hz[order], starts) / power, power, self.origin[order][starts])

    def sampled(self, most: int) -> "Tones":
        """The strong ones, from evenly spread origins."""
        strong = self.power >= _WEAK * self.power.max()
        origins = np.unique(self.origin[strong])
        kept = strong & np.isin(self.origin, origins[:: np.count_nonzero(strong) // most + 1])
        return Tones(self.hz[kept], self.power[kept], self.origin[kept])


Thinning = Callable[[Tones, int], Tones]


def wrapped(hz: Reals, rate: float) -> Reals:
    return hz - rate * np.floor(hz / rate + 0.5)


def telling_frequencies(steps: Sequence[Step]) -> Reals:
    """Across the first one's input band, and close together wherever a later one's response has detail."""
    rate, shift = float(steps[0].rate), 0.0
    grids = [np.linspace(-rate / 2, rate / 2, 2039)]
    for step in steps:
        if isinstance(step.design, MixStage):
            shift += float(step.design.frequency * step.rate)
        elif step.design.linear:
            for grid in own_grids(step.design, step.rate, _POINTS_PER_TAP):
                own = grid[grid <= float(step.rate) / 2]
                grids.append(wrapped(np.concatenate([own, -own]) - shift, rate))
    return np.unique(np.concatenate(grids))


def noise_tones(steps: Sequence[Step], shape: Callable[[Reals], Reals] | None = None) -> Tones:
    """Noise of unit power for `steps`, white or of this `shape` against cycles a sample."""
    edges, rate = telling_frequencies(steps), float(steps[0].rate)
    hz = (edges[1:] + edges[:-1]) / 2
    power = np.diff(edges) * (shape(hz / rate) if shape else 1)
    return Tones(hz, power / power.sum(), np.arange(len(hz)))


def through(tones: Tones, step: Step, thinned: Thinning) -> Tones:
    design, rate = step.design, float(step.rate)
    tones = replace(tones, hz=wrapped(tones.hz, rate))
    if design.linear:
        return _imaged(tones, rate, design.horizon or design.up, lambda hz: np.abs(design.response(hz)) ** 2, thinned)
    if isinstance(design, HoldStage) and (period := design.period):
        tones = replace(tones, hz=wrapped(tones.hz, rate / period))
        return _imaged(
            tones, rate / period, period, lambda hz: abs(boxcar_response(hz / rate, period, 1)) ** 2, thinned
        )
    if isinstance(design, FrameFilter):
        return tones.scaled(np.abs(design.spectrum[np.rint(tones.hz / rate * design.frame).astype(int)]) ** 2)
    tones = tones.scaled(float(np.abs(design.response(np.zeros(1))[0])) ** 2)
    if isinstance(design, MixStage):
        hz = tones.hz + float(design.frequency) * rate
        if design.complex_output:
            return replace(tones, hz=hz)
        return Tones(np.concatenate([hz, -hz]), np.tile(tones.power / 4, 2), np.tile(tones.origin, 2))
    if isinstance(design, FftDesign):
        return _whitened(tones, step).scaled(1.0 if design.window is None else float(np.mean(design.window**2)))
    # Only the part of the noise that lies along the signal moves its magnitude.
    return _whitened(tones, step).scaled(0.5 * step.stage.output.parts) if isinstance(design, EnvelopeStage) else tones


def _imaged(tones: Tones, rate: float, count: int, gain: Callable[[Reals], Reals], thinned: Thinning) -> Tones:
    """Each tone at `count` multiples of `rate` from itself, or at those where most passes."""
    count = min(count, _MOST_IMAGES_PROBED)
    offsets = (np.arange(count) - count // 2) * rate
    if count > _MOST_IMAGES:
        probes = (np.arange(_PROBES_AN_IMAGE) + 0.5) / _PROBES_AN_IMAGE - 0.5
        offsets = offsets[np.argsort(-gain(np.add.outer(offsets, probes * rate)).sum(axis=1))[:_MOST_IMAGES]]
    if count > 1 and len(tones.hz) * len(offsets) > _MOST_TONES:
        tones = thinned(tones, _MOST_TONES // len(offsets))
    hz = np.add.outer(offsets, tones.hz).ravel()
    return Tones(hz, np.tile(tones.power, len(offsets)) * gain(hz), np.tile(tones.origin, len(offsets)))


def _whitened(tones: Tones, step: Step) -> Tones:
    return replace(tones, hz=np.arange(len(tones.hz)) * _GOLDEN % 1 * float(step.output_rate))
