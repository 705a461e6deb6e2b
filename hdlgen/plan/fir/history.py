"""Where past samples are kept so that every multiplier can read its own on every clock.

Each column of the input runs down one chain of fixed delays. A port that always wants the same age is a wire from
the chain. Any other is a multiplexer over the chain, or a window: a ring memory filled from one point of it. A port
that reads what another read some periods ago may be only an echo of that one.
"""

from collections import defaultdict
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import pairwise
from typing import NamedTuple

from hdlgen.plan.cost import Cost, total
from hdlgen.plan.delays import delays_cost
from hdlgen.plan.fir.tables import Offsets, Table, Walk, plan_offsets, plan_step_table, plan_table
from hdlgen.plan.memories import MemoryPlan, multiplexer_luts, plan_memory
from hdlgen.plan.targets import Target

_WINDOW_DEPTHS = (0, 16, 32, 64, 256, 512, 1024, 2048, 1 << 30)
_WIDEST_MULTIPLEXER = 16
# The next sample is written at most this many slots before a step's reads end.
_OVERLAP = 3


class Port(NamedTuple):
    """The age, in words of its own channel, that is read on each slot of each step; None where any will do."""

    column: int
    ages: tuple[int | None, ...]


class Point(NamedTuple):
    """The chain's `position`-th register; 0 is the incoming word."""

    column: int
    position: int


@dataclass(frozen=True)
class Selection:
    port: Port
    points: tuple[Point, ...]
    choice: Table


@dataclass(frozen=True)
class Windows:
    """Windows that are all read at the same `offsets`, so they are one wide memory."""

    ports: tuple[Port, ...]
    points: tuple[Point, ...]
    offsets: Offsets | Walk
    time_bits: int
    memory: MemoryPlan


class Echo(NamedTuple):
    """`port` reads what `source` read `words` words ago."""

    port: Port
    source: Port
    words: int


@dataclass(frozen=True)
class HistoryPlan:
    """Stages count clocks from the one on which a word is taken. `rounds` of zeros in each channel clear it."""

    bits: int
    channels: int
    slots: int
    rounds: int
    takes: tuple[bool, ...]
    target: Target
    selections: tuple[Selection, ...]
    windows: tuple[Windows, ...]
    echoes: tuple[Echo, ...] = ()

    def table(self, bank: Windows) -> Table:
        """The bank's offsets; or, for a walk, how far its address jumps from each step's last slot to the next step."""
        walk = bank.offsets
        if isinstance(walk, Offsets):
            return walk.table
        following = zip(_turned(self.takes), _turned(walk.starts), walk.starts, strict=True)
        jumps = [takes - start + before + walk.stride * (self.slots - 1) for takes, start, before in following]
        return plan_step_table([jump % (1 << bank.time_bits) for jump in jumps], self.target)

    @cached_property
    def address_stage(self) -> int:
        latencies = [
            max(self.table(bank).latency - 1, 0) if isinstance(bank.offsets, Walk) else max(self.table(bank).latency, 1)
            for bank in self.windows
        ]
        latencies += [selection.choice.latency - 1 for selection in self.selections]
        return 2 + max([0, *latencies])

    @property
    def write_stage(self) -> int:
        """Writing early saves registers, where it cannot disturb the step before."""
        early = not self.selections and self.slots > self.address_stage - 2
        return 1 if early else self.address_stage - 1

    @cached_property
    def data_stage(self) -> int:
        latencies = [bank.memory.latency for bank in self.windows]
        return self.address_stage + max([0, *latencies, *(len(each.points) > 1 for each in self.selections)])

    @cached_property
    def links(self) -> tuple[tuple[Point, Point], ...]:
        """The chain's delays, each from one point that is used to the next."""
        used = {point for reader in self.selections for point in reader.points}
        used |= {point for reader in self.windows for point in reader.points}
        points = sorted(used | {Point(point.column, 0) for point in used})
        return tuple((start, end) for start, end in pairwise(points) if start.column == end.column)

    @cached_property
    def cost(self) -> Cost:
        target, bits = self.target, self.bits
        cost = delays_cost(((end.position - start.position, bits) for start, end in self.links), target)
        cost += delays_cost(((echo.words, bits) for echo in self.echoes), target)
        cost += Cost(luts=bits * len({echo.source for echo in self.echoes} - {echo.port for echo in self.echoes}))
        waits = self.data_stage - self.address_stage
        for selection in self.selections:
            ways = len(selection.points)
            cost += target.registers(bits * (waits - (ways > 1)))
            cost += target.logic(bits, multiplexer_luts(ways, target)) * (ways > 1)
        for bank in self.windows:
            cost += bank.memory.cost + target.adder(bank.time_bits + 1) * (1 if isinstance(bank.offsets, Walk) else 2)
            cost += target.registers(bank.memory.width * (waits - bank.memory.latency))
        tables = {each.choice for each in self.selections} | set(map(self.table, self.windows))
        cost += target.adder(max((bank.memory.address_bits for bank in self.windows), default=0))
        return cost + total(table.cost for table in tables)


