"""Blocks in a row: which can be wired straight to the next, and how deep a queue the others need.

A run of blocks that never make each other wait is a segment. Only its first block ever stalls, on a permit that comes
from a register in the queue at its end. The blocks' timings are played forward to find out how much can be under way.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from functools import cached_property
from math import ceil, floor, lcm

import numpy as np

from hdlgen.plan.cost import Cost, total
from hdlgen.plan.plumbing import PacerPlan, QueuePlan
from hdlgen.plan.targets import Target
from hdlgen.plan.timing import BlockPlan, Clocks, Timing, check_period, clocks_per_input

_PIECE = 1 << 20
# A block that can hold back its own output starts a segment, sooner than have this many words queued for it.
_MOST_UNDER_WAY = 16
_LONGEST_QUEUE_LATENCY = 3


@dataclass(frozen=True)
class Segment:
    blocks: tuple[BlockPlan, ...]
    queue: QueuePlan | None


@dataclass(frozen=True)
class ChainPlan:
    segments: tuple[Segment, ...]

    @property
    def blocks(self) -> list[BlockPlan]:
        return [block for segment in self.segments for block in segment.blocks]

    @property
    def clocks_per_input(self) -> Fraction:
        return clocks_per_input(self.blocks, long_run=True)

    @property
    def clear_clocks(self) -> int:
        return max(block.timing.clear_clocks for block in self.blocks)

    @cached_property
    def latency(self) -> int:
        words = 1
        while not len(clocks := self._first_outputs(words)):
            words *= 4
        return int(clocks[0])

    def _first_outputs(self, words: int) -> Clocks:
        """By true timings: a stand-in would fill a later block's frame too soon."""
        clocks = np.zeros(words, np.int64)
        for segment in self.segments:
            for block in segment.blocks:
                timing = block.timing.opening(len(clocks)) if block.timing.opening else block.timing
                clocks = timing.outputs(timing.takes(clocks))[1]
            clocks = clocks + (segment.queue.latency if segment.queue else 0)
        return clocks

    @property
    def cost(self) -> Cost:
        queues = (segment.queue.cost for segment in self.segments if segment.queue)
        return total(block.cost for block in self.blocks) + total(queues)


def plan_chain(blocks: Sequence[BlockPlan], interval: Fraction, target: Target, *, backpressure: bool) -> ChainPlan:
    """The cheapest joining of `blocks` that never stalls words which come evenly, `interval` clocks apart."""
    return min(_plans(blocks, interval, target, backpressure), key=lambda plan: plan.cost.cells)


def _plans(blocks: Sequence[BlockPlan], interval: Fraction, target: Target, backpressure: bool) -> Iterator[ChainPlan]:
    gap = ceil(clocks_per_input(blocks))
    pacer = PacerPlan(blocks[0].input_bits, gap if gap <= interval else 1, target)
    if max(blocks[0].timing.gaps) <= floor(interval):
        yield _with_queues(_runs(blocks), interval, target, backpressure)
        if pacer.gap == 1:
            return
    yield _with_queues(_runs([pacer, *blocks]), interval, target, backpressure)


def _horizon(blocks: Sequence[BlockPlan]) -> int:
    """Enough input words to fill every pipeline and then see each block's whole period, at each phase of the others."""
    period, words, most_words, clocks = 1, Fraction(1), Fraction(1), 0
    for block in blocks:
        period = lcm(period, (len(block.timing.gaps) / words).numerator)
        words *= block.timing.ratio
        most_words = max(most_words, words)
        clocks += max(delay for _, delay in block.timing.gives) + _LONGEST_QUEUE_LATENCY
    check_period(ceil(period * most_words))
    return 3 * period + ceil(2 * clocks / clocks_per_input(blocks))


def _play(blocks: Sequence[BlockPlan], offered: Clocks) -> tuple[Clocks, Clocks]:
    """When the first block takes its words, and when the last gives its own."""
    first = blocks[0].timing.takes(offered)
    clocks = blocks[0].timing.outputs(first)[1]
    for block in blocks[1:]:
        clocks = block.timing.outputs(block.timing.takes(clocks))[1]
    return first, clocks


