"""A recursive filter's program on one multiplier.

A step goes from its table to the memory, the operand register, the multiplier, the sum, the rounding and the memory
again, with nothing that stalls: the program's idle steps keep each read behind the write that it needs.
"""

from dataclasses import dataclass
from functools import reduce
from operator import or_
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed
from amaranth.lib.data import StructLayout

from hdlgen.plan.iir.serial import SerialPlan
from hdlgen.rtl.block import Block
from hdlgen.rtl.control import Burst, Counter, delayed_flag
from hdlgen.rtl.memory import Ram, Rom
from hdlgen.rtl.multiplier import Multiplier
from hdlgen.rtl.pipeline import Pipeline, selected, shape_of


@dataclass(frozen=True, eq=False)
class _Controls:
    """Each is timed for the part of the datapath that uses it."""

    free: Value
    read_address: Value
    from_memory: Value
    from_input: Value
    limb: Value
    first: Value
    shifts: Value
    half: Value
    kept: Value
    write_address: Value
    write: Value
    written: Value


class Serial(Block[SerialPlan]):
    def elaborate(self, platform: Any) -> Module:
        m, plan = Module(), self.plan
        controls, bits = self._controls(m), plan.input_bits // plan.copies
        results = []
        for copy in range(plan.copies):
            m.submodules[f"filter_{copy}"] = own = Module()
            results += self._datapath(own, self.i.payload[copy * bits : (copy + 1) * bits], controls)
        m.d.comb += [
            self.i.ready.eq(controls.free & self.o.ready),
            self.o.payload.eq(Cat(results)),
            self.o.valid.eq(self._writes(controls, max(plan.program.network.outputs))),
        ]
        return m

    def _writes(self, controls: _Controls, node: int) -> Value:
        return controls.write & (controls.written == self.plan.program.stored.index(node))

    def _controls(self, m: Module) -> _Controls:
        plan, program, pipe = self.plan, self.plan.program, Pipeline(m)
        burst = Burst(m, len(plan.steps), self.i.valid & self.i.ready)
        busy, clock = burst.busy, burst.count
        m.submodules.steps = table = Rom(plan.table, plan.words)
        m.d.comb += table.address.eq(clock.value)
        step = StructLayout(plan.fields)(table.data)

        ending = delayed_flag(m, busy & clock.last, plan.table.latency, "ending")
        channel, turn, turning = self._place(m, ending, "read")
        # Which delays reach back no further than the reset. The last is for steps that read nothing.
        known = Signal(2)
        with m.If(turning):
            m.d.sync += known.eq(Cat(1, known[0]))

        to_sum = plan.memory.latency + 1 + plan.multiplier.latency
        last = delayed_flag(m, delayed_flag(m, busy, plan.table.latency, "busy") & step.last, to_sum + 1, "last")
        node = Counter(m, len(program.stored), last, "node")
        write_channel, write_turn, _ = self._place(m, last & node.last, "write")
        paddings = [program.padding(index) for index in program.stored]
        return _Controls(
            free=burst.free,
            read_address=Cat((turn - step.delay)[: plan.ring_bits], step.node, channel),
            from_memory=pipe.delay(Cat(1, known, 0).bit_select(step.delay, 1), plan.memory.latency, "from_memory"),
            from_input=pipe.delay(step.held, plan.memory.latency, "from_input"),
            limb=pipe.delay(step.limb, plan.memory.latency + 1, "limb"),
            first=pipe.delay(step.first, to_sum, "first"),
            shifts=pipe.delay(step.shifts, to_sum, "shifts"),
            half=selected([Const(1 << padding, program.width) for padding in paddings], node.value),
            kept=selected([Const(-1 << padding, program.width) for padding in paddings], node.value),
            write_address=pipe.register(Cat(write_turn, node.value, write_channel), "write_address"),
            write=delayed_flag(m, last, 1, "write"),
            written=pipe.delay(node.value, 1, "written"),
        )

    def _place(self, m: Module, word_ends: Value, name: str) -> tuple[Value, Value, Value]:
        """The channel, how far the rings have turned, and when they do."""
        channel = Counter(m, self.plan.turns, word_ends, f"{name}_channel")
        turning = word_ends & channel.last
        return channel.value, Counter(m, 1 << self.plan.ring_bits, turning, f"{name}_turn").value, turning

    def _datapath(self, m: Module, word: Value, controls: _Controls) -> list[Value]:
        plan, program, network, pipe = self.plan, self.plan.program, self.plan.program.network, Pipeline(m)
        m.submodules.state = memory = Ram(plan.memory)
        m.submodules.product = multiplier = Multiplier(plan.multiplier)
        choices = [Mux(controls.from_memory, memory.read_data, 0)]
        for index in network.inputs:
            number = word[network.bits(range(index)) :]
            held = Pipeline(m, controls.free).register(number, f"input_{index}", shape_of(network.ranges[index]))
            choices.append(Mux(controls.from_input[index], held.shift_left(program.padding(index)), 0))

        total = Signal(signed(program.sum_bits), reset_less=True)
        carried = Mux(controls.shifts, total.shift_right(program.limb_bits), total)
        m.d.sync += total.eq(Mux(controls.first, 0, carried) + multiplier.p)
        rounded = (total.shift_right(program.point - 1) + controls.half).shift_right(1)
        result = pipe.register(rounded & controls.kept, "result", signed(program.width))
        m.d.comb += [
            memory.read_address.eq(controls.read_address),
            multiplier.a.eq(pipe.register(reduce(or_, choices), "operand", signed(program.width))),
            multiplier.b.eq(controls.limb),
            memory.write_address.eq(controls.write_address),
            memory.write_data.eq(result),
            memory.write_enable.eq(controls.write),
        ]
        outputs = []
        for index in network.outputs:
            value = result[program.padding(index) :][: network.ranges[index].bits]
            early = index != max(network.outputs)
            outputs.append(Pipeline(m, self._writes(controls, index)).delay(value, early, f"output_{index}"))
        return outputs
