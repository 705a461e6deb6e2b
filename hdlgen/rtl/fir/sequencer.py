"""The control of a folded filter. Once a step has started nothing stalls it, so only its start waits on a handshake."""

from functools import cached_property

from amaranth import Cat, Const, Module, Mux, Signal, Value

from hdlgen.plan.fir.direct import DirectPlan
from hdlgen.plan.fir.tables import Index, Table
from hdlgen.rtl.block import Block
from hdlgen.rtl.control import Burst, Counter, delayed_flag
from hdlgen.rtl.memory import Rom
from hdlgen.rtl.pipeline import Pipeline


class Position:
    """Where in the period one stage of the pipeline is. Counting again is cheaper than delaying a count."""

    def __init__(self, m: Module, active: Value, plan: DirectPlan, stage: int) -> None:
        self._m, self._plan, self._stage = m, plan, stage
        self.active = active

    def _counter(self, length: int, step: Value, name: str) -> Counter:
        return Counter(self._m, length, step, f"{name}_at_{self._stage}")

    @cached_property
    def slot(self) -> Counter:
        return self._counter(self._plan.slots, self.active, "slot")

    @cached_property
    def channel(self) -> Counter:
        return self._counter(self._plan.channels, self.active & self.slot.last, "channel")

    @cached_property
    def step(self) -> Counter:
        return self._counter(len(self._plan.steps), self.active & self.slot.last & self.channel.last, "step")

    @cached_property
    def address(self) -> Value:
        """step · slots + slot."""
        steps, slots = len(self._plan.steps), self._plan.slots
        if steps == 1 or slots.bit_count() == 1:
            return Cat(self.slot.value, self.step.value)
        if self._plan.channels == 1:
            return self._counter(steps * slots, self.active, "address").value
        address = Signal(range(steps * slots), name=f"address_at_{self._stage}")
        moved = address + Mux(self.slot.last & ~self.channel.last, 1 - slots, 1)
        following = Mux(self.slot.last & self.channel.last & self.step.last, 0, moved)
        with self._m.If(self.active):
            self._m.d.sync += address.eq(following)
        return address

    def index(self, name: Index) -> Value:
        return self.address if name == "address" else (self.slot if name == "slot" else self.step).value


class Sequencer:
    """Starts steps, drives `block.i.ready`, and serves each stage of the pipeline with its flags and tables.

    Their logic is added when first asked for, so ask outside any `m.If`.
    """

    def __init__(self, m: Module, block: Block[DirectPlan]) -> None:
        self._m, self._plan = m, block.plan
        start = Signal()
        takes = self._takes(start)
        burst = Burst(m, self._plan.slots, start)
        busy, free = burst.busy, burst.free
        m.d.comb += [
            start.eq(free & block.o.ready & (block.i.valid | ~takes)),
            block.i.ready.eq(free & block.o.ready & takes),
        ]
        self._flags: dict[str, list[Value]] = {"active": [start, busy], "taken": [block.i.valid & block.i.ready]}
        self._positions: dict[int, Position] = {}
        self._read: dict[tuple[Table, int], Value] = {}
        self.at(1).slot = burst.count
        self._flags["ends"] = [Const(0), burst.count.last]

    def _takes(self, start: Value) -> Value:
        """Whether the step that starts next takes a word."""
        m, steps = self._m, self._plan.steps
        if all(step.takes for step in steps):
            return Const(1)
        advances = start & Counter(m, self._plan.channels, start, "next_channel").last
        following = Cat(Const(step.takes, 1) for step in (*steps[1:], steps[0]))
        takes = Signal(init=1)
        upcoming = Counter(m, len(steps), advances, "next_step").value
        with m.If(advances):
            m.d.sync += takes.eq(Const.cast(following).bit_select(upcoming, 1))
        return takes

    def _flag(self, name: str, stage: int) -> Value:
        line = self._flags[name]
        while len(line) <= stage:
            line.append(delayed_flag(self._m, line[-1], 1, f"{name}_at_{len(line)}"))
        return line[stage]

    def taken(self, stage: int) -> Value:
        """High on the first slot of a step that took a word."""
        return self._flag("taken", stage)

    def at(self, stage: int) -> Position:
        if stage not in self._positions:
            self._positions[stage] = Position(self._m, self._flag("active", stage), self._plan, stage)
        return self._positions[stage]

    def ends(self, stage: int) -> Value:
        """High on the last slot of a step."""
        return self._flag("ends", stage) if self._plan.slots > 1 else Const(1)

    def read(self, table: Table, stage: int) -> Value:
        """The table's entry for the slot that is at `stage`."""
        if table.constant:
            return Const(table.values[0])
        if (table, stage) not in self._read:
            # A flag is cheaper to delay than a counter is to copy.
            source = 1 if table.bits == 1 else stage - table.latency
            name = f"table_{len(self._read)}"
            entry = self._look_up(table, self.at(source).index(table.index), name)
            self._read[table, stage] = Pipeline(self._m).delay(entry, stage - source - table.latency, name)
        return self._read[table, stage]

    def _look_up(self, table: Table, index: Value, name: str) -> Value:
        if table.stride:
            return index.shift_left(table.stride.bit_length() - 1)
        if table.rom:
            self._m.submodules[name] = rom = Rom(table.rom, table.values)
            self._m.d.comb += rom.address.eq(index)
            return rom.data
        rare = min((0, 1), key=table.values.count)
        hit = Cat(index == at for at, value in enumerate(table.values) if value == rare).any()
        return Pipeline(self._m).register(hit if rare else ~hit, name)
