"""Horner's rule, from the highest power down: multiply by the place, round, and add the next term."""

from functools import reduce
from operator import or_
from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value

from hdlgen.plan.farrow.horner import HornerPlan
from hdlgen.plan.multipliers import MultiplierPlan
from hdlgen.rtl.block import Block, numbers
from hdlgen.rtl.control import Burst, Counter, delayed_flag
from hdlgen.rtl.delays import DelayLines
from hdlgen.rtl.multiplier import Multiplier
from hdlgen.rtl.pipeline import Pipeline, shape_of


class Horner(Block[HornerPlan]):
    def elaborate(self, platform: Any) -> Module:
        m, plan = Module(), self.plan
        terms = numbers(self.i.payload[: -plan.phase_bits], shape_of(plan.term))
        terms = [term.shift_left(plan.words.padding) for term in terms]
        columns = [terms[column :: plan.columns][::-1] for column in range(plan.columns)]
        sums = (self._in_turn if plan.shared else self._pipelined)(m, columns, self.i.payload[-plan.phase_bits :])
        m.d.comb += self.o.payload.eq(Cat(total[: plan.partials[0].bits] for total in sums))
        return m

    def _pipelined(self, m: Module, columns: list[list[Value]], phase: Value) -> list[Value]:
        plan, pipe = self.plan, Pipeline(m)
        lines, sums = DelayLines(pipe, plan.target), [terms[0] for terms in columns]
        for step, multiplier in enumerate(plan.multipliers, 1):
            for column, terms in enumerate(columns):
                term = lines.add(terms[step], plan.starts[step] - 1, f"term_{step}_{column}")
                total = _horner_step(m, multiplier, sums[column], phase, term, f"{step}_{column}")
                sums[column] = pipe.register(total, f"sum_{step}_{column}", shape_of(plan.partials[-1 - step]))
            if step < plan.degree:
                phase = lines.add(phase, multiplier.latency + 1, f"phase_{step}")
        lines.build()
        valid = delayed_flag(m, self.i.valid & self.i.ready, plan.starts[-1], "valid")
        m.d.comb += [self.i.ready.eq(self.o.ready), self.o.valid.eq(valid)]
        return sums

    def _in_turn(self, m: Module, columns: list[list[Value]], phase: Value) -> list[Value]:
        """While idle the registers follow the input. Then, on each beat, the sum takes a step and the terms move up."""
        plan, sums = self.plan, []
        burst = Burst(m, plan.gap - 1, self.i.valid & self.i.ready)
        busy, free = burst.busy, burst.free
        beat = Counter(m, plan.starts[-1], busy, "beat").last
        held_phase = Pipeline(m, ~busy).register(phase, "held_phase")
        pipe = Pipeline(m, ~busy | beat)
        for column, (highest, *lower) in enumerate(columns):
            term = pipe.register(lower[-1], f"term_0_{column}")
            for power, given in enumerate(reversed(lower[:-1]), 1):
                term = pipe.register(Mux(busy, term, given), f"term_{power}_{column}")
            total = Signal(shape_of(reduce(or_, plan.partials)), name=f"sum_{column}", reset_less=True)
            following = _horner_step(m, plan.multipliers[0], total, held_phase, term, str(column))
            with m.If(pipe.en):
                m.d.sync += total.eq(Mux(busy, following, highest))
            sums.append(total)
        m.d.comb += [self.i.ready.eq(self.o.ready & ~busy), self.o.valid.eq(delayed_flag(m, busy & free, 1, "valid"))]
        return sums


def _horner_step(m: Module, plan: MultiplierPlan, total: Value, phase: Value, term: Value, name: str) -> Value:
    """`term` comes with the product. The product's highest dropped bit is the sum's carry, which rounds it."""
    m.submodules[f"multiplier_{name}"] = multiplier = Multiplier(plan)
    m.d.comb += [multiplier.a.eq(total), multiplier.b.eq(Cat(1, phase[:-1], ~phase[-1]))]
    return (multiplier.p.shift_right(len(phase) - 1) + Cat(1, term).as_signed()).shift_right(1)
