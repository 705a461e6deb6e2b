"""A one-bit modulator. Taking off full scale and clamping touch only the few bits above it."""

from typing import Any

from amaranth import Cat, Const, Module, Shape, Value, signed

from hdlgen.plan.converters.sigma_delta import SigmaDeltaPlan
from hdlgen.rtl.block import Block, numbers
from hdlgen.rtl.converters.columns import Past
from hdlgen.rtl.narrow import by_sample, narrowed
from hdlgen.rtl.pipeline import Pipeline, selected, shape_of


class Modulate(Block[SigmaDeltaPlan]):
    def elaborate(self, platform: Any) -> Module:
        m, plan, modulator = Module(), self.plan, self.plan.modulator
        pipe = Pipeline(m)
        given = numbers(self.i.payload, shape_of(modulator.limiter.source))
        limited, flags = zip(*(narrowed(pipe, x, plan.limiter, f"n{at}") for at, x in enumerate(given)), strict=True)
        past = Past.at_input(m, plan.columns, self.i.valid & self.i.ready)[0].later(plan.limiter.latency)
        shape = Shape(modulator.order * modulator.error_bits + 1)
        states = past.recur(limited, lambda state, sample: self._next(pipe, state, sample), shape, "loop")
        bits = [state[-1] if modulator.coded else Cat(1, ~state[-1]) for state in states]
        user = [pipe.register(flag, "flag") for flag in by_sample(flags, plan.columns.parts)]
        m.d.comb += [
            self.i.ready.eq(self.o.ready),
            self.o.payload.eq(Cat(*bits, *user)),
            self.o.valid.eq(past.later().step),
        ]
        return m

    def _next(self, pipe: Pipeline, state: Value, sample: Value) -> Value:
        """A state is the errors, the newest lowest, and then the bit."""
        modulator = self.plan.modulator
        frac, room = modulator.frac, modulator.whole
        errors = numbers(state[:-1], signed(modulator.error_bits))
        if modulator.order == 1:
            total = pipe.wire(sample + errors[0], "total")
            return Cat(total[:frac], ~total[frac], ~total[-1])
        total = pipe.wire(sample - errors[1] + errors[0].shift_left(1), "total", signed(modulator.error_bits + 2))
        negative = total[-1]
        # A table, which becomes a few LUTs where an adder and two comparisons would be three more carry chains.
        tops = [top - (top >> room.bits + 1 << room.bits + 2) for top in range(4 << room.bits)]
        wholes = [max(top + 1, room.low) if top < 0 else min(top - 1, room.high) for top in tops]
        whole = pipe.wire(selected([Const(each, shape_of(room)) for each in wholes], total[frac:]), "whole")
        return Cat(total[:frac], whole, errors[0], ~negative)
