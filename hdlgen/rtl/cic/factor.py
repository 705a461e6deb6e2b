"""Reads a CIC's factor from its port, so that the factor travels with the words and the filter never has to stop."""

from itertools import pairwise
from typing import Any

from amaranth import Cat, Const, Module, Mux, Signal, Value
from amaranth.lib.wiring import In

from hdlgen.plan.cic.factor import FACTOR_PORT, LIFT_READY, FactorPlan, factor_bits
from hdlgen.rtl.block import Block, numbers
from hdlgen.rtl.cic.sequencing import Flag, count_rounds
from hdlgen.rtl.control import Counter
from hdlgen.rtl.pipeline import Pipeline, shape_of

_CLAMPED = 2


class Factor(Block[FactorPlan]):
    def __init__(self, plan: FactorPlan) -> None:
        super().__init__(plan)
        self._port = Signal(factor_bits(plan.words.cic), name=FACTOR_PORT, init=plan.words.cic.factor)
        self.controls[FACTOR_PORT] = In, self._port

    def elaborate(self, platform: Any) -> Module:
        m, plan = Module(), self.plan
        pipe, valid = Pipeline(m), Flag(m, self.i.valid & self.i.ready, 0, "valid")
        factor, restart = self._in_force(m, self._clamped(pipe), valid[_CLAMPED])
        lift = self._lift(pipe, factor)
        columns = numbers(pipe.delay(self.i.payload, LIFT_READY, "waiting"), shape_of(plan.words.source))
        shape = shape_of(plan.words.lifted)
        for level in range(plan.lift_bits):
            shifts = pipe.delay(lift[level], level, f"lift_bit_{level}")
            moved = (Mux(shifts, number.shift_left(1 << level), number) for number in columns)
            columns = [pipe.register(number, f"lifted_{level}", shape) for number in moved]
        tag = pipe.delay(Cat(factor, restart), plan.latency - _CLAMPED - 1, "tag")
        m.d.comb += [
            self.i.ready.eq(self.o.ready),
            self.o.payload.eq(Cat(*columns, tag)),
            self.o.valid.eq(valid[plan.latency]),
        ]
        return m

    def _clamped(self, pipe: Pipeline) -> Value:
        factors, port = self.plan.words.cic.factors, pipe.register(self._port, "port")
        bounded = Mux(_above(port, factors[-1]), factors[-1], Mux(_above(port, factors[0]), port, factors[0]))
        return pipe.register(bounded, "clamped", port.shape())

    def _in_force(self, m: Module, asked: Value, step: Value) -> tuple[Value, Value]:
        """A clock later: the word's factor, and whether it is new in this round."""
        plan = self.plan
        factor, following = Signal(len(asked)), Signal(len(asked))
        opening, restart = Signal(init=1), Signal()
        due = Const(1) if plan.words.cic.interpolates else count_rounds(m, step, plan.turns, following).due
        m.d.comb += following.eq(Mux(opening & due, asked, factor))
        last = Counter(m, plan.turns, step, "place").last
        with m.If(step):
            m.d.sync += [factor.eq(following), opening.eq(last)]
            with m.If(opening):
                m.d.sync += restart.eq(due & (asked != factor))
        return factor, restart

    def _lift(self, pipe: Pipeline, factor: Value) -> Value:
        """Each end that the factor has passed flips those bits in which the lifts on its two sides differ."""
        cic = self.plan.words.cic
        lift: Value = Const(cic.lift(cic.factors[0]), self.plan.lift_bits)
        for end, following in pairwise(cic.lift_ends):
            passed = pipe.register(_above(factor, end), f"above_{end}")
            lift ^= passed.replicate(len(lift)) & Const(cic.lift(end) ^ cic.lift(following), len(lift))
        return pipe.register(lift, "lift")


def _above(value: Value, bound: int) -> Value:
    """As gates, since a comparison would take a carry chain."""
    above: Value = Const(0, 1)
    for index in range(len(value)):
        above = value[index] & above if bound >> index & 1 else value[index] | above
    return above
