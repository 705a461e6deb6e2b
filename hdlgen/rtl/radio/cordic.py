"""Magnitude and phase. `hdlgen.fixed.cordic` gives the steps; a row of adders does one, or loops over several."""

from typing import Any, NamedTuple

from amaranth import Cat, Const, Module, Mux, Signal, Value, signed

from hdlgen.plan.radio.cordic import FOLD_CLOCKS, CordicPlan
from hdlgen.rtl.block import Block, numbers
from hdlgen.rtl.control import Burst, Counter, delayed_flag
from hdlgen.rtl.multiplier import Multiplier
from hdlgen.rtl.narrow import narrowed
from hdlgen.rtl.pipeline import Pipeline, selected, shape_of


class Point(NamedTuple):
    x: Value
    v: Value
    angle: Value
    is_zero: Value


class Loop(NamedTuple):
    """A looped row takes a point on `load`, and does the step that `round` counts on `work`."""

    load: Value
    work: Value
    round: Value
    done: Value


def _add_or_subtract(first: Value, second: Value, subtract: Value, zeros: int = 0) -> Value:
    """As wide as `first`, in one carry chain. The low `zeros` bits of both are known to be zero."""
    upper = first[zeros:]
    flipped = second.shift_right(zeros) ^ subtract.as_signed()
    total = Cat(Const(1, 1), upper) + Cat(subtract, flipped).as_signed()
    return Cat(Const(0, zeros), total[1 : len(upper) + 1])


