"""Writes a scenario: the commands that offer a stimulus, and the words that the model says are owed."""

from collections.abc import Iterable, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np

from hdlgen.fixed.samples import Change, Integers
from hdlgen.verify.bench import interface, scenario
from hdlgen.verify.traffic import ALWAYS_READY, SinkPattern
from hdlgen.verify.words import data_words, output_lines, to_bytes

if TYPE_CHECKING:
    from hdlgen.core import Core

Source = scenario.Source


@dataclass(frozen=True)
class Stray:
    """A packet that must change nothing, sent before sample `at`."""

    at: int
    control: str
    words: Sequence[int]


class Script:
    """Each `play` begins with one clock of reset. Controls keep their values from one to the next."""

    def __init__(self, core: "Core", ports: interface.Interface) -> None:
        self._core = core
        self._ports = ports
        self._controls = {control.name: control for control in core.controls}
        self._changed: dict[str, Any] = {}
        self._commands: list[bytes] = []
        self._packets: list[bytes] = []
        self._segments: list[scenario.Segment] = []
        self._from_reset: dict[int, tuple[Integers, str, int]] = {}
        self._clocks = 0.0
        self._words = np.empty((0, 0), np.uint8)
        self._paces = np.empty(0)
        self._sent = 0
        self._set_levels()

    def play(
        self,
        values: Integers,
        *,
        gaps: Integers | int = 0,
        changes: Sequence[Change] = (),
        strays: Sequence[Stray] = (),
        pauses: Iterable[int] = (),
        frames: Sequence[tuple[int, bool]] = (),
        cut: tuple[int, int] | None = None,
    ) -> "Script":
        """Offer `values`, each word after its gap, and wait for all that is owed.

        At each sample in `pauses`, wait for what is owed so far. `frames` says of the first frames how many words
        to send, and whether the last has tlast. `cut` stops after so many words and so many more clocks, undrained.
        """
        history = [Change(0, name, value) for name, value in self._changed.items()]
        changes = sorted(changes, key=lambda change: change.at)
        lines, total = self._owed(values, (*history, *changes))
        self._segments.append(scenario.Segment(lines, cut is not None))
        self._load_words(values, gaps, frames)
        # Rubbish is offered during most mid-stream resets, and must not get in.
        self._command(Source.RESET, total, 0 if len(self._segments) % 4 == 1 else -1)
        self._clocks += self._ports.clear_clocks
        drains = {*pauses, *(change.at for change in changes if not self._controls[change.control].live)}
        for at in sorted({*drains, *(event.at for event in changes), *(event.at for event in strays)}):
            now = [change for change in changes if change.at == at]
            if at in drains:
                earlier = (*history, *(change for change in changes if change.at < at))
                self._send_until(at // self._core.input.lanes)
                self._drain(len(self._core.run(values[:at], earlier).values) // self._core.output.lanes if at else 0)
            for stray in strays:
                if stray.at == at:
                    self._send_packet(stray.control, stray.words, at)
            for change in now:
                self._change(change)
        if cut is None:
            self._send_until(len(self._words))
            self._drain(total)
        else:
            self._send_until(cut[0])
            if cut[1]:
                self._command(Source.IDLE, cut[1])
                self._clocks += cut[1]
        return self

    def interrupted(self, control: str, packet: Sequence[int], *, on_last_word: bool) -> "Script":
        """All of a packet but its last word, which either never comes or meets the next play's reset."""
        if len(packet) > 1:
            self._queue_packet(control, packet[:-1], ends=False)
            self._command(Source.RELEASE, len(packet) - 1)
            self._command(Source.JOIN)
            if on_last_word:
                self._queue_packet(control, packet[-1:], ends=True)
                self._command(Source.RELEASE, 1)
        return self

    def timed(self) -> "Script":
        self._command(Source.TIME)
        return self

    def scenario(
        self,
        name: str,
        sink: SinkPattern = ALWAYS_READY,
        *,
        paced: bool = False,
        period: Sequence[int] = (),
        repeats: bool = False,
    ) -> scenario.Scenario:
        pattern = sink if self._ports.backpressure else ALWAYS_READY
        return scenario.Scenario(
            name,
            script=b"".join(self._commands).hex(),
            sink=b"".join(self._record(*step) for step in pattern).hex(),
            packets=b"".join(self._packets).hex(),
            segments=self._segments,
            clocks=round(self._clocks * (1 if pattern is ALWAYS_READY else 2)),
            paced=paced,
            period=period,
            repeats=repeats,
        )

    def _owed(self, values: Integers, changes: Sequence[Change]) -> tuple[str, int]:
        """The words as lines, and how many. They are kept for an array that is played again unchanged."""
        kept = None if changes else self._from_reset.get(id(values))
        if kept is None:
            owed = self._core.run(values, changes)
            lines = output_lines(owed, self._core.output, self._ports)
            kept = values, lines, len(owed.values) // self._core.output.lanes
            if not changes:
                self._from_reset[id(values)] = kept
        return kept[1:]

    def _load_words(self, values: Integers, gaps: Integers | int, frames: Sequence[tuple[int, bool]]) -> None:
        data = data_words(values, self._core.input)
        count, frame = len(data), self._ports.input_frame
        last = np.arange(1, count + 1) % frame == 0 if frame else np.zeros(count, bool)
        kept = np.ones(count, bool)
        for number, (length, marked) in enumerate(frames):
            last[number * frame + length - 1] = marked
            kept[number * frame + length : (number + 1) * frame] = False
        idle = np.broadcast_to(gaps, count)
        operations = np.where(last, Source.SEND_LAST, Source.SEND)
        padding = np.zeros((count, self._ports.value_bytes - data.shape[1]), np.uint8)
        self._words = np.hstack([to_bytes(operations, 1), to_bytes(idle, 4), padding, data])[kept]
        self._sent = 0
        self._paces = np.maximum(idle + 1, self._ports.clocks_per_input)[kept]
        self._clocks += float((~kept).sum() * self._ports.clocks_per_input)

    def _send_until(self, word: int) -> None:
        self._commands.append(self._words[self._sent : word].tobytes())
        self._clocks += float(self._paces[self._sent : word].sum())
        self._sent = max(self._sent, word)

    def _drain(self, words: int) -> None:
        self._command(Source.DRAIN, words)
        self._command(Source.LISTEN, self._ports.settling_clocks)
        self._clocks += self._ports.latency + self._ports.settling_clocks

    def _change(self, change: Change) -> None:
        control = self._controls[change.control]
        self._changed[control.name] = change.value
        if control.words is None:
            self._send_until(change.at // self._core.input.lanes)
            self._idle_first()
            self._set_levels()
        else:
            self._send_packet(control.name, list(control.words(change.value)), change.at)

    def _idle_first(self) -> None:
        """Spend an odd gap before the next command, so that a level also changes with its very word."""
        if self._sent < len(self._words):
            count = self._words[self._sent, 1:5]
            if (gap := int.from_bytes(count.tobytes())) % 2:
                self._command(Source.IDLE, gap)
                count[:] = 0

    def _send_packet(self, control: str, packet: Sequence[int], at: int) -> None:
        """The packet runs alongside the samples, and only its last word waits for those before `at`."""
        word = at // self._core.input.lanes
        self._queue_packet(control, packet, ends=True)
        self._send_until(max(word - len(packet), 0))
        self._command(Source.RELEASE, len(packet) - 1)
        self._send_until(word)
        self._command(Source.RELEASE, 1)
        self._command(Source.JOIN)

    def _queue_packet(self, control: str, packet: Sequence[int], *, ends: bool) -> None:
        stream = [port.name for port in self._ports.streams].index(control)
        for index, value in enumerate(packet, start=1):
            last = ends and index == len(packet)
            self._packets.append(self._record(2 * stream + last, 2 * (index % 5 == 3), int(value)))
        self._clocks += len(packet)

    def _set_levels(self) -> None:
        packed = 0
        for port in reversed(self._ports.levels):
            value = self._changed.get(port.name, self._controls[port.name].initial)
            packed = packed << port.bits | int(value) % (1 << port.bits)
        self._command(Source.LEVELS, 0, packed)

    def _command(self, operation: int, count: int = 0, value: int = 0) -> None:
        self._commands.append(self._record(operation, count, value))

    def _record(self, operation: int, count: int, value: int = 0) -> bytes:
        size = self._ports.value_bytes
        return bytes([operation]) + min(int(count), 2**32 - 1).to_bytes(4) + (value % 256**size).to_bytes(size)
