"""Scenarios that look for rare states. They share a budget of clocks, and one that cannot pay is left out."""

import math
from collections.abc import Iterator
from typing import TYPE_CHECKING, Any, TypeAlias

import numpy as np

from hdlgen.findings import Control
from hdlgen.fixed.samples import Change, Integers
from hdlgen.model.codes import encode
from hdlgen.verify import traffic
from hdlgen.verify.bench import interface, scenario
from hdlgen.verify.script import Script, Stray
from hdlgen.verify.stimuli import Stimuli
from hdlgen.verify.ties import tie_inputs

if TYPE_CHECKING:
    from hdlgen.core import Core

Scenario: TypeAlias = scenario.Scenario

_FEWEST_RESETS = 40
_MOST_RESETS = 400
# Each word costs Python's time and room in the vectors, however quick the core.
_MOST_SAMPLES = 24_000
_GOLDEN = (5**0.5 - 1) / 2


class Searches:
    def __init__(self, core: "Core", ports: interface.Interface, stimuli: Stimuli, clocks: float) -> None:
        self._core, self._ports, self._stimuli, self._clocks = core, ports, stimuli, clocks
        self._random = stimuli.random
        self._lanes = core.input.lanes
        self._cycle_words = stimuli.period // self._lanes
        # Words after which the first outputs have come, with enough of the history in them to show what a reset left.
        history = min(stimuli.span // self._lanes, 16)
        self._opening = math.ceil(ports.latency / ports.clocks_per_input) + self._cycle_words + history + 2

    def scenarios(self) -> list[Scenario]:
        found = [
            *self._resets_at_every_phase(0.25 * self._clocks),
            *self._resets_under_stalls(0.1 * self._clocks),
            *self._full_queues(0.05 * self._clocks),
            *self._ties(0.1 * self._clocks),
        ]
        for control in self._core.controls:
            found += self._strays(control) if control.words else self._random_levels(control, 0.1 * self._clocks)
        return [*self._varied_signals(self._clocks - sum(played.clocks for played in found)), *found]

    def _resets_at_every_phase(self, clocks: float) -> Iterator[Scenario]:
        """At full speed, where a flag that a reset forgets is high on one clock of the cycle, if on any."""
        pace = self._ports.clocks_per_input
        cycle = math.ceil(self._cycle_words * pace)
        each = self._ports.clear_clocks + (self._opening + self._cycle_words / 2) * pace
        count = min(max(cycle, _FEWEST_RESETS), _MOST_RESETS, self._affordable_runs(clocks, each))
        if count < 2:
            return
        script, signals = self._script().timed(), self._short_signals()
        script.play(signals[0])
        for number in range(count):
            phase = number % cycle if count >= cycle else int(number * _GOLDEN % 1 * cycle)
            words, delay = divmod(phase, pace)
            script.play(self._pick(signals), cut=(self._opening + int(words), int(delay)))
        yield script.play(signals[0]).scenario("reset at every phase", repeats=True)

    def _resets_under_stalls(self, clocks: float) -> Iterator[Scenario]:
        """With queues full or draining, while clearing, and while a frame that ended early is being filled."""
        ports, random = self._ports, self._random
        each = ports.clear_clocks + 2 * (self._opening + self._cycle_words) * ports.clocks_per_input + ports.latency
        count = min(_FEWEST_RESETS, self._affordable_runs(clocks, 2 * each))
        if count < 2:
            return
        script, signals = self._script().timed(), self._short_signals()
        for number in range(count):
            values = self._pick(signals)
            gaps = traffic.random_gaps(random, ports, len(values) // self._lanes)
            words = self._opening + int(random.integers(self._cycle_words + 1))
            script.play(values, gaps=gaps, cut=(words, int(random.integers(ports.latency + 2))))
            if number % 4 == 1 and ports.clear_clocks:
                script.play(values, cut=(0, int(random.integers(ports.clear_clocks + 1))))
            if number % 4 == 3 and ports.input_frame:
                short = np.concatenate([values[: self._lanes], self._stimuli.zeros(len(values) - self._lanes)])
                filled = min(ports.input_frame, len(values) // self._lanes)
                script.play(short, frames=[(1, True)], cut=(1, int(random.integers(filled))))
        yield script.play(signals[0]).scenario("resets under stalls", traffic.crowding_sink(random, ports))

    def _affordable_runs(self, clocks: float, each: float) -> int:
        samples = (self._opening + self._cycle_words) * self._lanes * max(self._core.up / self._core.down, 1)
        return int(min(clocks / each, _MOST_SAMPLES / samples))

    def _short_signals(self) -> list[Integers]:
        """A few serve for all the resets, so that the model runs only once for each."""
        stimuli = self._stimuli
        length = stimuli.blocks((self._opening + self._cycle_words) * self._lanes)
        return [stimuli.noise(length) >> 1, stimuli.noise(length), stimuli.extremes(length)]

    def _pick(self, signals: list[Integers]) -> Integers:
        return signals[self._random.integers(len(signals))]

    def _full_queues(self, clocks: float) -> Iterator[Scenario]:
        """A queue that is a word too short overflows only if the stall begins on the worst clock."""
        if self._ports.backpressure and (length := min(self._length(clocks / 2), self._stimuli.blocks(2000))):
            sink = traffic.crowding_sink(self._random, self._ports)
            yield self._script().play(self._stimuli.noise(length)).scenario("queues filled again and again", sink)

    def _ties(self, clocks: float) -> Iterator[Scenario]:
        """For a first stage that is a FIR. Each row of its taps meets each part of the input."""
        core, source = self._core, self._core.input
        first: dict[str, Any] = next(iter(core.manifest()["stages"]), {})
        if not {"taps", "frac", "output"} <= first.keys() or source.halves > 1 or source.bits > 32:
            return
        drop = source.frac + first["frac"] - first["output"]["frac"]
        rows = [first[key] for key in ("taps", "taps_imag") if any(first.get(key, ()))]
        most = self._length(clocks) // (core.channels * len(rows) * source.parts)
        pieces = []
        for taps in rows:
            solved = tie_inputs(taps, first["up"], first["down"], drop, source.decoded_range, self._random, most)
            # Silence until the filter has forgotten it, and is back at its first phase.
            rest = len(taps) + -(len(solved) + len(taps)) % first["down"]
            pieces += [np.outer(np.pad(solved, (0, rest)), part) for part in np.eye(source.parts, dtype=np.int64)]
        if pieces and len(solved):
            values = np.repeat(np.concatenate(pieces), core.channels, axis=0)
            values = np.concatenate([values, self._stimuli.zeros(-len(values) % core.input_block)])
            yield self._script().play(encode(values, source)).scenario("rounding ties")

    def _varied_signals(self, clocks: float) -> Iterator[Scenario]:
        """A wrong last bit in a table or an inner product moves few outputs, so it takes many to show."""
        if length := self._length(clocks):
            yield self._script().play(self._stimuli.varied(length)).scenario("varied signals")

    def _random_levels(self, control: Control, clocks: float) -> Iterator[Scenario]:
        """Every code of a level has a meaning. One that is not live costs a drain at each change."""
        if not (length := min(self._length(clocks / 2), self._stimuli.blocks(2000))):
            return
        random, block = self._random, self._core.input_block
        count = min(128 if control.live else 12, length // block // 4 + 1)
        changes = [
            Change(block * at, control.name, int.from_bytes(random.bytes(control.bits)) % (1 << control.bits))
            for at in sorted(random.choice(length // block, count, replace=False).tolist())
        ]
        gaps = traffic.random_gaps(random, self._ports, length // self._lanes)
        script = self._script().play(self._stimuli.noise(length), gaps=gaps, changes=changes)
        yield script.scenario(f"random values of {control.name}", traffic.random_sink(random, self._ports))

    def _strays(self, control: Control) -> Iterator[Scenario]:
        """Packets that are too short, too long or cut off by a reset change nothing, and the next still loads."""
        if control.words is None or not control.drops_strays:
            return
        words = list(control.words(control.examples[0]))
        lengths = sorted({1, len(words) // 2, len(words) - 1, len(words) + 1, 2 * len(words)} - {0, len(words)})
        step = self._stimuli.blocks(min(self._stimuli.span, 16) * self._lanes + self._stimuli.period)
        strays = [Stray(step * at, control.name, (words * 2)[:length]) for at, length in enumerate(lengths, start=1)]
        loads = [Change(step * (len(strays) + 1), control.name, control.examples[0])]
        script = self._script().play(self._stimuli.noise(step * (len(strays) + 2)), changes=loads, strays=strays)
        values = self._stimuli.noise(2 * step)
        for value, on_last_word in ((control.examples[-1], False), (control.initial, True)):
            script.interrupted(control.name, list(control.words(value)), on_last_word=on_last_word)
            script.play(values, changes=[Change(step, control.name, value)])
        yield script.scenario(f"stray packets on {control.name}")

    def _length(self, clocks: float) -> int:
        """Whole periods of input that so many clocks pay for, or 0 if those are too few to be worth playing."""
        most = _MOST_SAMPLES / max(self._core.up / self._core.down, 1)
        period = math.lcm(self._stimuli.period, self._core.input_block)
        periods = int(min(self._stimuli.affordable(clocks), most) // period)
        return periods * period if periods >= 2 else 0

    def _script(self) -> Script:
        return Script(self._core, self._ports)
