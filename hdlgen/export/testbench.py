"""A self-checking bench in plain Verilog, and its vectors: the steps that it plays, and the words that must come."""

from __future__ import annotations

from collections.abc import Iterator
from enum import IntEnum
from math import ceil
from typing import TYPE_CHECKING, NamedTuple

import numpy as np

from hdlgen.export.ports import ports_of
from hdlgen.findings import Control
from hdlgen.fixed.samples import Change, Integers
from hdlgen.resources import render
from hdlgen.verify.bench import interface
from hdlgen.verify.stimuli import Effort, Stimuli
from hdlgen.verify.words import data_words, output_lines

if TYPE_CHECKING:
    from hdlgen.core import Core

# Less than the cocotb bench's, since this one is for simulators that interpret.
_EFFORT = Effort(outputs=128, clocks=20_000, long_outputs=256, long_clocks=1_000_000)
_SETTINGS_TRIED = 3
# A large FFT's latency, spent on every thirtieth word, would take hours.
_LONGEST_FILLING = 200


class BenchPaths(NamedTuple):
    source: str
    vectors: tuple[str, str]


class _Step(IntEnum):
    """From CONTROL on, each control has two: a level or a packet's word, then a packet's last word."""

    SEND = 0
    SEND_LAST = 1
    DRAIN = 2
    CONTROL = 4


def bench_paths(name: str) -> BenchPaths:
    return BenchPaths(f"testbench/{name}_tb.v", (f"testbench/{name}_steps.hex", f"testbench/{name}_expected.hex"))


def plain_bench_files(core: Core) -> dict[str, str]:
    timing = interface.Interface.of(core.manifest())
    values, changes = _stimulus(core, Stimuli(core, timing, _EFFORT))
    steps = list(_steps(core, values, changes))
    expected = output_lines(core.run(values, changes), core.output, timing).split()
    ports = ports_of(core)
    source = render(
        "testbench.v.j2",
        name=core.name,
        ports=ports,
        bits={port.name: port.bits for port in ports},
        controls=core.controls,
        step=_Step,
        steps=len(steps),
        words=len(expected),
        value_bits=max(port.bits for port in ports if port.is_input),
        timing=timing,
        longest_gap=4 * ceil(timing.clocks_per_input),
        longest_stall=min(2 * timing.latency, _LONGEST_FILLING) + 16 * ceil(timing.clocks_per_output),
        cut=(changes[0].at if changes else len(values)) // core.input.lanes // 3,
    )
    paths = bench_paths(core.name)
    return {
        paths.source: source,
        paths.vectors[0]: "".join(f"{step:x} {value:x}\n" for step, value in steps),
        paths.vectors[1]: "".join(f"{word}\n" for word in expected),
    }


def _stimulus(core: Core, stimuli: Stimuli) -> tuple[Integers, list[Change]]:
    """Extreme codes, noise that outlasts the core's memory, then some settings of each control, the first one last."""
    hold = stimuli.length(slowdown=4)
    long = stimuli.long_length(stimuli.span + stimuli.inputs_for(_EFFORT.long_outputs))
    parts, changes = [stimuli.extremes(hold), stimuli.fading_noise(long)], []
    for control in core.controls:
        for value in (*control.examples[:_SETTINGS_TRIED], control.initial):
            changes.append(Change(sum(map(len, parts)), control.name, value))
            parts.append(stimuli.noise(hold))
    return np.concatenate(parts), changes


def _steps(core: Core, values: Integers, changes: list[Change]) -> Iterator[tuple[int, int]]:
    """The core drains before each change, which every control allows."""
    words, frame = data_words(values, core.input), core.ends.input_frame
    controls = {control.name: (_Step.CONTROL + 2 * at, control) for at, control in enumerate(core.controls)}
    start = 0
    for done, change in enumerate([*changes, None]):
        end = change.at if change else len(values)
        for at in range(start // core.input.lanes, end // core.input.lanes):
            yield _Step.SEND_LAST if frame and (at + 1) % frame == 0 else _Step.SEND, int.from_bytes(words[at])
        yield _Step.DRAIN, len(core.run(values[:end], changes[:done]).values) // core.output.lanes
        if change:
            yield from _setting(*controls[change.control], change)
        start = end


def _setting(step: int, control: Control, change: Change) -> Iterator[tuple[int, int]]:
    packet = control.words(change.value) if control.words else [change.value]
    for count, word in enumerate(packet, start=1):
        yield step + bool(control.words and count == len(packet)), int(word) % (1 << control.bits)
