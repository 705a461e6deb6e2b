"""Input samples for any core, in lengths that suit its pace."""

import math
from dataclasses import dataclass, replace
from typing import TYPE_CHECKING

import numpy as np

from hdlgen.fixed.samples import Integers, integer_type
from hdlgen.verify.bench import interface

if TYPE_CHECKING:
    from hdlgen.core import Core


@dataclass(frozen=True)
class Effort:
    """An ordinary scenario aims at `outputs` samples, within `clocks`.

    One that must outlast the core's memory, or that gains from length, may go to `long_outputs` and `long_clocks`.
    The searches for rare states share `search_clocks`, or more on a slow core; with 0 there are none.
    """

    outputs: int
    clocks: int
    long_outputs: int
    long_clocks: int
    search_clocks: int = 0


THOROUGH = Effort(outputs=512, clocks=400_000, long_outputs=32_768, long_clocks=20_000_000, search_clocks=120_000)
# Icarus takes about a hundred times as long for a clock.
THOROUGH_IN_ICARUS = replace(THOROUGH, search_clocks=3000)
QUICK = Effort(outputs=32, clocks=600, long_outputs=192, long_clocks=200_000, search_clocks=600)

# Bounds the stored vectors, where an output takes thousands of inputs.
_MOST_SAMPLES = 20_000
_MOST_LONG_SAMPLES = 600_000


class Stimuli:
    """Lengths count stream samples, and are whole blocks."""

    def __init__(self, core: "Core", ports: interface.Interface, effort: Effort) -> None:
        self.effort = effort
        self.random = np.random.default_rng(2)
        self._core = core
        self._range = core.input.range
        self._type = integer_type(self._range.signed_bits)
        self._sample_clocks = ports.clocks_per_input / core.input.lanes
        self.span = core.memory * core.channels
        # The fewest inputs after which every phase, channel, lane and frame is back where it began.
        frame = math.lcm(core.channels, core.output.lanes * max(ports.output_frame, 1))
        self.period = math.lcm(core.input_block, frame * core.down // math.gcd(frame * core.down, core.up))
        self.period = math.lcm(self.period, core.channels * core.down)
        if not core.cascade.periodic:  # then just enough for a frame of output, or to fill every stage's own
            word = math.lcm(core.channels, core.output.lanes) * core.down / core.up
            self.period = self.blocks(min(frame * core.down / core.up, self.span + word))

    def blocks(self, samples: float) -> int:
        return math.ceil(samples / self._core.input_block) * self._core.input_block

    def inputs_for(self, outputs: float) -> float:
        return outputs * max(self._core.down / self._core.up, 0.25)

    def length(self, slowdown: float = 1.0) -> int:
        wanted = min(self.span + self.inputs_for(self.effort.outputs), _MOST_SAMPLES)
        return self._at_least_a_few(min(wanted, self.effort.clocks / (self._sample_clocks * slowdown)))

    def long_length(self, wanted: float) -> int:
        return self._at_least_a_few(min(wanted, _MOST_LONG_SAMPLES, self.effort.long_clocks / self._sample_clocks))

    def affordable(self, clocks: float) -> float:
        return clocks / self._sample_clocks

    def _at_least_a_few(self, samples: float) -> int:
        return self.blocks(max(samples, 2 * self.period, 10 * self._core.input.lanes))

    def zeros(self, length: int) -> Integers:
        return np.zeros((length, self._core.input.parts), self._type)

    def impulse(self) -> Integers:
        """On the first channel, so that it is the first sample taken and the other channels must stay silent."""
        values = self.zeros(self.long_length(self.span + self.period + 1))
        values[0] = (self._range.high or self._range.low, self._range.low)[: self._core.input.parts]
        return values

    def steps(self) -> Integers:
        """From rest to the lowest code, to the highest, and back."""
        hold = self.blocks(max(min(self.span + 2, self.length()), self.period))
        levels: Integers = np.array([self._range.low, self._range.high, self._range.low], self._type)
        return self.zeros(3 * hold) + np.repeat(levels, hold)[:, None]

    def extremes(self, length: int) -> Integers:
        """The two ends in turn on each channel, then the codes at the ends and around zero at random."""
        low, high = self._range.low, self._range.high
        codes = [low, high] * 4 + [code for code in (low + 1, high - 1, -1, 0, 1) if low <= code <= high]
        picks = self.random.integers(len(codes), size=(length, self._core.input.parts))
        picks[: length // 3] = np.arange(length // 3)[:, None] // self._core.channels % 2
        return np.array(codes, self._type)[picks]

    def noise(self, length: int) -> Integers:
        """Uniform over every code."""
        shape, bits = (length, self._core.input.parts), self._core.input.bits
        values = self.zeros(length)
        for shift in range(0, bits, 32):
            values += self.random.integers(1 << min(32, bits - shift), size=shape).astype(self._type) << shift
        return values + self._range.low

    def fading_noise(self, length: int) -> Integers:
        """Full scale for the first half, then ever quieter: an output that saturates would hide faults."""
        fade = np.clip(np.arange(length) * 2 / length - 1, 0, None) ** 2
        return self.noise(length) >> (fade * self._core.input.bits).astype(np.int64).astype(self._type)[:, None]

    def varied(self, length: int) -> Integers:
        """Stretches of noise of several sorts, and of full-scale tones and square waves that sweep the band."""
        random, parts, bits = self.random, self._core.input.parts, self._core.input.bits
        stretch = self.blocks(min(max(2 * self.span, 64 * self._core.channels), length / 8))
        numbers = np.arange(length)[:, None] // stretch
        count = int(numbers[-1, 0]) + 1
        instants = np.arange(length)[:, None] % stretch // self._core.channels
        # On a grid, so that many fall on an FFT's bins.
        hz = random.integers(-32, 33, count) / 64 / random.choice([1, 1, 1, 7.3], count)
        wave = np.cos(2 * np.pi * (hz[numbers] * instants + random.random(count)[numbers] - np.arange(parts) / 4))
        noise, low, high = self.noise(length), self._range.low, self._range.high
        middle = (low + high + 1) // 2
        hidden: Integers = random.integers(bits, size=count)[numbers].astype(self._type)
        sorts = [
            noise,
            *((noise - middle >> shift) + middle for shift in (1, 1, 2)),
            noise >> hidden << hidden,  # few bits, which makes ties
            noise * (random.random((length, 1)) < 0.1),
            np.array([low, high], self._type)[(wave > 0).astype(int)],
            low + ((wave + 1) * 2**15).round().astype(np.int64).astype(object) * (high - low) // 2**16,
        ]
        return np.choose(numbers % len(sorts), [sort.astype(self._type) for sort in sorts])
