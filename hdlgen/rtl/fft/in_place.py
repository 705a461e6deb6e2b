"""The small FFT. A pass starts when the one before has written its last word, so all that it selects stands still."""

from collections.abc import Sequence

from amaranth import Cat, Const, Mux, Signal, Value, signed

from hdlgen.plan.fft.in_place import InPlaceStep
from hdlgen.plan.fft.tables import OctantPlan
from hdlgen.rtl.block import numbers
from hdlgen.rtl.control import Counter
from hdlgen.rtl.fft.buffers import toggle
from hdlgen.rtl.fft.butterfly import butterflies
from hdlgen.rtl.fft.flow import Flow, Freezable, Position
from hdlgen.rtl.fft.product import product, rounded_parts
from hdlgen.rtl.fft.real import mirrored, split_angle
from hdlgen.rtl.fft.tables import looked_up, twiddle_angle, unfolded
from hdlgen.rtl.pipeline import selected


class Walk:
    """Goes through a frame in fours. `places[p]` is the place that pass p has come to."""

    def __init__(self, pipe: Freezable, step: InPlaceStep, moves: Value, name: str) -> None:
        ranks = step.transform.ranks
        corner = Counter(pipe.m, 4, pipe.en & moves, f"{name}_corner")
        four = Position(pipe, ranks - 2, step.site.channels, moves & corner.last, name)
        # The first pass must empty the inbox in the order in which it fills.
        others = four.place[::-1] if step.reversed_input else four.place
        cuts = [max(ranks - 2 - 2 * index, 0) for index in range(step.passes)]
        self.places = [Cat(others[:cut], corner.value, others[cut:]) for cut in cuts]
        self.twiddles = [Cat(Const(0, ranks - 2 - cut), others[:cut], corner.value) for cut in cuts[:-1]]
        self.channel, self.last = four.channel, four.last & corner.last


class Passes:
    """The pass's `number`, and whether it is the `first`, the `final` one of the transform, or `splitting` that."""

    def __init__(self, pipe: Freezable, step: InPlaceStep) -> None:
        count = step.passes + (step.split is not None)
        self.ends = Signal(name="pass_ends")
        self.number, marks = Signal(range(count), name="pass_number"), Signal(count, init=1)
        self.first, self.final, self.last = marks[0], marks[step.passes - 1], marks[-1]
        self.splitting = marks[-1] if step.split else Const(0, 1)
        pipe.update(self.number, Mux(self.last, 0, self.number + 1), self.ends)
        pipe.update(marks, marks.rotate_left(1), self.ends)


def in_place(pipe: Freezable, step: InPlaceStep, flow: Flow) -> Flow:
    ranks, channels, splits = step.transform.ranks, step.site.channels, step.split is not None
    passes, running, gives, written = Passes(pipe, step), Signal(), Signal(), Signal()
    taking = Position(pipe, ranks, channels, flow.valid, "taking")
    reading = Walk(pipe, step, running, "reading")
    giving = Position(pipe, ranks, channels << splits, gives, "giving")
    start = pipe.flag(flow.valid & taking.last | written & ~passes.final, 1, "start")
    pipe.update(running, start, start | reading.last)
    finished = pipe.flag(written & passes.final, 1, "finished")
    pipe.update(gives, finished, finished | giving.last)

    arrival = Cat(reading.places[0][:: -1 if step.reversed_input else 1], reading.channel)
    fill = taking.address(ranks), Cat(pipe.fitted(flow.parts, step.transform.input_bits, step.parts)), flow.valid
    fresh = pipe.memory(step.inbox, "inbox", pipe.register(arrival, "inbox_address"), fill)
    result = mirrored(giving) if splits else giving.address(ranks)
    result = result if step.reversed_output else Cat(result[:ranks][::-1], result[ranks:])
    # The first pass reads only the inbox, which leaves the working memory to the result.
    later = [Cat(place, reading.channel) for place in reading.places[1:]]
    address = selected([result, *later, *[result] * splits], passes.number)
    address = _laid_out(pipe, step, address, written & passes.first, "reads")
    write = Signal(step.work.address_bits), Signal(step.work.width), Signal()
    stored = pipe.memory(step.work, "work", pipe.register(address, "read_address"), write)

    computes = running | gives if splits else running
    spread = _spread(pipe, step, computes, _operands(pipe, step, fresh, stored, passes.first), passes)
    rotated = _rotated(pipe.child("rotation"), step, computes & ~passes.final, spread.parts, passes)
    rotates = pipe.flag(rotated.valid, 1, "rotates")
    kept, user = rounded_parts(pipe, step.last_rounding, spread.parts)
    done = Flow(Const(0), 0, pipe.fitted(kept, step.bits, 2) if splits else kept, user)
    writes = pipe.flag(spread.valid & passes.final, spread.lead + step.last_rounding.latency, "ends")
    writes |= rotates & ~passes.splitting
    writing = Walk(pipe, step, writes, "writing")
    word = Mux(passes.final, done.word, Cat(pipe.fitted(rotated.parts, step.bits, 2)))
    address = Cat(selected(writing.places, passes.number), writing.channel)
    pipe.m.d.comb += [
        write[0].eq(pipe.register(_laid_out(pipe, step, address, finished, "writes", init=1), "write_address")),
        write[1].eq(pipe.register(word, "write_data")),
        write[2].eq(pipe.flag(writes, 1, "writes")),
        written.eq(writing.last),
        passes.ends.eq(written | passes.splitting & rotates & ~rotated.valid),
    ]
    if splits:
        return Flow(rotated.valid & passes.splitting, rotated.lead, rotated.parts)
    return done.carrying(stored, gives, step.output_lead)


