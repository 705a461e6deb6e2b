"""One rank of butterflies with delay feedback.

The first half of a block is stored. As the second half comes, the sums leave and the differences take the first half's
places. These then leave one a clock, whatever the input does, and so always ahead of the next block's writes.

No multiplexer follows an adder. Each adder has one operand from a register that is cleared in the first half, so it
passes the other. The price is a sign, which the multiplexer for the quarter turn pays.
"""

from amaranth import Cat, Const, Mux, Signal, Value, signed
from amaranth.lib.memory import Memory

from hdlgen.plan.fft.butterfly import ButterflyStep
from hdlgen.rtl.block import numbers
from hdlgen.rtl.fft.flow import Flow, Freezable, Position
from hdlgen.rtl.sums import above

_ALWAYS, _NEVER = Const(1, 1), Const(0, 1)


def butterflies(
    pipe: Freezable, step: ButterflyStep, flow: Flow, active: Value = _ALWAYS, conjugates: Value = _NEVER
) -> Flow:
    """While `active` is low, a first rank only delays, and a second acts as one alone."""
    bit, channels, shape = step.bit, step.site.channels, signed(step.bits + 1)
    taking = Position(pipe, max(bit, step.turn_bit or 0) + 1, channels, flow.valid, "taking")
    reads = Signal()
    giving = Position(pipe, bit + 1, channels, reads, "giving")
    pipe.m.d.comb += reads.eq(flow.valid & taking.place[bit] | giving.place[bit])
    pairs = pipe.delay(taking.place[bit] & (active if step.role == "first" else 1), step.lead, "pairs")

    given = pipe.fitted(flow.parts, step.bits, step.parts)
    inverted: list[Value] = [_NEVER] * step.parts
    if step.role != "first":
        marked = _NEVER if step.turn_bit is None else pipe.delay(taking.place[step.turn_bit] & active, step.lead, "odd")
        given, inverted = _turned(given, pairs, marked, conjugates | step.conjugates, step.inverse)
    kept = Signal(step.parts * shape.width)
    write = _write_port(pipe, step, flow.valid, taking, kept)
    stored, partner = (numbers(word, shape) for word in _fetched(pipe, step, giving, write, pairs))

    leaving, staying = [], []
    for at, part in enumerate(given):
        later = pipe.register(part, f"later_{at}")
        paired = pipe.register(Mux(pairs, part, 0), f"paired_{at}", part.shape())
        if step.role == "first":
            leaves, stays = stored[at] + paired, later - partner[at]
        else:
            # A carry enters as one more low bit, which keeps each a single carry chain.
            carries = pipe.register(Cat(inverted[at] & pairs, inverted[at]), f"carries_{at}")
            leaves = (above(stored[at], _NEVER) - above(paired, carries[0])).shift_right(1)
            stays = (above(partner[at], _ALWAYS) + above(later, carries[1])).shift_right(1)
        leaving.append(pipe.register(leaves, f"sum_{at}", shape))
        staying.append(pipe.wire(stays, f"kept_{at}", shape))
    pipe.m.d.comb += kept.eq(Cat(staying))
    return Flow(pipe.flag(reads, 1, "gives"), step.output_lead, leaving)


def _turned(
    parts: list[Value], pairs: Value, marked: Value, conjugates: Value, inverse: bool
) -> tuple[list[Value], list[Value]]:
    """The parts, with the later of a pair negated; and whether each is only inverted so far, and owes a carry."""
    turns = pairs & marked
    inverted = [Mux(turns, at != inverse, (pairs & ~conjugates if at else pairs) | marked) for at in range(2)]
    chosen = [Mux(turns, parts[1 - at], parts[at]) for at in range(2)]
    return [part ^ flag.as_signed() for part, flag in zip(chosen, inverted, strict=True)], inverted


def _write_port(
    pipe: Freezable, step: ButterflyStep, valid: Value, taking: Position, word: Value
) -> tuple[Value, Value, Value]:
    """A block RAM is too far away to reach in the adder's clock. Its address is counted again, not held that long."""
    writes = pipe.flag(valid, step.output_lead + step.in_block, "writes")
    if step.in_block:
        writing = Position(pipe, step.bit, step.site.channels, writes, "writing")
        return writing.address(step.bit), pipe.register(word, "written"), writes
    return pipe.delay(taking.address(step.bit), 1, "write_address"), word, writes


def _fetched(
    pipe: Freezable, step: ButterflyStep, giving: Position, write: tuple[Value, Value, Value], pairs: Value
) -> tuple[Value, Value]:
    """The stored word, and a copy that is zero unless its partner has come."""
    address, (_, word, writes) = giving.address(step.bit), write
    if step.span == 1:
        stored, partner = Signal(len(word), reset_less=True), Signal(len(word), reset_less=True)
        pipe.update(stored, word, writes)
        pipe.update(partner, Mux(pairs, word, 0), writes | ~pairs)
        return stored, partner
    if step.in_block:
        fetched = pipe.memory(step.memory, "delay", address, write)
    else:
        pipe.m.submodules.delay = memory = Memory(shape=len(word), depth=step.span, init=[])
        writer, reader = memory.write_port(), memory.read_port(domain="comb")
        ports = (reader.addr, writer.addr, writer.data, writer.en)
        pipe.m.d.comb += [port.eq(value) for port, value in zip(ports, (address, *write), strict=True)]
        fetched = reader.data
    return pipe.register(fetched, "stored"), pipe.register(Mux(pairs, fetched, 0), "partner")
