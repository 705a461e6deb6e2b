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


def late_start(interface: Interface, log: Log) -> str:
    """What is wrong if, after any reset of a timed scenario but its first, a word waited longer than clearing takes."""
    for number, reset in enumerate(log.resets[1:], start=2):
        first = bisect_right(log.took, reset)
        if first == len(log.took) or not log.waited[first] or bisect_left(log.resets, log.took[first]) > number:
            continue
        if (clocks := log.took[first] - reset - 1) > interface.clear_clocks:
            return f"after reset {number}, s_axis_tready is low for {clocks} clocks, not {interface.clear_clocks}"
    return ""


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
