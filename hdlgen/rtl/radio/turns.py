"""Mixing by quarter turns: each output is zero, or plus or minus one part of the input or their sum or difference."""

from typing import Any

from amaranth import Cat, Const, Module, Value

from hdlgen.plan.radio.oscillator import period_in_words
from hdlgen.plan.radio.turns import TurnsPlan
from hdlgen.rtl.block import Block, numbers
from hdlgen.rtl.control import Counter, delayed_flag
from hdlgen.rtl.pipeline import Pipeline, selected, shape_of


class Turns(Block[TurnsPlan]):
    def elaborate(self, platform: Any) -> Module:
        m, plan, mixing, budget = Module(), self.plan, self.plan.mixing, self.plan.budget
        pipe, taken, shape = Pipeline(m), self.i.valid & self.i.ready, shape_of(mixing.range)
        words = period_in_words(plan.oscillator, budget.instants)
        place = Counter(m, words, taken & Counter(m, budget.turns, taken, "channel").last, "place").value
        samples = numbers(self.i.payload, shape_of(mixing.source))
        parts = [pipe.wire(sample, f"part_{index}", shape) for index, sample in enumerate(samples)]
        if plan.adds:
            pairs = zip(parts[::2], parts[1::2], strict=True)
            sums = [total for real, imaginary in pairs for total in (real + imaginary, real - imaginary)]
            parts = [pipe.register(total, f"sum_{index}", shape) for index, total in enumerate(sums)]
            place = pipe.delay(place, 1, "place")
        outputs = []
        for lane in range(budget.lanes):
            own = parts[lane * mixing.input_parts :]
            instants = [word * budget.instants + lane // budget.abreast for word in range(words)]
            for column in range(mixing.output_parts):
                choices = [self._choice(own, column, instant) for instant in instants]
                chosen = pipe.register(selected(choices, place), f"chosen_{lane}_{column}")
                outputs.append(pipe.register(chosen[1:] + chosen[0], f"turned_{lane}_{column}", shape))
        m.d.comb += [
            self.i.ready.eq(self.o.ready),
            self.o.payload.eq(Cat(outputs)),
            self.o.valid.eq(delayed_flag(m, taken, plan.latency, "valid")),
        ]
        return m

    def _choice(self, parts: list[Value], column: int, instant: int) -> Value:
        """The part or its complement, above the carry that completes a negation."""
        oscillator = self.plan.oscillator
        signs = [
            oscillator.waves[wave][instant % oscillator.period] * (-1 if negative else 1)
            for _, wave, negative in self.plan.mixing.sums[column]
        ]
        if self.plan.adds:
            signs = [signs[0], 0] if signs[0] == signs[1] else [0, signs[0]]
        for part, sign in zip(parts, signs, strict=False):
            if sign:
                return Cat(Const(sign < 0, 1), ~part if sign < 0 else part)
        return Const(0, len(parts[0]) + 1)
