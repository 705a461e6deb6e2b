"""A tone that a core passes, and what the core's model makes of it."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import takewhile
from math import ceil
from typing import TYPE_CHECKING

import numpy as np

from hdlgen.export.charts import Reals
from hdlgen.export.datasheet.grids import recursive_chains
from hdlgen.export.datasheet.modelled_error import real_values
from hdlgen.export.datasheet.steps import Step
from hdlgen.export.datasheet.tones import Tones, telling_frequencies, through, wrapped
from hdlgen.fixed.fft.weights import bit_reversal
from hdlgen.fixed.samples import Integers, integer_type
from hdlgen.model.codes import decode, encode
from hdlgen.stages.base import Complex
from hdlgen.stages.dac.sigma_delta import SigmaDeltaStage
from hdlgen.stages.envelope import EnvelopeStage
from hdlgen.stages.fft.spectrum import FftDesign
from hdlgen.stages.quantizer import QuantizerStage
from hdlgen.stages.sample_hold import HoldStage

if TYPE_CHECKING:
    from hdlgen.core import Core

# Samples of all channels, at the highest rate. A recursive filter's model takes them one at a time.
_MOST_SAMPLES = 1 << 20
_MOST_RECURSIVE_SAMPLES = 1 << 16
# Shares of the way across a band. They are far from simple fractions, which would hide spurs under the tone.
_REAL_PLACE, _COMPLEX_PLACE = 0.236, 0.618
_PASSED = 0.7


def band_of(step: Step) -> float | None:
    """The highest frequency that it is meant for, where that is below its Nyquist frequency."""
    design = step.design
    if isinstance(design, HoldStage) and design.period:
        return float(step.rate) / (2 * design.period)
    if isinstance(design, QuantizerStage):
        return design.keys.bandwidth
    return design.band if isinstance(design, SigmaDeltaStage) else None


@dataclass(frozen=True, eq=False)
class Probe:
    core: Core
    steps: Sequence[Step]

    @cached_property
    def tone(self) -> tuple[float, float]:
        """Its frequency, and its share of the input's full scale: a half, or less if the output would pass a half."""
        source = self.core.input.decoded
        way = list(takewhile(lambda step: not isinstance(step.design, EnvelopeStage | FftDesign), self.steps))
        hz = telling_frequencies(way or self.steps[:1])
        hz = hz if source.complex else hz[hz > 0]
        gains = self._power_gains(hz, way)
        passed = hz[gains >= _PASSED * gains.max()]
        aim = passed[0] + np.ptp(passed) * (_COMPLEX_PLACE if source.complex else _REAL_PLACE)
        chosen = float(f"{passed[np.abs(passed - aim).argmin()]:.6g}")
        if len(way) < len(self.steps):
            return chosen, 0.5
        output = self.core.output.decoded
        peak = np.sqrt(gains.max() * source.parts / output.parts) * source.range.peak * 2.0**-source.frac
        return chosen, 0.5 / max(float(peak) / (output.range.peak * 2.0**-output.frac) / 1.2, 1)

    def _power_gains(self, hz: Reals, way: Sequence[Step]) -> Reals:
        origin = np.arange(len(hz))
        tones = Tones(hz, np.ones(len(hz)), origin)
        if not self.core.input.complex:
            tones = Tones(np.concatenate([hz, -hz]), np.full(2 * len(hz), 0.5), np.tile(origin, 2))
        for step in way:
            if band := band_of(step):
                tones = tones.scaled(np.where(np.abs(wrapped(tones.hz, float(step.rate))) <= band, 1.0, 0.0))
            tones = through(tones, step, Tones.sampled)
        gains = np.bincount(tones.origin, tones.power, len(hz))
        inside, first = np.zeros(len(hz), bool), self.steps[0].design
        for view in (view for view in self.core.masks if view.cascade.designs[0] is first and first.linear):
            for each in view.mask.bands:
                inside |= each.passes & (each.low * view.nyquist <= hz) & (hz <= each.high * view.nyquist)
        return np.asarray(gains * inside if (gains * inside).any() else gains)

    def inputs_for(self, outputs: int) -> int:
        """Of one channel, such that the last so many outputs come after the filters have settled."""
        ratio, lead = self.core.cascade.ratio, 0
        for step in self.steps:
            if step.design.linear:
                lead += ceil(step.design.memory * self.steps[0].rate / step.rate) - 1
        block = max(self.core.input_block // self.core.channels, 1) * self.core.input.lanes
        spare = self.core.output.lanes > 1 or (ratio != 1 and block == 1)
        return -(-(lead + ceil((outputs + spare * 2 * self.core.output.lanes) / ratio)) // block) * block

    def work(self, outputs: int) -> float:
        """As a share of the most that is ever spent."""
        inputs, shares = self.inputs_for(outputs) * self.core.channels, []
        for step in self.steps:
            most = _MOST_RECURSIVE_SAMPLES if recursive_chains(step.design) else _MOST_SAMPLES
            shares.append(float(inputs * max(step.rate, step.output_rate) / self.steps[0].rate) / most)
        return max(shares)

    def run(self, hz: float, outputs: int, swing_hz: float = 0.0) -> Complex:
        """The first channel's last outputs, as real values. With `swing_hz`, the tone's amplitude swings by half."""
        core = self.core
        turns = 2 * np.pi * np.arange(self.inputs_for(outputs)) / core.sample_rate
        wave = np.asarray(self.tone[1] * np.exp(1j * hz * turns) * (1 + 0.5 * np.sin(swing_hz * turns)), complex)
        first = self.steps[0].design
        if isinstance(first, FftDesign) and first.orders[0]:
            wave = wave[: len(wave) // first.frame * first.frame].reshape(-1, first.frame)
            wave = wave[:, bit_reversal(first.frame)].ravel()
        result = core.run(np.repeat(self._codes(wave), core.channels, axis=0))
        values = real_values(decode(result.values, core.output), core.output.decoded.frac)
        if result.user is not None and "most_exponent" in core.stages[-1].manifest:
            values = values * 2.0 ** result.user.astype(float)
        return values[:: core.channels][-outputs:]

    def _codes(self, wave: Complex) -> Integers:
        source = self.core.input
        parts = np.column_stack([wave.real, wave.imag][: source.parts])
        if source.code == "pdm":
            return np.diff(np.floor(np.cumsum((parts + 1) / 2, axis=0)), axis=0, prepend=0).astype(np.int64)
        span = source.decoded_range
        middle = 0 if span.signed else span.peak / 2
        values = np.rint(middle + parts * (span.peak - middle))
        whole = np.vectorize(int, [object])(values) if source.bits > 62 else values.astype(np.int64)
        return encode(whole.astype(integer_type(source.bits + 2)), source)
