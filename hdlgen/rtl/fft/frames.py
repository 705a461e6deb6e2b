"""A row of steps on frames. When the permit falls they all stand still, one clock later, on a registered enable."""

from collections.abc import Callable
from typing import Any

from amaranth import Module, Shape, Signal

from hdlgen.plan.fft.buffers import AddTailStep, BufferStep, DiscardStep, NormaliseStep, OverlapStep
from hdlgen.plan.fft.butterfly import ButterflyStep
from hdlgen.plan.fft.frames import FramesPlan, RoundStep
from hdlgen.plan.fft.in_place import InPlaceStep
from hdlgen.plan.fft.real import JoinStep, MirrorStep, PairStep, TurnStep
from hdlgen.plan.fft.tables import WeighStep
from hdlgen.rtl.block import Block, numbers
from hdlgen.rtl.control import Burst, delayed_flag
from hdlgen.rtl.fft.buffers import buffered, normalised, overlapped, second_half, tail_added
from hdlgen.rtl.fft.butterfly import butterflies
from hdlgen.rtl.fft.flow import Flow, Freezable
from hdlgen.rtl.fft.in_place import in_place
from hdlgen.rtl.fft.product import rounded_flow
from hdlgen.rtl.fft.real import joined, paired, turned, with_mirrors
from hdlgen.rtl.fft.tables import weighed
from hdlgen.rtl.pipeline import Pipeline

_BUILDERS: dict[type, Callable[[Freezable, Any, Flow], Flow]] = {
    AddTailStep: tail_added,
    BufferStep: buffered,
    ButterflyStep: butterflies,
    DiscardStep: second_half,
    InPlaceStep: in_place,
    JoinStep: joined,
    MirrorStep: with_mirrors,
    NormaliseStep: normalised,
    OverlapStep: overlapped,
    PairStep: paired,
    RoundStep: rounded_flow,
    TurnStep: turned,
    WeighStep: weighed,
}


class Frames(Block[FramesPlan]):
    def elaborate(self, platform: Any) -> Module:
        m, plan = Module(), self.plan
        taken = self.i.valid & self.i.ready
        with m.If(self.o.ready):
            free = Burst(m, plan.gap, taken).free
        moving = Signal(init=1, reset_less=True)
        m.d.sync += moving.eq(self.o.ready)
        # A word is taken only with the permit, so the steps always move on the clock that follows.
        word = Pipeline(m).register(self.i.payload, "incoming")
        flow = Flow(delayed_flag(m, taken, 1, "arrived"), 0, numbers(word, Shape(plan.part_bits, plan.signed)))
        pipe = Freezable(m, moving)
        for index, step in enumerate(plan.steps):
            build = _BUILDERS[type(step)]
            inner = pipe.child(f"{build.__name__}_{index}")
            flow = build(inner, step, inner.led_by(flow, step.lead))
        flow = pipe.led_by(flow, 0)
        m.d.comb += [
            self.i.ready.eq(free & self.o.ready),
            self.o.payload.eq(flow.word),
            self.o.valid.eq(flow.valid & moving),
        ]
        return m