class CordicBlock(Block[CordicPlan]):
    def elaborate(self, platform: Any) -> Module:
        m, plan = Module(), self.plan
        pipe, taken = Pipeline(m), self.i.valid & self.i.ready
        free = Burst(m, plan.gap, taken).free
        parts = numbers(pipe.register(self.i.payload, "word"), shape_of(plan.cordic.source))
        points = [self._folded(pipe, parts[at], parts[at + 1], f"l{at // 2}") for at in range(0, len(parts), 2)]
        valid = delayed_flag(m, taken, FOLD_CLOCKS, "folded")
        for row in plan.rows:
            names = [f"l{lane}_step{row[0]}" for lane in range(len(points))]
            if len(row) == 1:
                points = [self._stepped(pipe, point, row[0], name) for point, name in zip(points, names, strict=True)]
                valid = delayed_flag(m, valid, 1, f"stepped{row[0]}")
            else:
                loop = self._loop(m, row, valid)
                points = [self._looped(pipe, point, row, loop, name) for point, name in zip(points, names, strict=True)]
                valid = loop.done
        results, flags = zip(*(self._finished(pipe, point, f"l{at}") for at, point in enumerate(points)), strict=True)
        m.d.comb += [
            self.i.ready.eq(free & self.o.ready),
            self.o.payload.eq(Cat(*results, *flags)),
            self.o.valid.eq(delayed_flag(m, valid, plan.finish_clocks, "valid")),
        ]
        return m

    def _point(self, name: str) -> Point:
        cordic = self.plan.cordic
        angle_bits = cordic.angle_bits if self.plan.phase else 0
        shapes = (cordic.x_range.bits, signed(cordic.x_range.bits + 1), angle_bits, min(angle_bits, 1))
        fields = zip(Point._fields, shapes, strict=True)
        return Point(*(Signal(shape, name=f"{name}_{field}", reset_less=True) for field, shape in fields))

    def _folded(self, pipe: Pipeline, real: Value, imaginary: Value, name: str) -> Point:
        """Step 0, two clocks later."""
        cordic, bits = self.plan.cordic, len(real)
        left, below = (part[-1] if part.shape().signed else Const(0, 1) for part in (real, imaginary))
        across = pipe.register(((real ^ left.as_signed()) + left)[:bits], f"{name}_across")
        up = pipe.register(((imaginary ^ below.as_signed()) + below)[:bits], f"{name}_up")
        eighths = pipe.register(Cat(Const(1, 1), left ^ below, below), f"{name}_eighths")
        # Each way round is a difference with both operands complemented, which needs no second adder.
        flip = eighths[1].replicate(bits)
        point = self._point(f"{name}_step0")
        values = (
            (across + up).shift_left(cordic.guard_bits),
            ((up ^ flip) - (across ^ flip)).shift_left(cordic.guard_bits),
            eighths.shift_left(cordic.angle_bits - 3),
            ~(across | up).any(),
        )
        pipe.m.d.sync += [field.eq(value) for field, value in zip(point, values, strict=True)]
        return point

    def _turned(self, point: Point, growth: Value | None, angle: Value, zeros: int) -> Point:
        negative = point.v[-1]
        return Point(
            point.x if growth is None else _add_or_subtract(point.x, growth, negative, zeros),
            _add_or_subtract(Cat(Const(0, 1), point.v[:-1]), point.x, ~negative, zeros),
            (point.angle + angle) if len(point.angle) else point.angle,
            point.is_zero,
        )

    def _stepped(self, pipe: Pipeline, point: Point, step: int, name: str) -> Point:
        cordic, after = self.plan.cordic, self._point(name)
        growth = point.v.shift_right(2 * step - 1) if step <= cordic.growing else None
        angle = Mux(point.v[-1], -cordic.angles[step - 1], cordic.angles[step - 1])
        turned = self._turned(point, growth, angle, cordic.zero_bits(step))
        pipe.m.d.sync += [field.eq(value) for field, value in zip(after, turned, strict=True)]
        return after

    def _loop(self, m: Module, row: range, load: Value) -> Loop:
        name = f"step{row[0]}"
        busy = Signal(name=f"{name}_busy")
        work = busy & Counter(m, self.plan.beats, busy, f"{name}_beat").last
        rounds = Counter(m, len(row), work, f"{name}_round")
        m.d.sync += busy.eq(load | busy & ~(work & rounds.last))
        return Loop(load, work, rounds.value, delayed_flag(m, work & rounds.last, 1, f"{name}_done"))

    def _looped(self, pipe: Pipeline, point: Point, row: range, loop: Loop, name: str) -> Point:
        m, cordic, own = pipe.m, self.plan.cordic, self._point(name)
        keep = pipe.register if self.plan.beats > 1 else pipe.wire
        growth = None
        if row[0] <= cordic.growing:
            shifts = [own.v.shift_right(2 * step - 1) if step <= cordic.growing else Const(0) for step in row]
            growth = keep(selected(shifts, loop.round), f"{name}_growth")
        angles = [Const(cordic.angles[step - 1] * sign, signed(cordic.angle_bits)) for step in row for sign in (1, -1)]
        angle = keep(selected(angles, Cat(own.v[-1], loop.round)), f"{name}_turn")
        turned = self._turned(own, growth, angle, cordic.zero_bits(row[-1]))
        with m.If(loop.load):
            m.d.sync += [field.eq(value) for field, value in zip(own, point, strict=True)]
        with m.Elif(loop.work):
            m.d.sync += [field.eq(value) for field, value in zip(own, turned, strict=True)]
        return own

    def _finished(self, pipe: Pipeline, point: Point, name: str) -> tuple[Value, Value]:
        """The sample, and whether its magnitude overflowed."""
        plan, cordic = self.plan, self.plan.cordic
        pipe.m.submodules[f"{name}_gain"] = gain = Multiplier(plan.multiplier)
        pipe.m.d.comb += [gain.a.eq(point.x[cordic.dropped_bits :]), gain.b.eq(cordic.inverse_gain[0])]
        wait = plan.finish_clocks - plan.multiplier.latency - plan.magnitude.latency
        size, flag = narrowed(pipe, gain.p, plan.magnitude, f"{name}_size")
        size, flag = pipe.delay(size, wait, f"{name}_size_wait"), pipe.delay(flag, wait, f"{name}_flag_wait")
        if plan.phase is None:
            return size, flag
        angle = pipe.register(Mux(point.is_zero, 0, point.angle), f"{name}_angle", signed(cordic.angle_bits))
        phase, _ = narrowed(pipe, angle, plan.phase, f"{name}_phase")
        phase = pipe.delay(phase, plan.finish_clocks - 1 - plan.phase.latency, f"{name}_phase_wait")
        return Cat(size, pipe.wire(phase, f"{name}_phase_out", size.shape())), flag
