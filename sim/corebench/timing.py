"""Measures latency and throughput from the clocks of the transfers, and holds them to the manifest."""

from bisect import bisect_left, bisect_right
from dataclasses import dataclass

from .interface import Interface
from .log import Log
from .scenario import Scenario


@dataclass(frozen=True)
class Measure:
    label: str
    measured: float
    stated: str
    ok: bool


def measure(interface: Interface, scenario: Scenario, log: Log) -> tuple[Measure, ...]:
    if scenario.paced:
        stalled = sum(clocks > 0 for clocks in log.waited)
        return (Measure("evenly paced words stalled", stalled, "0", stalled == 0),)
    if not scenario.period:
        return ()
    latency = log.gave[0] - log.took[0]
    clearing = log.waited[0]
    most = interface.clear_clocks
    return (
        Measure("latency in clocks", latency, str(interface.latency), latency == interface.latency),
        _throughput(interface, scenario, log),
        Measure("clocks not ready after reset", clearing, f"at most {most}", clearing <= most),
    )


def trace_of_reset(interface: Interface, scenario: Scenario, log: Log) -> str:
    """How the timing after a mid-stream reset differs from a fresh core's, if it does. It needs a timed scenario."""
    ends = [*log.resets[1:], log.clocks + 1]
    took = [_since(log.took, reset, end) for reset, end in zip(log.resets, ends, strict=True)]
    for number, (reset, clocks) in enumerate(zip(log.resets[1:], took[1:], strict=True), start=2):
        if clocks and log.waited[bisect_right(log.took, reset)] and (low := clocks[0] - 1) > interface.clear_clocks:
            return f"after reset {number}, s_axis_tready is low for {low} clocks, not {interface.clear_clocks}"
        for word, (clock, usual) in enumerate(zip(clocks, took[0], strict=False) if scenario.repeats else ()):
            if clock != usual:
                return f"after reset {number}, input word {word} is taken on clock {clock}, but on {usual} at first"
    return ""


def _since(clocks: list[int], reset: int, end: int) -> list[int]:
    return [clock - reset for clock in clocks[bisect_right(clocks, reset) : bisect_left(clocks, end)]]


def _throughput(interface: Interface, scenario: Scenario, log: Log) -> Measure:
    stated = interface.clocks_per_input
    words_in, words_out, slack = (*scenario.period, 1)[:3]
    drift, words = _drift(log.took, words_in, stated)
    if abs(drift) >= slack:
        # A queue lets the input run ahead as it fills, and holds it back as it drains. The output keeps the true pace.
        drift, words = _drift(log.gave, words_out, interface.clocks_per_output)
        words = words // words_out * words_in
    steady = abs(drift) < slack
    measured = stated if steady and stated % 1 else round(stated + drift / words, 6)
    return Measure("clocks per input word", int(measured) if measured % 1 == 0 else measured, f"{stated:g}", steady)


def _drift(clocks: list[int], period: int, pace: float) -> tuple[float, int]:
    """How many clocks the transfers fall behind `pace` between the last two windows, and a window's length.

    Each window's worst lag is used, so that bursts within it do not count.
    """
    window = max(len(clocks) // (3 * period), 1) * period
    lag = [clock - index * pace for index, clock in enumerate(clocks[-2 * window :])]
    return round(max(lag[window:]) - max(lag[:window]), 6), window
