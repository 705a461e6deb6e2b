"""The input times an oscillator's phasor, exactly."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Module, Signal, Value
from amaranth.lib.wiring import In

from hdlgen.fixed.oscillator import Accumulating
from hdlgen.plan.radio.mixer import MixerPlan
from hdlgen.plan.radio.oscillator import FREQUENCY_PORT, PeriodPlan
from hdlgen.rtl.block import Block, numbers
from hdlgen.rtl.control import Burst, Counter
from hdlgen.rtl.delays import DelayLines
from hdlgen.rtl.multiplier import Multiplier
from hdlgen.rtl.pipeline import Pipeline, shape_of
from hdlgen.rtl.radio.oscillator import computed_waves, tabled_waves
from hdlgen.rtl.radio.sharing import ages, held, shared


class Mixer(Block[MixerPlan]):
    def __init__(self, plan: MixerPlan) -> None:
        super().__init__(plan)
        oscillator = plan.mixing.oscillator
        if isinstance(oscillator, Accumulating) and oscillator.tunable:
            self.controls[FREQUENCY_PORT] = (In, Signal(oscillator.bits, name=FREQUENCY_PORT))

    def elaborate(self, platform: Any) -> Module:
        m, plan, mixing = Module(), self.plan, self.plan.mixing
        pipe, taken = Pipeline(m), self.i.valid & self.i.ready
        free = Burst(m, plan.gap, taken).free
        flags = ages(m, taken, plan.latency)
        waves, samples = self._waves(m, flags), numbers(self._waited(pipe, flags), shape_of(mixing.source))
        jobs = [
            (samples[lane * mixing.input_parts + part], waves[lane // plan.budget.abreast * mixing.waves + wave])
            for lane in range(plan.budget.lanes)
            for products in mixing.sums
            for part, wave, _ in products
        ]

        def multiply(name: str, operands: Sequence[Value]) -> Value:
            m.submodules[name] = multiplier = Multiplier(plan.multiplier)
            m.d.comb += [multiplier.a.eq(operands[0]), multiplier.b.eq(operands[1])]
            return multiplier.p

        results = iter(shared(pipe, plan.sharing, jobs, flags[1 + plan.wait :], multiply, "product"))
        outputs = []
        for index, products in enumerate(mixing.sums * plan.budget.lanes):
            total, keep = next(results), pipe.register if len(products) > 1 else pipe.wire
            for product in products[1:]:
                total = total - next(results) if product.negative else total + next(results)
            outputs.append(keep(total, f"mixed_{index}", shape_of(mixing.range)))
        m.d.comb += [self.i.ready.eq(free & self.o.ready), self.o.payload.eq(Cat(outputs)), self.o.valid.eq(flags[-1])]
        return m

    def _waves(self, m: Module, flags: Sequence[Value]) -> list[Value]:
        plan, turns = self.plan, self.plan.budget.turns
        advance = flags[0] & Counter(m, turns, flags[0], "channel", start=turns - 1).last
        if isinstance(plan.oscillator, PeriodPlan):
            return tabled_waves(m, plan.oscillator, advance)
        port = self.controls[FREQUENCY_PORT][1] if self.controls else None
        waves = computed_waves(m, plan.oscillator, advance, flags, port)
        if not plan.holds_waves:
            return waves
        return [held(m, wave, flags[plan.wait], f"held_wave_{index}") for index, wave in enumerate(waves)]

    def _waited(self, pipe: Pipeline, flags: Sequence[Value]) -> Value:
        plan = self.plan
        word = Pipeline(pipe.m, flags[0] if plan.gap > 1 else None).register(self.i.payload, "word")
        if plan.holds is None:
            lines = DelayLines(pipe, plan.budget.target)
            waited = lines.add(word, plan.wait, "waited")
            lines.build()
            return waited
        age = 0
        for clocks in plan.holds:
            age += clocks
            word = held(pipe.m, word, flags[age], f"word_{age}")
        return word
