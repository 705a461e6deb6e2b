"""Oscillators. They move on as an instant's first word is taken, so their state then stands still beside that word."""

from collections.abc import Sequence
from functools import partial

from amaranth import Cat, Const, Module, Signal, Value

from hdlgen.plan.radio.oscillator import AccumulatorPlan, PeriodPlan
from hdlgen.rtl.block import numbers
from hdlgen.rtl.control import Counter
from hdlgen.rtl.memory import Rom
from hdlgen.rtl.multiplier import Multiplier
from hdlgen.rtl.pipeline import Pipeline, shape_of
from hdlgen.rtl.radio.sharing import shared


def tabled_waves(m: Module, plan: PeriodPlan, advance: Value) -> list[Value]:
    """Each instant's cosine, and then its sine if that is used."""
    m.submodules.period = rom = Rom(plan.memory, plan.words)
    place = Counter(m, len(plan.words), advance, "place", start=len(plan.words) - 1)
    m.d.comb += rom.address.eq(place.value)
    return numbers(rom.data, shape_of(plan.oscillator.range))


def computed_waves(
    m: Module, plan: AccumulatorPlan, advance: Value, ages: Sequence[Value], port: Value | None
) -> list[Value]:
    """As `tabled_waves`. A cosine is the sine of a quarter turn more."""
    pipe, jobs = Pipeline(m), []
    for phase in _phases(pipe, plan, advance, port):
        top = Cat(Const(0, plan.oscillator.table.phase_bits), phase)[-plan.oscillator.table.phase_bits :]
        place, quadrant = top[:-2], top[-2:]
        jobs += [[Cat(place, (quadrant + 1)[:2])], [top]][: plan.waves]
    return shared(pipe, plan.sharing, jobs, ages[1 + (plan.instants > 1) :], partial(_sine, pipe, plan), "wave")


def _phases(pipe: Pipeline, plan: AccumulatorPlan, advance: Value, port: Value | None) -> list[Value]:
    m, oscillator, bits = pipe.m, plan.oscillator, plan.oscillator.bits
    counts, start = range(1, plan.instants + 1), oscillator.start
    if port is None:
        strides: list[Value] = [Const(oscillator.step * count % (1 << bits), bits) for count in counts]
        start -= oscillator.step * plan.instants
    else:
        strides = [Signal(bits, name=f"stride_{count}") for count in counts]
        with m.If(advance):
            m.d.sync += [stride.eq(_times(port, count)) for stride, count in zip(strides, counts, strict=True)]
    phase = Signal(bits, name="phase", init=start % (1 << bits))
    with m.If(advance):
        m.d.sync += phase.eq(phase + strides[-1])
    if plan.instants == 1:
        return [phase]
    sums = [phase, *((phase + stride)[:bits] for stride in strides[:-1])]
    return [pipe.register(value, f"phase_{instant}") for instant, value in enumerate(sums)]


def _times(value: Value, count: int) -> Value:
    """Written as a product, synthesis would spend hard multipliers on it."""
    first, *others = (value.shift_left(bit) for bit in range(count.bit_length()) if count >> bit & 1)
    return sum(others, first)


def _sine(pipe: Pipeline, plan: AccumulatorPlan, name: str, operands: Sequence[Value]) -> Value:
    m, table, (phase,) = pipe.m, plan.oscillator.table, operands
    folded = pipe.register(phase[:-2] ^ phase[-2].replicate(len(phase) - 2), f"{name}_folded")
    m.submodules[f"{name}_table"] = rom = Rom(plan.memory, plan.words)
    m.d.comb += rom.address.eq(folded[table.fine_bits :])
    size = rom.data
    if plan.multiplier:
        m.submodules[f"{name}_slope"] = slope = Multiplier(plan.multiplier)
        line = pipe.register(rom.data, f"{name}_line")
        along = pipe.delay(folded[: table.fine_bits], plan.memory.latency + 1, f"{name}_along")
        m.d.comb += [slope.a.eq(line[plan.start_bits :]), slope.b.eq(along)]
        start = pipe.delay(line[: plan.start_bits], plan.multiplier.latency, f"{name}_start")
        total = (start + slope.p.shift_right(table.fine_bits)).shift_right(table.guard_bits)
        size = pipe.register(total[: table.range.high.bit_length()], f"{name}_size")
    negative = pipe.delay(phase[-1], plan.lookup_clocks - 1, f"{name}_negative")
    return pipe.register((size ^ negative.as_signed()) + negative, name, shape_of(table.range))