def _turned(values: tuple[int, ...]) -> tuple[int, ...]:
    return (*values[1:], values[0])


def plan_history(
    ports: Sequence[Port], bits: int, channels: int, slots: int, target: Target, takes: tuple[bool, ...]
) -> HistoryPlan:
    """The cheapest plan. `takes` says which steps take a word."""
    # A step that takes nothing does not move the chain, which then shows only the last channel's words.
    chain_keeps_step = all(takes) or channels == 1
    offsets = {port: plan_offsets(port.ages, slots, target) for port in ports}
    rounds = 1 + max((age for port in ports for age in port.ages if age is not None), default=0)

    def selection(port: Port) -> Selection:
        ages = sorted({age for age in port.ages if age is not None})
        choices = [None if age is None else ages.index(age) for age in port.ages]
        points = tuple(Point(port.column, age * channels + 1) for age in ages)
        return Selection(port, points, plan_table(choices, slots, target))

    def plans() -> Iterator[HistoryPlan]:
        wired = {port for port in offsets if chain_keeps_step and len(set(port.ages) - {None}) == 1}
        wires = tuple(selection(port) for port in offsets if port in wired)
        reaches = {port: _reach(port, slots, channels) for port in offsets if port not in wired}
        possible = _echoes(list(reaches), len(takes), channels) if slots == 1 and all(takes) else ()
        for echoes in dict.fromkeys([(), possible]):
            echoing = {echo.port for echo in echoes}
            own = {port: reach for port, reach in reaches.items() if port not in echoing}
            for depth in _WINDOW_DEPTHS if reaches else (0,):
                windows = _windows(own, offsets, depth // channels, bits, channels, target)
                yield HistoryPlan(bits, channels, slots, rounds, takes, target, wires, windows, echoes)
        if reaches and chain_keeps_step and all(len(set(port.ages)) <= _WIDEST_MULTIPLEXER for port in reaches):
            yield HistoryPlan(bits, channels, slots, rounds, takes, target, tuple(map(selection, offsets)), ())

    return min(plans(), key=lambda plan: (not target.fits(plan.cost), plan.cost.cells))


def _echoes(ports: Sequence[Port], period: int, channels: int) -> tuple[Echo, ...]:
    """Each source comes before its echo. The mirror taps of a decimator are such a row: one reversal, then delays."""
    alike: dict[tuple[object, ...], list[tuple[int, Port]]] = defaultdict(list)
    for port in ports:
        newest = min(age for age in port.ages if age is not None)
        shape = tuple(None if age is None else age - newest for age in port.ages)
        alike[port.column, newest % period, shape].append((newest, port))
    return tuple(
        Echo(port, source, (older - newer) * channels)
        for row in alike.values()
        for (newer, source), (older, port) in pairwise(sorted(row))
    )


def _reach(port: Port, slots: int, channels: int) -> tuple[int, int]:
    """The newest age read, and the oldest that must be kept: one more where the next word has already been written."""
    reads = [(age, address % slots) for address, age in enumerate(port.ages) if age is not None]
    return min(reads)[0], max(age + (channels == 1 and slot >= slots - _OVERLAP) for age, slot in reads)


def _windows(
    reaches: dict[Port, tuple[int, int]],
    offsets: dict[Port, Offsets | Walk],
    depth: int,
    bits: int,
    channels: int,
    target: Target,
) -> tuple[Windows, ...]:
    """Windows share a point of the chain for as long as `depth` words from there cover them."""
    starts: dict[int, int] = defaultdict(int)
    banks: dict[tuple[Offsets | Walk, int], list[tuple[Port, Point]]] = defaultdict(list)
    for port, (newest, oldest) in sorted(reaches.items(), key=lambda item: item[1]):
        if oldest - starts[port.column] >= depth:
            starts[port.column] = newest
        start, own = starts[port.column], offsets[port]
        key = replace(own, base=own.base - start), (oldest - start).bit_length()
        banks[key].append((port, Point(port.column, start * channels)))
    return tuple(
        Windows(
            tuple(port for port, _ in members),
            tuple(point for _, point in members),
            relative,
            time_bits,
            plan_memory(bits * len(members), channels << time_bits, target),
        )
        for (relative, time_bits), members in banks.items()
    )
