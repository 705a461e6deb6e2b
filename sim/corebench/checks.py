"""Judges a scenario's log: every word, and the handshake."""

from dataclasses import dataclass
from pathlib import Path

from .interface import Bus, Interface
from .log import Log, read_log
from .scenario import Scenario
from .timing import Measure, measure, trace_of_reset

_FAULTS = {
    "unknown": "a tready or m_axis_tvalid is unknown (X)",
    "stale": "m_axis_tvalid is high straight after reset",
    "dropped": "broken handshake: m_axis_tvalid fell before its word was taken",
    "changed": "broken handshake: the output changed while it was stalled",
    "shy": "hang: m_axis_tvalid stays low while m_axis_tready is low, but valid must not wait for ready",
    "silent": "missing output: none comes, with the sink ready and no further input",
    "deaf": "hang: s_axis_tready stays low and no output comes",
    "refused": "hang: a control stream's word is never taken",
}


@dataclass(frozen=True)
class Outcome:
    """`fault` is the first thing wrong with the words or the handshake, or empty."""

    name: str
    fault: str
    log: Log
    measures: tuple[Measure, ...] = ()

    @property
    def failures(self) -> list[str]:
        missed = [f"{one.label}: expected {one.stated}, got {one.measured}" for one in self.measures if not one.ok]
        return [f"{self.name}: {failure}" for failure in (self.fault, *missed) if failure]


def judge(interface: Interface, scenario: Scenario, folder: Path, number: int, compare: bool = True) -> Outcome:
    """Without `compare`, the numbers in the words may be any; all else must still be right."""
    log = read_log(folder, number)
    if log is None:
        return Outcome(scenario.name, "the scenario never ran to its end", Log())
    fault = _first_fault(interface, scenario, log, compare) or trace_of_reset(interface, scenario, log)
    return Outcome(scenario.name, fault, log, () if fault else measure(interface, scenario, log))


def _first_fault(interface: Interface, scenario: Scenario, log: Log, compare: bool) -> str:
    for index, (segment, got) in enumerate(zip(scenario.segments, log.segments, strict=False)):
        expected = segment.words.split()
        since = f"after reset {index + 1}, " if len(scenario.segments) > 1 else ""
        if wrong := _first_wrong_word(interface, expected, got, compare):
            return since + wrong
        sample = len(got) * interface.output.lanes
        if len(got) > len(expected):
            owed = len(expected) * interface.output.lanes
            return f"{since}extra output sample {owed}: expected nothing, got {_first_number(interface, got[-1])}"
        due = _first_number(interface, expected[len(got)]) if len(got) < len(expected) else "nothing"
        if log.fault and index == len(log.segments) - 1:
            kind, clock, sent = log.fault
            return f"{since}{_FAULTS[kind]} (clock {clock}, {sent} words in; output sample {sample}: expected {due})"
        if len(got) < len(expected) and not segment.cut:
            return f"{since}missing output sample {sample}: expected {due}, got nothing"
    if len(log.segments) != len(scenario.segments):
        return f"only {len(log.segments)} of {len(scenario.segments)} parts of the scenario ran"
    return ""


def _first_wrong_word(interface: Interface, expected: list[str], got: list[str], compare: bool) -> str:
    for index, (due, word) in enumerate(zip(expected, got, strict=False)):
        if due != word and (difference := _difference(interface, index, due, word, compare)):
            return difference
    return ""


def _difference(interface: Interface, index: int, due: str, word: str, compare: bool) -> str:
    bus = interface.output
    for place, (right, found) in enumerate(zip(_fields(bus, due), _fields(bus, word), strict=True)):
        lane, part = divmod(place, bus.parts)
        where = f"output sample {index * bus.lanes + lane}{(' (real)', ' (imaginary)')[part] if bus.parts > 1 else ''}"
        number = _number(bus, found)
        if number is None:
            return f"{where} is unknown (X): expected {_number(bus, right)}, got 0x{found}"
        if compare and number != _number(bus, right):
            return f"{where}: expected {_number(bus, right)}, got {number}"
        if (padded := f"{number % 16 ** len(found):0{len(found)}x}") != found:
            return f"{where} has wrong padding bits: expected 0x{padded}, got 0x{found}"
    user = 2 * interface.user_bytes
    where = f"output sample {index * bus.lanes}"
    if due[user + 1] != word[user + 1]:
        return f"{where}: m_axis_tlast: expected {due[user + 1]}, got {word[user + 1]}"
    if due[:user] != word[:user] and (compare or not _is_known(word[:user])):
        return f"{where}: m_axis_tuser: expected 0x{due[:user]}, got 0x{word[:user]}"
    return ""


def _fields(bus: Bus, word: str) -> list[str]:
    """The hex digits of each number, from the lowest."""
    digits = 2 * bus.number_bytes
    return [word[end - digits : end] for end in range(len(word), len(word) - 2 * bus.bytes, -digits)]


def _is_known(digits: str) -> bool:
    return not digits.strip("0123456789abcdef")


def _number(bus: Bus, digits: str) -> int | None:
    if not _is_known(digits):
        return None
    code = int(digits, 16) % (1 << bus.bits)
    return code - (1 << bus.bits) if bus.signed and code >> bus.bits - 1 else code


def _first_number(interface: Interface, word: str) -> str:
    number = _number(interface.output, _fields(interface.output, word)[0])
    return "X" if number is None else str(number)
