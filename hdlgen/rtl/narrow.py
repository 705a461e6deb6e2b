"""Rounding and saturation.

Half-even is half-up with the last bit cleared on a tie. The search for a tie then runs beside the carry chain, not
before it.
"""

from collections.abc import Sequence
from typing import Any

from amaranth import Cat, Const, Module, Mux, Value

from hdlgen.fixed.formats import Range
from hdlgen.fixed.narrowing import round_shift
from hdlgen.plan.narrow import NarrowPlan
from hdlgen.rtl.block import Block, numbers
from hdlgen.rtl.control import delayed_flag
from hdlgen.rtl.pipeline import Pipeline, shape_of


def narrowed(pipe: Pipeline, value: Value, plan: NarrowPlan, name: str) -> tuple[Value, Value]:
    """`value` in the output's format, and whether it overflowed, `plan.latency` clocks later."""
    narrowing = plan.narrowing
    rounded = _rounded(pipe, value, plan, name)
    shape = shape_of(narrowing.output.range)
    if not plan.limits:
        return pipe.wire(rounded, f"{name}_kept", shape), Const(0, 1)
    bits = narrowing.output.bits
    wide = pipe.wire(rounded, f"{name}_wide", shape_of(narrowing.rounded | Range.of_bits(bits + 1)))
    top = wide[bits - shape.signed :]
    outside = top.any() & ~top.all() if shape.signed else top.any()
    limit = Mux(wide[-1], narrowing.output.range.low, narrowing.output.range.high)
    kept = Mux(outside, limit, wide) if narrowing.overflow == "saturate" else wide
    flag = pipe.register(outside, f"{name}_overflowed") if narrowing.flagged else Const(0, 1)
    return pipe.register(kept, f"{name}_kept", shape), flag


def _rounded(pipe: Pipeline, value: Value, plan: NarrowPlan, name: str) -> Value:
    narrowing = plan.narrowing
    drop, source = narrowing.drop, narrowing.source
    if not plan.increments:
        return value.shift_right(drop)
    value = pipe.wire(value, f"{name}_exact", shape_of(source | Range(0, 1 << drop)))
    whole, half, rest = value.shift_right(drop), value[drop - 1], value[: drop - 1].any()
    if plan.decides_first:
        negative = value[-1] if source.signed else Const(0, 1)
        up = half & (rest | ~negative) if narrowing.rounding == "half_away" else negative & (half | rest)
        total = pipe.delay(whole, 1, f"{name}_whole") + pipe.register(up, f"{name}_up")
        return pipe.register(total, f"{name}_rounded", shape_of(narrowing.rounded))
    half_up = narrowing.rounded | Range(0, round_shift(source.high, drop, "half_up"))
    total = pipe.register(whole + half, f"{name}_rounded", shape_of(half_up))
    if narrowing.rounding == "half_up":
        return total
    even = Cat(total[0] & ~pipe.register(half & ~rest, f"{name}_tie"), total[1:])
    return even.as_signed() if half_up.signed else even


def by_sample(flags: Sequence[Value], parts: int) -> list[Value]:
    """Whether either part of each sample is flagged."""
    return [Cat(flags[start : start + parts]).any() for start in range(0, len(flags), parts)]


class Narrow(Block[NarrowPlan]):
    def elaborate(self, platform: Any) -> Module:
        m, plan = Module(), self.plan
        exact = numbers(self.i.payload, shape_of(plan.narrowing.source))
        pipe = Pipeline(m)
        kept, flags = zip(*(narrowed(pipe, value, plan, f"n{at}") for at, value in enumerate(exact)), strict=True)
        m.d.comb += [
            self.i.ready.eq(self.o.ready),
            self.o.payload.eq(Cat(*kept, *by_sample(flags, plan.parts))),
            self.o.valid.eq(delayed_flag(m, self.i.valid & self.i.ready, plan.latency, "valid")),
        ]
        return m
