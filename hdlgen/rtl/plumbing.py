"""Blocks that only move words."""

from typing import Any

from amaranth import Cat, Module, Mux, Signal, Value

from hdlgen.plan.plumbing import GatherPlan, PacerPlan, ScatterPlan
from hdlgen.rtl.block import Block
from hdlgen.rtl.control import Burst, Counter, delayed_flag, wake_after
from hdlgen.rtl.delays import DelayLines
from hdlgen.rtl.pipeline import Pipeline


def incoming(m: Module, block: Block, clear_clocks: int) -> tuple[Value, Value]:
    """The word taken a clock ago, and whether there is one. After a reset these are `clear_clocks` words of zeros."""
    wake_after(m, block.awake, clear_clocks)
    word = Pipeline(m).register(Mux(block.awake, block.i.payload, 0), "incoming")
    return word, delayed_flag(m, block.i.valid & block.i.ready | ~block.awake, 1, "push")


class Pacer(Block[PacerPlan]):
    def elaborate(self, platform: Any) -> Module:
        m = Module()
        taken = self.i.valid & self.i.ready
        free = Burst(m, self.plan.gap, taken).free
        m.d.comb += [self.i.ready.eq(free & self.o.ready), self.o.valid.eq(taken), self.o.payload.eq(self.i.payload)]
        return m


class Gather(Block[GatherPlan]):
    def elaborate(self, platform: Any) -> Module:
        m, plan = Module(), self.plan
        word, push = incoming(m, self, plan.timing.clear_clocks)
        # The zeros that clear it are counted too, and so stand for the words before the first.
        channel = Counter(m, plan.channels, push, "channel")
        place = Counter(m, plan.count, push & channel.last, "place")
        lines = DelayLines(Pipeline(m, push), plan.target)
        words = [lines.add(word, 1, "newest")]
        for age in range(1, plan.count):
            words.append(lines.add(words[-1], plan.channels, f"older_{age}"))
        lines.build()
        m.d.comb += [
            self.i.ready.eq(self.o.ready),
            self.o.payload.eq(Cat(reversed(words))),
            self.o.valid.eq(delayed_flag(m, push & place.last, 1, "valid")),
        ]
        return m


class Scatter(Block[ScatterPlan]):
    def elaborate(self, platform: Any) -> Module:
        m, plan = Module(), self.plan
        taken = self.i.valid & self.i.ready
        burst = Burst(m, plan.count * plan.spacing, taken)
        busy, free = burst.busy, burst.free
        beat = Counter(m, plan.spacing, busy, "beat").last
        held = Signal(plan.input_bits, reset_less=True)
        with m.If(free):
            m.d.sync += held.eq(self.i.payload)
        with m.Elif(beat):
            m.d.sync += held[: -plan.output_bits].eq(held[plan.output_bits :])
        m.d.comb += [
            self.i.ready.eq(free & self.o.ready),
            self.o.payload.eq(held),
            self.o.valid.eq(delayed_flag(m, taken | ~free & beat, 1, "valid")),
        ]
        return m
