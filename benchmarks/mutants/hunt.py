"""A long random run against the model, which shares no stimulus and no pattern of stalls with the bench."""

import numpy as np

from hdlgen.fixed.samples import Change, Integers
from hdlgen.verify.bench import scenario
from hdlgen.verify.script import Script
from hdlgen.verify.traffic import ALWAYS_READY, SinkPattern

from .subject import Subject

_ROUNDS = 12


def long_run(subject: Subject, clocks: int) -> list[scenario.Scenario]:
    """Each round has its own traffic: many short runs that a reset cuts off, and then a long one."""
    random, ports = np.random.default_rng(99), subject.ports
    fill = (ports.latency + ports.clear_clocks) / ports.clocks_per_input + subject.core.memory * subject.core.channels
    rounds = []
    for number in range(_ROUNDS):
        script, spent = Script(subject.core, ports), 0.0
        idle = random.choice([0, 0, 0.2, 1]) * ports.clocks_per_input
        for _ in range(60):
            words = int(random.integers(1, int(3 * fill) + 30))
            spent += (words * (ports.clocks_per_input + idle) + ports.clear_clocks) * 2
            if spent > clocks / _ROUNDS / 2:
                break
            _play(script, subject, random, words, idle, cut=True)
        _play(script, subject, random, int(clocks / _ROUNDS / 2 / (ports.clocks_per_input + idle)), idle, cut=False)
        rounds.append(script.scenario(f"long run {number}", _sink(subject, random) if number % 3 else ALWAYS_READY))
    return rounds


def _play(script: Script, subject: Subject, random: np.random.Generator, words: int, idle: float, cut: bool) -> None:
    core, frame = subject.core, subject.ports.input_frame
    blocks = -(-words * core.input.lanes // core.input_block)
    values = _signal(subject, random, blocks * core.input_block)
    words = len(values) // core.input.lanes
    gaps = random.geometric(1 / (1 + idle), words) - 1
    if cut:
        stop = int(random.integers(words + 1))
        frames = [(int(random.integers(1, frame + 1)), True)] if frame and random.random() < 0.3 else []
        values[frames[0][0] * core.input.lanes if frames else 0 : frame * core.input.lanes * len(frames)] = 0
        delay = int(random.choice([0, 1, int(random.integers(subject.ports.settling_clocks))]))
        script.play(values, gaps=gaps, frames=frames, cut=(stop, delay))
        return
    changes = []
    for control in core.controls:
        for block in set(random.integers(blocks, size=24).tolist()):
            example = control.examples[random.integers(len(control.examples))]
            value = example if control.words else int.from_bytes(random.bytes(16)) % (1 << control.bits)
            changes.append(Change(block * core.input_block, control.name, value))
        changes.append(Change(len(values), control.name, control.initial))
    script.play(values, gaps=gaps, changes=changes)


def _signal(subject: Subject, random: np.random.Generator, length: int) -> Integers:
    """Stretches of noise, square waves, tones and wandering levels, of any size."""
    span, parts = subject.core.input.range, subject.core.input.parts
    stretches, filled = [], 0
    while filled < length:
        time = np.arange(random.integers(8, 400))[:, None] // subject.core.channels
        tone = np.cos(time * np.pi * random.random() ** 2 + random.random(parts) * 2 * np.pi)
        noise = random.uniform(-1, 1, tone.shape)
        shapes = (noise, noise, noise, np.sign(noise), tone, np.sign(tone), np.sin(np.cumsum(noise, axis=0) / 30))
        size = 1 if random.random() < 0.7 else 2.0 ** -random.uniform(0, subject.core.input.bits)
        stretches.append(shapes[random.integers(len(shapes))] * size)
        filled += len(time)
    codes = (span.low + span.high + 1) / 2 + np.concatenate(stretches)[:length] * (span.high - span.low + 1) / 2
    return np.clip(np.floor(codes), span.low, span.high).astype(np.int64)


def _sink(subject: Subject, random: np.random.Generator) -> SinkPattern:
    pace = subject.ports.clocks_per_output
    means = [2, 2, 1 + pace, 1 + pace, 1 + 4 * pace, 8 * pace + subject.ports.latency]
    ways = (scenario.Sink.READY, scenario.Sink.STALL) * 500
    return [(way, int(random.geometric(1 / random.choice(means)))) for way in ways]