def _laid_out(pipe: Freezable, step: InPlaceStep, address: Value, turns: Value, name: str, init: int = 0) -> Value:
    """The address in the layout of the frame at hand, which changes whenever `turns` is high."""
    if step.other_layout is None:
        return address
    other = toggle(pipe, turns, f"{name}_other_layout", init)
    moved = Cat(*(address[bit] for bit in step.other_layout), address[step.transform.ranks :])
    return Mux(other, moved, address)


def _operands(pipe: Freezable, step: InPlaceStep, fresh: Value, stored: Value, first: Value) -> list[Value]:
    fresh = pipe.delay(fresh, step.read_latency - step.inbox.latency, "fresh")
    stored = pipe.delay(stored[: 2 * step.bits], step.read_latency - step.work.latency, "stored")
    given = pipe.fitted(numbers(fresh, signed(step.transform.input_bits)), step.bits, 2)
    pairs = zip(given, numbers(stored, signed(step.bits)), strict=True)
    return [pipe.register(Mux(first, new, old), "operand") for new, old in pairs]


def _spread(pipe: Freezable, step: InPlaceStep, reads: Value, operands: list[Value], passes: Passes) -> Flow:
    """Two ranks of butterflies; or one, where that is all that is left, and for a split."""
    flow = Flow(reads, step.read_latency + 2, operands)
    splitting = passes.splitting
    both = ~(splitting | passes.final & step.transform.ranks % 2)
    for at, rank in enumerate(step.butterflies):
        flow = butterflies(pipe.child(f"rank_{at}"), rank, pipe.led_by(flow, rank.lead), both, splitting)
    return flow


def _rotated(pipe: Freezable, step: InPlaceStep, reads: Value, parts: Sequence[Value], passes: Passes) -> Flow:
    early = step.twiddles.latency + step.product.shared + 1
    fetches = pipe.flag(reads, step.spread_latency - early, "fetches")
    address = pipe.register(selected(Walk(pipe, step, fetches, "twiddling").twiddles, passes.number), "twiddle_address")
    if step.split and isinstance(step.twiddles, OctantPlan):
        twice = Position(pipe, step.transform.ranks, 2 * step.site.channels, fetches & passes.splitting, "bin")
        angle = Mux(
            passes.splitting, pipe.register(split_angle(twice), "split_angle"), twiddle_angle(address).shift_left(1)
        )
        twiddle = unfolded(pipe, step.twiddles, angle)
    else:
        twiddle = looked_up(pipe, step.twiddles, address)
    rotated = product(pipe, step.product, parts, twiddle, passes.number)
    return Flow(pipe.flag(fetches, early + step.product.latency - 1, "rotating"), 1, rotated)
