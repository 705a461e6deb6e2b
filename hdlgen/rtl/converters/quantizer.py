"""A quantizer: dither or noise shaping, then the narrowing, the code and the count of clips."""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Shape, Signal, Value, signed

from hdlgen.fixed.formats import ZERO, Range
from hdlgen.fixed.quantizer import DITHER_BITS, DITHER_LAGS, first_dither_bits
from hdlgen.plan.converters.quantizer import CARRY_BITS, QuantizerPlan
from hdlgen.rtl.block import Block, numbers
from hdlgen.rtl.control import delayed_flag
from hdlgen.rtl.converters.columns import Past
from hdlgen.rtl.narrow import by_sample, narrowed
from hdlgen.rtl.pipeline import Pipeline, shape_of


class Quantize(Block[QuantizerPlan]):
    def elaborate(self, platform: Any) -> Module:
        m, plan, quantizer = Module(), self.plan, self.plan.quantizer
        pipe, taken = Pipeline(m), self.i.valid & self.i.ready
        shape = shape_of(quantizer.centred | Range(-1 << quantizer.drop, 0) * quantizer.shaping | ZERO)
        centred = [
            pipe.wire(value.shift_left(quantizer.lift) - quantizer.half * quantizer.mid_rise, f"centred_{at}", shape)
            for at, value in enumerate(numbers(self.i.payload, shape_of(quantizer.source)))
        ]
        totals = (self._shaped if quantizer.shaping else self._dithered)(pipe, centred, taken)
        steps = (narrowed(pipe, total, plan.narrow, f"n{at}") for at, total in enumerate(totals))
        codes, flags = zip(*(self._coded(pipe, *step) for step in steps), strict=True)
        clipped, word = by_sample(flags, plan.columns.parts), Cat(codes)
        valid = delayed_flag(m, taken, plan.flags_ready, "valid")
        if quantizer.count_bits:
            user, word = self._counted(pipe, clipped, valid), pipe.register(word, "codes")
            valid = delayed_flag(m, valid, 1, "counted")
        else:
            user = clipped
        m.d.comb += [self.i.ready.eq(self.o.ready), self.o.payload.eq(Cat(word, *user)), self.o.valid.eq(valid)]
        return m

    def _dither(self, pipe: Pipeline, step: Value) -> list[Value]:
        """One for each number, a clock after `step`. The register leaps over all the bits that a word uses."""
        quantizer, count = self.plan.quantizer, self.plan.columns.numbers
        if quantizer.seed is None:
            return [Const(0, 0)] * count
        long, short = DITHER_LAGS
        state = Signal(long, name="dither_state", init=first_dither_bits(quantizer.seed))
        used, bits = 2 * DITHER_BITS * count, Cat(state)
        while len(bits) < used + long:
            bits = Cat(bits, pipe.wire(bits[-long:][:short] ^ bits[-short:], "dither_bits"))
        with pipe.m.If(step):
            pipe.m.d.sync += state.eq(bits[used:][:long])
        uniform = numbers(bits[:used], Shape(DITHER_BITS))
        return [
            pipe.register(first - second, "dither").shift_left(quantizer.drop - DITHER_BITS)
            for first, second in zip(uniform[::2], uniform[1::2], strict=True)
        ]

    def _dithered(self, pipe: Pipeline, totals: Sequence[Value], taken: Value) -> Sequence[Value]:
        quantizer = self.plan.quantizer
        shape = shape_of(quantizer.narrowing.source)
        if quantizer.dithered or quantizer.mid_rise:
            totals = [pipe.register(total, "centred") for total in totals]
        if quantizer.dithered:
            pairs = zip(totals, self._dither(pipe, taken), strict=True)
            totals = [pipe.register(total + dither, "dithered", shape) for total, dither in pairs]
        if quantizer.nudged:
            always = quantizer.rounding == "floor"
            totals = [pipe.register(total - (1 if always else total >= 0), "nudged", shape) for total in totals]
        return [pipe.wire(total, "total", shape) for total in totals]

    def _shaped(self, pipe: Pipeline, centred: Sequence[Value], taken: Value) -> Sequence[Value]:
        """Only the dropped bits go round a loop. They are summed, and the sums' carries correct the kept bits."""
        quantizer = self.plan.quantizer
        drop, order = quantizer.drop, quantizer.shaping
        past, _ = Past.at_input(pipe.m, self.plan.columns, taken)
        sums, carries = centred, []
        for stage in range(order):
            sums = past.recur(sums, lambda old, new: old[:drop] + new[:drop], Shape(drop + 1), f"sum{stage}")
            carries.append([pipe.delay(total[drop], order - stage, "carry") for total in sums])
            last_step, past = past.step, past.later()
        rounded = (
            (total[:drop] + quantizer.half + dither).shift_right(drop)
            for total, dither in zip(sums, self._dither(pipe, last_step), strict=True)
        )
        corrections: list[Value] = [pipe.register(value, "rounded", signed(3)) for value in rounded]
        past = past.later()
        for stage in reversed(range(order)):
            terms = zip(carries[stage], corrections, past.before(corrections, f"earlier{stage}"), strict=True)
            corrections = [
                pipe.wire(carry + now - then, "correction", signed(CARRY_BITS)) for carry, now, then in terms
            ]
        shape = shape_of(quantizer.narrowing.source)
        kept = [pipe.delay(value.shift_right(drop), order + 2, "kept") for value in centred]
        pairs = zip(kept, corrections, strict=True)
        return [pipe.register(whole + pipe.register(small, "correction"), "total", shape) for whole, small in pairs]

    def _coded(self, pipe: Pipeline, step: Value, clipped: Value) -> tuple[Value, Value]:
        quantizer = self.plan.quantizer
        if quantizer.symmetric:
            lowest = step == quantizer.narrowing.output.range.low
            moved = step - (step[-1] & ~lowest) if quantizer.coded else step + lowest
            step, clipped = pipe.register(moved, "symmetric", step.shape()), pipe.register(clipped | lowest, "clipped")
        if not quantizer.coded:
            return (Cat(1, step) if quantizer.mid_rise else step), clipped
        return (Cat(step[:-1], ~step[-1]) if quantizer.levels.code == "offset_binary" else step), clipped

    def _counted(self, pipe: Pipeline, clipped: Sequence[Value], valid: Value) -> list[Value]:
        """Each lane's side bits, a clock later. The last lane's count is the running one."""
        quantizer = self.plan.quantizer
        counts = [Signal(quantizer.count_bits, name=f"clips_{lane}") for lane in range(len(clipped))]
        with pipe.m.If(valid):
            pipe.m.d.sync += [count.eq(counts[-1] + sum(clipped[: lane + 1])) for lane, count in enumerate(counts)]
        if not quantizer.flagged:
            return list(counts)
        return [Cat(pipe.register(flag, "flag"), count) for flag, count in zip(clipped, counts, strict=True)]
