"""An exact pipelined product, built as its plan's tree of terms says."""

from typing import Any

from amaranth.hdl import Const, Module, Shape, Value
from amaranth.lib import wiring
from amaranth.lib.wiring import In, Out

from hdlgen.plan.multipliers import MultiplierPlan
from hdlgen.plan.product_terms import Digit, Field, Row, Settle, Sum, Term, Tile
from hdlgen.rtl.pipeline import Pipeline, selected, shape_of
from hdlgen.rtl.sums import above
from hdlgen.rtl.tiles import hard_product

_NO_CARRY = Const(0, 1)


class Multiplier(wiring.Component):
    """p = a·b, `plan.latency` clocks later, for operands within the plan's ranges.

    An operand whose range is one value is built in, and its port is ignored. There is no reset. With `enable`,
    only clocks on which `en` is high count.
    """

    a: Any
    b: Any
    p: Any
    en: Any

    def __init__(self, plan: MultiplierPlan, *, enable: bool = False) -> None:
        self.plan = plan
        self.enable = enable
        ports = {"a": In(shape_of(plan.a)), "b": In(shape_of(plan.b)), "p": Out(shape_of(plan.a * plan.b))}
        super().__init__(ports | ({"en": In(1, init=1)} if enable else {}))

    def elaborate(self, platform: Any) -> Module:
        m = Module()
        builder = _TermBuilder(self, Pipeline(m, self.en if self.enable else None), platform)
        value, _ = builder.build(self.plan.root)
        m.d.comb += self.p.eq(value.shift_left(self.plan.root.shift))
        return m


class _TermBuilder:
    def __init__(self, multiplier: Multiplier, pipe: Pipeline, platform: Any) -> None:
        self.operands = {"a": multiplier.a, "b": multiplier.b}
        self.target = multiplier.plan.target
        self.pipe = pipe
        self.platform = platform
        self.recoded: tuple[Value, Value] | None = None

    def build(self, term: Term) -> tuple[Value, Value]:
        """The term's value, and the carry that it owes."""
        shape = shape_of(term.range)
        match term.form:
            case Field() as field:
                return self.field(field), _NO_CARRY
            case Row(bit, word):
                # An AND, not a multiplexer: Yosys would make that a reset, which a whole iCE40 tile has to share.
                gated = self.field(word) & self.field(bit).as_signed()
                return self.pipe.register(gated, f"row_{term.shift}", shape), _NO_CARRY
            case Digit() as digit:
                return self.digit_row(digit, shape, term.owes)
            case Tile() as tile:
                return self.tile(tile, term.shift, shape), _NO_CARRY
            case Sum(low, high):
                return self.sum(term, low, high)
            case Settle(inner):
                value, carry = self.build(inner)
                return self.pipe.register(-value if inner.negative else value + carry, "settled", shape), _NO_CARRY

    def field(self, field: Field) -> Value:
        span = field.range
        if span.low == span.high:
            return Const(span.low, shape_of(span))
        bits = self.operands[field.operand].shift_right(field.start)
        return self.pipe.wire(bits, f"{field.operand}_from_{field.start}", shape_of(span))

    def digit_row(self, digit: Digit, shape: Shape, owes: bool) -> tuple[Value, Value]:
        if self.recoded is None:
            biased = self.field(digit.source) + digit.bias
            digits = self.pipe.register(biased, "digits", Shape(digit.source.range.bits + 3))
            self.recoded = digits, self.pipe.delay(self.field(digit.word), 1, "word")
        digits, word = self.recoded
        code = digits[2 * digit.index :]
        once = self.pipe.wire(word, "once", shape)
        twice = self.pipe.wire(word.shift_left(1), "twice", shape)
        multiples = {-2: ~twice, -1: ~once, 0: Const(0, shape), 1: once, 2: twice}
        chosen = selected([multiples[value] for value in digit.values], code)
        negative = selected([Const(value < 0, 1) for value in digit.values], code)
        if not owes:
            return self.pipe.register(chosen + negative, "row_0", shape), _NO_CARRY
        return self.pipe.register(chosen, f"row_{digit.index}", shape), self.pipe.register(negative, "carry")

    def tile(self, tile: Tile, shift: int, shape: Shape) -> Value:
        x, y = self.field(tile.x), self.field(tile.y)
        if not tile.rows:
            return hard_product(self.pipe, self.platform, self.target, x, y, None, shape)
        first, *others = (self.build(term)[0].shift_left(term.shift - shift) for term in tile.rows)
        rows = sum(others, first)
        passed = tile.x.start + tile.y.start - tile.scale - shift
        operands = x, y.shift_left(tile.scale), rows.shift_right(passed)
        top_shape = Shape(max(shape.width - passed, 1), shape.signed)
        top = hard_product(self.pipe, self.platform, self.target, *operands, top_shape)
        return above(top, self.pipe.delay(self.low_bits(rows, passed), 2, "passed"))

    def sum(self, term: Term, low: Term, high: Term) -> tuple[Value, Value]:
        (lower, owed), (upper, carry) = (self.aligned(part, term.ready - 1) for part in (low, high))
        passed = high.shift - low.shift
        top = lower.shift_right(passed)
        if low.negative != high.negative:
            top -= upper
        elif high.owes:
            # The carry enters as one more low bit, which keeps this a single carry chain.
            top = (above(top, carry) + above(upper, Const(1, 1))).shift_right(1)
        else:
            top += upper
        value = above(top, self.low_bits(lower, passed))
        name = f"sum_{term.ready}_{term.shift}"
        return self.pipe.register(value, name, shape_of(term.range)), self.pipe.delay(owed, 1, "carry")

    def aligned(self, term: Term, clock: int) -> tuple[Value, Value]:
        value, carry = self.build(term)
        return self.pipe.delay(value, clock - term.ready, "held"), self.pipe.delay(carry, clock - term.ready, "carry")

    def low_bits(self, value: Value, count: int) -> Value:
        return value[:count] if count <= len(value) else self.pipe.wire(value, "extended", Shape(count))
