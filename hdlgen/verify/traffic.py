"""When the source offers and when the sink takes. Stalls come at the clock's scale and at the core's own pace."""

import math
from fractions import Fraction

import numpy as np

from hdlgen.fixed.samples import Integers
from hdlgen.verify.bench import interface, scenario

Sink = scenario.Sink
SinkPattern = list[tuple[int, int]]

ALWAYS_READY: SinkPattern = [(Sink.READY, 1 << 30)]
LONG_STALL = 200


def random_gaps(random: np.random.Generator, ports: interface.Interface, words: int) -> Integers:
    """Idle clocks before each word. A third of the way in, the source leaves no gaps for a while, to fill queues."""
    kind = random.integers(10, size=words)
    short = random.integers(1, 4, words)
    long = random.integers(1, 2 * math.ceil(ports.clocks_per_input) + 4, words)
    gaps = np.select([kind < 5, kind < 8], [0, short], long)
    gaps[words // 3 : 2 * words // 3] = 0
    return gaps


def paced_gaps(period: Fraction, words: int) -> Integers:
    """Word k comes on clock ceil(k × period)."""
    clocks = [-(-word * period.numerator // period.denominator) for word in range(words)]
    return np.diff(clocks, prepend=-1) - 1


def random_sink(random: np.random.Generator, ports: interface.Interface) -> SinkPattern:
    pace = math.ceil(ports.clocks_per_output)
    pattern: SinkPattern = []
    for kind in random.integers(20, size=251):
        most_ready, most_stalled = (3, 3) if kind < 15 else (4 * pace, 2 * pace) if kind < 19 else (2, 12 * pace)
        pattern.append((Sink.READY, int(random.integers(most_ready)) + 1))
        pattern.append((Sink.STALL, int(random.integers(most_stalled)) + 1))
    return pattern


def long_stalls() -> SinkPattern:
    """Stalls of 1 and of 200 clocks with a word on offer. Seven words to a round, so that they visit each phase."""
    taken = (Sink.READY, 1)
    return [(Sink.AWAIT, LONG_STALL), taken, *[(Sink.AWAIT, 1), taken] * 6]


def blocked_sink(clocks: int, ports: interface.Interface) -> SinkPattern:
    """Stalls until everything inside is full, lets a few words by, and then lets all go."""
    pace = math.ceil(ports.clocks_per_output)
    return [(Sink.AWAIT, clocks), (Sink.READY, 3), (Sink.STALL, LONG_STALL), (Sink.READY, clocks + 8 * pace)]


def waiting_sink(random: np.random.Generator) -> SinkPattern:
    """Raises ready only once it has seen valid."""
    return [step for wait in random.integers(1, 4, 31) for step in ((Sink.AWAIT, int(wait)), (Sink.READY, 1))]


def crowding_sink(random: np.random.Generator, ports: interface.Interface) -> SinkPattern:
    """Stalls for long enough to stop the core, then lets anything from one word to all of them go."""
    pace = math.ceil(ports.clocks_per_output)
    longest = 2 * ports.latency + 12 * pace
    pattern: SinkPattern = []
    for most_ready in random.choice([2, 4 * pace, longest, 2 * longest], 61):
        pattern.append((Sink.READY, int(random.integers(most_ready)) + 1))
        pattern.append((Sink.STALL, int(random.integers(longest // 4, longest)) + 1))
    return pattern
