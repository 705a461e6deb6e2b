"""What the primitives share: registers with no reset, which an optional enable freezes."""

from collections.abc import Sequence

from amaranth.hdl import Const, Module, Mux, Shape, Signal, Value

from hdlgen.fixed.formats import Range


def shape_of(span: Range) -> Shape:
    return Shape(span.bits, span.signed)


def selected(choices: Sequence[Value], index: Value) -> Value:
    """A tree of two-way choices, in which an index past the end picks something rather than costing a gate."""
    if len(choices) == 1:
        return choices[0]
    level = (len(choices) - 1).bit_length() - 1
    return Mux(index[level], selected(choices[1 << level :], index), selected(choices[: 1 << level], index))


class Pipeline:
    """Adds logic to `m`. With no `en` its registers run free."""

    def __init__(self, m: Module, en: Value | None = None) -> None:
        self.m = m
        self.gated = en is not None
        self.en = Const(1) if en is None else en

    def wire(self, value: Value, name: str, shape: Shape | None = None) -> Signal:
        signal = Signal(shape or value.shape(), name=name)
        self.m.d.comb += signal.eq(value)
        return signal

    def register(self, value: Value, name: str, shape: Shape | None = None) -> Signal:
        signal = Signal(shape or value.shape(), name=name, reset_less=True)
        if self.gated:
            with self.m.If(self.en):
                self.m.d.sync += signal.eq(value)
        else:
            self.m.d.sync += signal.eq(value)
        return signal

    def delay(self, value: Value, clocks: int, name: str) -> Value:
        if isinstance(value, Const) or not len(value):
            return value
        for clock in range(clocks):
            value = self.register(value, f"{name}_{clock + 1}")
        return value
