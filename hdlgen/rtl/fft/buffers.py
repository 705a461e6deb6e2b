"""Steps that hold a frame, or half of one. Each reads in a burst that stays ahead of the next frame's writes."""

from amaranth import Cat, Mux, Signal, Value, signed

from hdlgen.plan.fft.buffers import AddTailStep, BufferStep, DiscardStep, NormaliseStep, OverlapStep
from hdlgen.rtl.block import numbers
from hdlgen.rtl.fft.flow import Flow, Freezable, Position
from hdlgen.rtl.fft.product import rounded_by_choice


def burst(pipe: Freezable, bits: int, channels: int, start: Value) -> tuple[Signal, Position]:
    """A flag that is high for one frame from the clock after `start`, and its place."""
    busy = Signal()
    giving = Position(pipe, bits, channels, busy, "giving")
    pipe.update(busy, start, start | giving.last)
    return busy, giving


def toggle(pipe: Freezable, when: Value, name: str, init: int = 0) -> Signal:
    state = Signal(name=name, init=init)
    pipe.update(state, ~state, when)
    return state


def buffered(pipe: Freezable, step: BufferStep, flow: Flow) -> Flow:
    """One frame of memory reorders, since each frame is written in the order in which the last was read."""
    taking = Position(pipe, step.ranks, step.site.channels, flow.valid, "taking")
    filled = flow.valid & taking.last
    busy, giving = burst(pipe, step.ranks, step.site.channels, filled)
    backwards = toggle(pipe, filled, "backwards") if step.reverses else 0
    written, read = (Cat(Mux(backwards, at.place[::-1], at.place), at.channel) for at in (taking, giving))
    write = pipe.register(written, "write_address"), pipe.register(flow.word, "word"), pipe.flag(flow.valid, 1, "write")
    return flow.carrying(pipe.memory(step.memory, "frame", read, write), busy, step.output_lead)


def normalised(pipe: Freezable, step: NormaliseStep, flow: Flow) -> Flow:
    scaling, buffer = step.scaling, step.buffer
    last = Position(pipe, buffer.ranks, buffer.site.channels, flow.valid, "searching").last
    real, imag = ((part ^ part[-1].as_signed()).shift_right(scaling.fitting_bits) for part in flow.parts)
    excess = pipe.wire(real | imag, "excess", signed(max(len(real), scaling.most)))
    seen, found = Signal(len(excess)), Signal(len(excess), reset_less=True)
    pipe.update(seen, Mux(last, 0, seen | excess), flow.valid)
    pipe.update(found, seen | excess, flow.valid & last)
    needed = Signal(scaling.bits)
    for bit, used in enumerate(found):
        with pipe.m.If(used):
            pipe.m.d.comb += needed.eq(min(bit + 1, scaling.most))
    exponent = pipe.delay(needed, buffer.output_lead, "exponent")
    held = buffered(pipe, buffer, flow)
    parts = rounded_by_choice(pipe, step.rounding, held.parts, exponent)
    return Flow(held.valid, step.output_lead, parts, pipe.delay(exponent, step.rounding.latency, "user"))


def overlapped(pipe: Freezable, step: OverlapStep, flow: Flow) -> Flow:
    """Needs two clocks for each word, and so the hop that is being replaced has always been read."""
    taking = Position(pipe, step.ranks, step.site.channels, flow.valid, "taking")
    filled = flow.valid & taking.last
    busy, giving = burst(pipe, step.ranks + 1, step.site.channels, filled)
    second = giving.place[-1]
    written, read, wanted = taking.address(step.ranks), giving.address(step.ranks), ~second
    if step.saves:
        page, primed = toggle(pipe, filled, "page"), Signal()
        pipe.update(primed, 1, second)
        written, read, wanted = Cat(page, written), Cat(page ^ second, read), second | primed
    word = pipe.memory(step.memory, "hops", read, (written, flow.word, flow.valid))
    kept = pipe.register(Mux(pipe.delay(wanted, step.memory.latency, "wanted"), word, 0), "word")
    return flow.carrying(kept, busy, step.output_lead)


def second_half(pipe: Freezable, step: DiscardStep, flow: Flow) -> Flow:
    second = Position(pipe, step.ranks + 1, step.site.channels, flow.valid, "taking").place[-1]
    return Flow(pipe.flag(flow.valid & second, 1, "kept"), 0, flow.parts, flow.user)


def tail_added(pipe: Freezable, step: AddTailStep, flow: Flow) -> Flow:
    """The tail is written as it comes, and read once the next frame's head does."""
    channels, parts = step.site.channels, pipe.fitted(flow.parts, step.bits, step.parts)
    taking = Position(pipe, step.ranks + 1, channels, flow.valid, "taking")
    second, primed = taking.place[-1], Signal()
    pipe.update(primed, 1, second)
    writes = pipe.flag(flow.valid & second, step.lead, "writes")
    write = Position(pipe, step.ranks, channels, writes, "writing").address(step.ranks), Cat(parts), writes
    word = pipe.memory(step.memory, "tail", taking.address(step.ranks), write)
    tail = pipe.register(Mux(pipe.delay(primed, step.memory.latency, "primed"), word, 0), "tail")
    sums = [pipe.register(old + new, "sum") for old, new in zip(numbers(tail, signed(step.bits)), parts, strict=True)]
    return Flow(pipe.flag(flow.valid & ~second, 1, "gives"), step.output_lead, sums)
