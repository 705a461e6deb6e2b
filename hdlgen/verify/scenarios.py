"""The scenarios that every core is put through."""

import math
from collections.abc import Iterator
from fractions import Fraction
from typing import TYPE_CHECKING, TypeAlias

import numpy as np

from hdlgen.findings import Trial
from hdlgen.fixed.samples import Change, Integers
from hdlgen.verify import traffic
from hdlgen.verify.bench import interface, scenario
from hdlgen.verify.script import Script
from hdlgen.verify.searches import Searches
from hdlgen.verify.stimuli import Effort, Stimuli

if TYPE_CHECKING:
    from hdlgen.core import Core

Scenario: TypeAlias = scenario.Scenario

# Noise runs until a tap that is off by one is expected to have changed this many outputs.
_TELLING_OUTPUTS = 30
# On a slow core the searches take this much of what the other scenarios do.
_SEARCH_SHARE = 0.15
# The scenarios come to some fifty periods, which past this many samples in each would take gigabytes.
_LONGEST_FULL_PERIOD = 1 << 18


class Suite:
    """`trials` holds the core's own trials, by the names of their scenarios. If `abridged`, there is one scenario."""

    def __init__(self, core: "Core", effort: Effort) -> None:
        self._core = core
        self._manifest = core.manifest()
        self.ports = interface.Interface.of(self._manifest)
        self.stimuli = Stimuli(core, self.ports, effort)
        self._random = self.stimuli.random
        self.abridged = self.stimuli.period * max(core.up / core.down, 1) > _LONGEST_FULL_PERIOD
        self.trials: dict[str, Trial] = {}
        for number, trial in enumerate(() if self.abridged else core.trials(), start=1):
            self.trials[f"trial {number}, {trial.name}"] = trial

    def scenarios(self) -> list[Scenario]:
        """Controls come last: if their scenario fails halfway, a stream keeps its value through every later reset."""
        if self.abridged:
            return [self._one_period()]
        fixed = [*self._signals(), *self._flow(), *self._frames()]
        controls = [*self._controls(stalls=False), *self._controls(stalls=True)]
        return [*fixed, *self._searches(sum(played.clocks for played in fixed + controls)), *controls]

    def _one_period(self) -> Scenario:
        """Or as many as the core's memory spans, if those are few enough: a filter's first output shows little."""
        stimuli = self.stimuli
        affordable = 8 * _LONGEST_FULL_PERIOD * min(self._core.down / self._core.up, 1)
        periods = max(int(min(stimuli.span + stimuli.period, affordable) // stimuli.period), 1)
        loud = stimuli.extremes(stimuli.blocks(min(stimuli.period, 64)))
        script = self._script()
        if len(loud) < stimuli.period:
            script.play(loud, cut=(self._words(loud), 0))
        return script.play(stimuli.noise(periods * stimuli.period)).scenario("noise under stalls", self._random_sink())

    def _searches(self, other_clocks: int) -> list[Scenario]:
        if not (least := self.stimuli.effort.search_clocks):
            return []
        return Searches(self._core, self.ports, self.stimuli, max(least, _SEARCH_SHARE * other_clocks)).scenarios()

    def plain(self, name: str, values: Integers) -> Scenario:
        return self._script().play(values).scenario(name)

    def short_run(self) -> list[Scenario]:
        """Full scale, stalls and a reset within the effort's `clocks`, for Verilog that is slow to simulate."""
        stimuli = self.stimuli
        if self.abridged:
            return [self._one_period()]
        length = stimuli.length(slowdown=4)
        loud = stimuli.extremes(stimuli.blocks(length / 4))
        values = np.concatenate([stimuli.noise(length), stimuli.extremes(stimuli.blocks(length / 2))])
        script = self._script().play(loud, cut=(self._words(loud), 0)).play(values, gaps=self._gaps(values))
        played = [script.scenario("full scale, stalls and a reset", self._random_sink())]
        affordable = stimuli.affordable(stimuli.effort.clocks / 4)
        for name, trial in self.trials.items():
            affordable -= len(trial.values)
            if affordable >= 0:
                played.append(self.plain(name, trial.values))
        return [*played, *self._controls(stalls=True)]

    def _signals(self) -> Iterator[Scenario]:
        stimuli = self.stimuli
        yield self.plain("impulse", stimuli.impulse())
        yield self.plain("steps", stimuli.steps())
        yield self.plain("extreme codes", stimuli.extremes(stimuli.length()))
        for name, trial in self.trials.items():
            yield self.plain(name, trial.values)
        yield self._noise()

    def _noise(self) -> Scenario:
        """Offered flat out, so it gives the latency and the throughput too."""
        core, stimuli = self._core, self.stimuli
        outputs = min(max(self._outputs_to_show_one_step(), 4 * stimuli.effort.outputs), stimuli.effort.long_outputs)
        wanted = min(stimuli.inputs_for(outputs), 100_000)
        steady = 3 * stimuli.affordable(self.ports.latency) + 48 * core.input.lanes
        length = max(stimuli.long_length(stimuli.span + wanted), steady, 4 * stimuli.period)
        periods = math.ceil(length / stimuli.period)
        period = (stimuli.period // core.input.lanes, stimuli.period * core.up // core.down // core.output.lanes)
        values = stimuli.fading_noise(periods * stimuli.period)
        # With no period, a window may or may not hold one of the rare frames that is dropped or doubled.
        slack = math.ceil(period[0] * self.ports.clocks_per_input + max(period[1], 1) * self.ports.clocks_per_output)
        pattern = period if core.cascade.periodic else (period[0], max(period[1], 1), slack)
        return self._script().timed().play(values).scenario("noise", period=pattern)

    def _outputs_to_show_one_step(self) -> float:
        """One step of a tap moves the sum by less than an output step, so it changes only some outputs."""
        given, taken = self._core.input, self._core.output
        fracs = [stage["frac"] for stage in self._manifest["stages"] if isinstance(stage.get("frac"), int)]
        hidden_bits = max(fracs, default=0) + given.frac - taken.frac - (given.bits - 3)
        return _TELLING_OUTPUTS * self._core.up * 2.0 ** min(hidden_bits, 30)

    def _flow(self) -> Iterator[Scenario]:
        stimuli, ports = self.stimuli, self.ports
        values = stimuli.noise(stimuli.length())
        yield self._script().play(values, gaps=self._gaps(values)).scenario("random stalls", self._random_sink())
        yield self._long_stalls()
        if ports.backpressure:
            yield self._blocked_sink()
            values = stimuli.noise(stimuli.length(slowdown=3))
            yield self._script().play(values).scenario("sink waits for valid", traffic.waiting_sink(self._random))
        yield self._resets()
        values = stimuli.noise(stimuli.length(slowdown=3))
        pauses = {stimuli.blocks(at) for at in (1, self._core.input_block + 1, len(values) / 2)}
        yield self._script().play(values, pauses=pauses).scenario("draining with no further input")
        yield self._paced()

    def _long_stalls(self) -> Scenario:
        clocks_per_input = traffic.LONG_STALL / 7 * self.ports.clocks_per_input / self.ports.clocks_per_output
        values = self.stimuli.noise(self.stimuli.length(slowdown=1 + clocks_per_input / self.ports.clocks_per_input))
        gaps = np.zeros(self._words(values), np.int64)
        gaps[[len(gaps) // 2, -1]] = traffic.LONG_STALL
        return self._script().play(values, gaps=gaps).scenario("long stalls", traffic.long_stalls())

    def _blocked_sink(self) -> Scenario:
        ports = self.ports
        queued_words = min(self.stimuli.effort.outputs, 64, 2 + self.stimuli.effort.clocks / ports.clocks_per_output)
        clocks = 2 * ports.latency + math.ceil(queued_words * ports.clocks_per_output) + 32
        values = self.stimuli.noise(self.stimuli.long_length(self.stimuli.affordable(1.5 * clocks)))
        return self._script().play(values).scenario("sink blocked until full", traffic.blocked_sink(clocks, ports))

    def _resets(self) -> Scenario:
        """Loud input is cut off at several points of the core's cycle, the last time before it can have cleared."""
        stimuli, script = self.stimuli, self._script()
        length = stimuli.length(slowdown=5)
        delays = [0, 1, *self._random.integers(2, self.ports.latency + 3, 4 if length < 4096 else 1).tolist()]
        for delay in delays:
            loud = stimuli.extremes(length)
            words = self._words(loud) - int(self._random.integers(stimuli.period // self._core.input.lanes + 1))
            script.play(loud, cut=(words, delay))
        script.play(stimuli.zeros(self._core.input_block), cut=(0, 2))
        script.play(np.concatenate([stimuli.zeros(stimuli.blocks(length / 3)), stimuli.noise(length)]))
        return script.scenario("mid-stream reset", self._random_sink())

    def _paced(self) -> Scenario:
        core, ports = self._core, self.ports
        # The nearest simple ratio, since rates such as 100 MHz / 3 are not exact as floats.
        period = Fraction(core.clock * core.input.lanes / (core.sample_rate * core.channels)).limit_denominator(10**6)
        # Given this long, a core has finished all its work before the next word, and a slower pace shows no more.
        period = max(min(period, Fraction(2 * ports.settling_clocks)), Fraction(1))
        length = self.stimuli.length(slowdown=max(period / ports.clocks_per_input, 1))
        values = self.stimuli.noise(max(length, 3 * self.stimuli.period))
        gaps = traffic.paced_gaps(period, self._words(values))
        gaps[0] = ports.clear_clocks
        return self._script().timed().play(values, gaps=gaps).scenario("evenly paced input", paced=True)

    def _frames(self) -> Iterator[Scenario]:
        frame, lanes = self.ports.input_frame, self._core.input.lanes
        if not 0 < frame <= self.stimuli.long_length(frame * lanes) // lanes:
            return
        frames = [(frame, False), (1, True), (max(frame - 1, 1), True), (frame, True), (frame // 2 or 1, True)]
        values = self.stimuli.noise(self.stimuli.blocks(max(self.stimuli.length(), (len(frames) + 1) * frame * lanes)))
        for number, (words, _) in enumerate(frames):
            values[(number * frame + words) * lanes : (number + 1) * frame * lanes] = 0
        script = self._script().play(values, gaps=self._gaps(values), frames=frames)
        yield script.scenario("early and missing tlast", self._random_sink())

    def _controls(self, stalls: bool) -> Iterator[Scenario]:
        """Each example in turn, then changes close together. The last must survive a reset, and are then undone."""
        core, stimuli = self._core, self.stimuli
        settings = [(control.name, value) for control in core.controls for value in control.examples]
        if not settings:
            return
        hold = stimuli.length(slowdown=len(settings))
        changes, at = [], 0
        for name, value in settings:
            at += hold + core.input_block * int(self._random.integers(3))
            changes.append(Change(at, name, value))
        at += hold
        for control in core.controls:
            for value in (control.initial, *control.examples[:1]):
                at += core.input_block
                changes.append(Change(at, control.name, value))
        values = stimuli.noise(at + hold)
        script = self._script().play(values, gaps=self._gaps(values) if stalls else 0, changes=changes)
        undone = [Change(hold, control.name, control.initial) for control in core.controls]
        script.play(stimuli.noise(hold + stimuli.period), changes=undone)
        if stalls:
            yield script.scenario("control changes under stalls", self._random_sink())
        else:
            yield script.scenario("control changes")

    def _script(self) -> Script:
        return Script(self._core, self.ports)

    def _words(self, values: Integers) -> int:
        return len(values) // self._core.input.lanes

    def _gaps(self, values: Integers) -> Integers:
        return traffic.random_gaps(self._random, self.ports, self._words(values))

    def _random_sink(self) -> traffic.SinkPattern:
        return traffic.random_sink(self._random, self.ports)
