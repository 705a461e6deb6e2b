"""A recursive filter's circuit of shifts and adds, wire for wire as it was planned."""

from typing import Any

from amaranth import Cat, Const, Module, Signal, Value

from hdlgen.plan.iir.circuit import Line, Wire
from hdlgen.plan.iir.parallel import ParallelPlan
from hdlgen.rtl.block import Block, numbers
from hdlgen.rtl.control import Burst, delayed_flag, wake_after
from hdlgen.rtl.delays import DelayLines
from hdlgen.rtl.pipeline import Pipeline, selected, shape_of
from hdlgen.rtl.sums import Addend, sum_of


class Parallel(Block[ParallelPlan]):
    def elaborate(self, platform: Any) -> Module:
        m, plan, wiring = Module(), self.plan, self.plan.wiring
        wake_after(m, self.awake, plan.timing.clear_clocks)
        valid = [self.i.valid & self.i.ready]
        # A state may be written after the output has left.
        for phase in range(max([wiring.latency, *(line.source.phase for line in wiring.circuit.lines)])):
            valid.append(delayed_flag(m, valid[-1], 1, f"valid_{phase}"))
        results = []
        for copy, sample in enumerate(numbers(self.i.payload, shape_of(wiring.network.ranges[0]))):
            m.submodules[f"filter_{copy}"] = own = Module()
            results += self._circuit(own, sample, valid)
        free = Burst(m, plan.gap, valid[0]).free
        m.d.comb += [
            self.i.ready.eq(free & self.o.ready),
            self.o.payload.eq(Cat(results)),
            self.o.valid.eq(valid[wiring.latency]),
        ]
        return m

    def _circuit(self, m: Module, sample: Value, valid: list[Value]) -> list[Value]:
        circuit = self.plan.wiring.circuit
        newest = {line: Signal(shape_of(line.range), name=line.name) for line in circuit.lines}
        ends = {"newest": newest, "oldest": self._oldest(m, newest, valid)}
        values: dict[Wire, Value] = {}
        for wire in circuit.wires:
            if wire.line:
                values[wire] = ends[wire.kind][wire.line]
            else:
                values[wire] = sample if wire.kind == "input" else _made(Pipeline(m), wire, values)
        for line, register in newest.items():
            with m.If(valid[line.source.phase]):
                m.d.sync += register.eq(values[line.source])
        return [values[wire] for wire in self.plan.wiring.outputs]

    def _oldest(self, m: Module, newest: dict[Line, Any], valid: list[Value]) -> dict[Line, Any]:
        """The other channels wait behind the register. A reset clears only that, and its zero is then passed along."""
        oldest = {}
        for phase in sorted({line.source.phase for line in newest}):
            delays = DelayLines(Pipeline(m, valid[phase] | ~self.awake), self.plan.target)
            for line in (line for line in newest if line.source.phase == phase):
                overlap = self.plan.overlap(line)
                taps = [delays.add(newest[line], self.plan.turns - 1 - overlap, f"{line.name}_turn")]
                for _ in range(overlap):
                    taps.insert(0, delays.add(taps[0], 1, f"{line.name}_late"))
                # Each word that is still in the loop has left the line one step short.
                inside = sum(valid[line.read_phase : phase], Const(0, 1))
                short = Pipeline(m).delay(inside, bool(overlap), f"{line.name}_short")
                oldest[line] = Pipeline(m).wire(selected(taps, short), f"{line.name}_oldest")
            delays.build()
        return oldest


def _made(pipe: Pipeline, wire: Wire, values: dict[Wire, Value]) -> Value:
    shape = shape_of(wire.range)
    if wire.kind == "constant":
        return Const(wire.range.low, shape)
    first, *others = (Addend(values[operand.wire], operand.term) for operand in wire.operands)
    match wire.kind:
        case "register":
            return pipe.register(first.value, wire.name, shape)
        case "floor":
            return pipe.wire(first.value.shift_left(first.term.shift), wire.name, shape)
        case "marked":
            return pipe.wire(first.value.shift_left(first.term.shift + 1) | 1, wire.name, shape)
    # Unless each sum is kept, Yosys merges adders in a row into carry-save logic of twice the size.
    total = Signal(shape, name=wire.name, attrs={"keep": 1})
    pipe.m.d.comb += total.eq(sum_of(first, others[0]).value)
    return total
