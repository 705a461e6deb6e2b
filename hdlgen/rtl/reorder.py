"""A butterfly, and a buffer that puts an interpolator's phases in order."""

from typing import Any

from amaranth import Cat, Module, Signal

from hdlgen.plan.reorder import ButterflyPlan, ReorderPlan
from hdlgen.rtl.block import Block, numbers
from hdlgen.rtl.control import Burst, Counter, delayed_flag
from hdlgen.rtl.memory import Ram, Rom
from hdlgen.rtl.pipeline import Pipeline, shape_of


class Butterfly(Block[ButterflyPlan]):
    def elaborate(self, platform: Any) -> Module:
        m, plan = Module(), self.plan
        pipe, given = Pipeline(m), numbers(self.i.payload, shape_of(plan.source))
        pairs = list(zip(given[::2], given[1::2], strict=True))
        doubled = [a + b for a, b in pairs] + [a - b for a, b in pairs]
        halves = [pipe.register(value >> 1, f"half_{at}", shape_of(plan.result)) for at, value in enumerate(doubled)]
        m.d.comb += [
            self.i.ready.eq(self.o.ready),
            self.o.payload.eq(Cat(halves)),
            self.o.valid.eq(delayed_flag(m, self.i.valid & self.i.ready, 1, "valid")),
        ]
        return m


class Reorder(Block[ReorderPlan]):
    """One page fills while the other is read. Words come no faster than `gap`, so a page is read before its turn."""

    def elaborate(self, platform: Any) -> Module:
        m, plan = Module(), self.plan
        pipe, taken = Pipeline(m), self.i.valid & self.i.ready
        m.d.comb += self.i.ready.eq(Burst(m, plan.gap, taken).free & self.o.ready)
        word = Counter(m, plan.words, taken, "word")
        filled = taken & word.last
        page = Signal()
        m.d.sync += page.eq(page ^ filled)

        giving = Burst(m, len(plan.order) * plan.spacing, filled)
        beat = Counter(m, plan.spacing, giving.busy, "beat")
        m.submodules.order = order = Rom(plan.table, plan.entries)
        m.submodules.pages = ram = Ram(plan.memory)
        piece = pipe.delay(order.data[plan.word_bits :], plan.memory.latency, "piece")
        # Writes are held back as long as reads are, so none overtakes the last read of its page.
        lag = plan.table.latency
        m.d.comb += [
            ram.write_address.eq(pipe.delay(Cat(word.value, page), lag, "write_address")),
            ram.write_data.eq(pipe.delay(self.i.payload, lag, "write_data")),
            ram.write_enable.eq(delayed_flag(m, taken, lag, "write")),
            order.address.eq(Counter(m, len(plan.order), giving.busy & beat.last, "place").value),
            ram.read_address.eq(Cat(order.data[: plan.word_bits], pipe.delay(~page, lag, "read_page"))),
            self.o.payload.eq(pipe.register(ram.read_data.word_select(piece, plan.output_bits), "chosen")),
            self.o.valid.eq(delayed_flag(m, giving.busy & (beat.value == 0), 1 + lag + plan.memory.latency, "valid")),
        ]
        return m