def _runs(blocks: Sequence[BlockPlan]) -> list[list[BlockPlan]]:
    runs = [[blocks[0]]]
    for block in blocks[1:]:
        # Slower input only stretches the gaps between words, so full speed is the one case to try.
        offered = _play(runs[-1], np.zeros(_horizon([*runs[-1], block]), np.int64))[1]
        never_waits = np.array_equal(block.timing.takes(offered), offered)
        if never_waits and (block.timing.overrun is None or _under_way([block], offered, False) <= _MOST_UNDER_WAY):
            runs[-1].append(block)
        else:
            runs.append([block])
    return runs


def _under_way(blocks: Sequence[BlockPlan], offered: Clocks, heeds_permit: bool) -> int:
    """The most words that come from one clock before the last on which the permit is high."""
    head: Timing = blocks[0].timing
    takes = head.takes(offered)
    causes, head_clocks = head.outputs(takes)
    started, roots, clocks = takes[causes], np.arange(len(head_clocks)), head_clocks
    for block in blocks[1:]:
        causes, clocks = block.timing.outputs(clocks)
        roots = roots[causes]
    most = []
    for moments in _in_pieces(takes, head_clocks - 1, head_clocks, head_clocks + 1):
        released = np.searchsorted(started, moments, side="right")
        if heeds_permit and head.overrun is not None:
            released = np.minimum(released, np.searchsorted(head_clocks, moments, side="right") + head.overrun)
        most.append(int((np.searchsorted(roots, released) - np.searchsorted(clocks, moments - 1)).max()))
    return max(most)


def _in_pieces(*runs: Clocks) -> Iterator[Clocks]:
    """The longest periods would otherwise take gigabytes."""
    return (run[start : start + _PIECE] for run in runs for start in range(0, len(run), _PIECE))


def _with_queues(runs: list[list[BlockPlan]], interval: Fraction, target: Target, backpressure: bool) -> ChainPlan:
    blocks = [block for run in runs for block in run]
    fastest, count = clocks_per_input(blocks), _horizon(blocks)
    # When the first segment sets the pace, no permit falls while the sink keeps up.
    paced = clocks_per_input(runs[0]) == fastest
    spacings = (fastest, max(interval, fastest))  # a stand-in period may be a little slower than the input
    offers: list[Clocks] = []
    if len(runs) > 1:  # only a queue between segments depends on the input's pace
        offers = [np.ceil(np.arange(count) * float(spacing)).astype(np.int64) for spacing in spacings]
        offers += [np.zeros(count, np.int64)] * paced
    segments = []
    for run, following in zip(runs, [*runs[1:], None], strict=True):
        if following is None and not backpressure:
            segments.append(Segment(tuple(run), None))
            break
        gives = [_play(run, offered)[1] for offered in offers]
        flat_out = np.zeros(_horizon(run), np.int64)
        under_way = _under_way(run, flat_out, True)
        threshold = 1
        if following:
            threshold = max(_backlog(clocks, following[0].timing) for clocks in gives)
            threshold += 0 if paced else _restart_words(_play(run, flat_out)[1], following[0].timing)
        queue = QueuePlan(run[-1].output_bits, threshold, threshold + under_way, target)
        segments.append(Segment(tuple(run), queue))
        offers = [clocks + queue.latency for clocks in gives]
    return ChainPlan(tuple(segments))


def _backlog(gives: Clocks, reader: Timing) -> int:
    """The most words that the queue counts at once, and one to spare for phases that were not played."""
    leaves = reader.takes(gives + 1)
    return int((np.arange(1, len(gives) + 1) - np.searchsorted(leaves, gives, side="right")).max()) + 1


def _restart_words(gives: Clocks, reader: Timing) -> int:
    """What the reader uses up between the permit's rise and the first word that this brings."""
    clocks = int(gives[0] + np.diff(gives).max(initial=0)) + _LONGEST_QUEUE_LATENCY + 2
    takes = reader.takes(np.zeros(2 * len(reader.gaps) + clocks, np.int64))
    return int((np.searchsorted(takes, takes + clocks) - np.arange(len(takes))).max())
