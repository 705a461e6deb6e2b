"""Integrators and combs on skewed numbers: each slice runs a clock behind the one below, which passes it a carry.

A comb's line stores inverted words, since a flip-flop's LUT inverts for nothing and an iCE40 carry chain cannot.
"""

from dataclasses import dataclass

from amaranth import Cat, Const, Module, Mux, Signal, Value

from hdlgen.plan.cic.filter import CicPlan
from hdlgen.rtl.cic.sequencing import CombFlags, Flag
from hdlgen.rtl.delays import DelayLines
from hdlgen.rtl.pipeline import Pipeline
from hdlgen.rtl.sums import carried_sum


@dataclass(frozen=True, eq=False)
class Skewed:
    """The `bits` of a number, of which the lowest slice is there when its word is `age` clocks old."""

    value: Value
    bits: range
    age: int
    signed: bool = True


class Datapath:
    """Call `finish` last."""

    def __init__(self, m: Module, plan: CicPlan, clearing: Value) -> None:
        self._m, self._plan, self._clearing = m, plan, clearing
        self._pipe = Pipeline(m)
        self._lines: dict[tuple[str, int], DelayLines] = {}

    def finish(self) -> None:
        for lines in self._lines.values():
            lines.build()

    def skewed(self, value: Value) -> Skewed:
        bits = range(min(len(value), self._plan.words.top))
        parts = self._plan.slices(bits)
        late = (self._pipe.delay(value[part.start : part.stop], self._lag(part), "early") for part in parts)
        return Skewed(Cat(late), bits, 0, value.shape().signed)

    def aligned(self, number: Skewed, bits: range) -> Value:
        parts = self._plan.slices(bits)
        last = self._lag(parts[-1])
        return Cat(self._pipe.delay(self._part(number, part), last - self._lag(part), "done") for part in parts)

    def integrator(self, number: Skewed, bits: range, step: Flag, restart: Flag | None, name: str) -> Skewed:
        """On a `restart` the sum so far is forgotten."""
        carry, sums = Cat(), []
        for part in self._plan.slices(bits):
            age, given = number.age + self._lag(part), self._part(number, part)
            register = self._register(part, bits, name)
            sums.append(register[: len(part)])
            total = carried_sum(self._line(sums[-1], self._plan.turns - 1, step, age), given, carry)
            if restart:
                total = _unless(restart[age], given, total)
            self._load(register, Mux(self._clearing, 0, total), step[age])
            carry = register[-1]
        return Skewed(Cat(sums), bits, number.age + 1)

    def comb(self, number: Skewed, bits: range, step: Flag, stale: Flag | None, name: str) -> Skewed:
        """A `stale` line counts as zeros."""
        carry, differences = Const(1, 1), []
        for part in self._plan.slices(bits):
            age, given = number.age + self._lag(part), self._part(number, part)
            register = self._register(part, bits, name)
            total = carried_sum(given, self._inverted_history(given, self._plan.comb_memory, step, age), carry)
            self._m.d.sync += register.eq(_unless(stale[age], given, total) if stale else total)
            differences.append(register[: len(part)])
            carry = register[-1]
        return Skewed(Cat(differences), bits, number.age + 1)

    def shared_combs(self, number: Skewed, bits: range, flags: CombFlags) -> Skewed:
        """One adder does each comb in turn. The end of the line is its operand, and the input enters there too.

        The first comb's history has by then moved on into the sum. So the sum chooses only between itself and its
        operand, which fits the adder's own LUT, and the input's multiplexer takes the spare LUT of a delay.
        """
        carry, differences = Const(1, 1), []
        for part in self._plan.slices(bits):
            age, register = number.age + self._lag(part), self._register(part, bits, "combs")
            difference, operand = register[: len(part)], self._register(part, part, "operand")
            history = Mux(flags.first[age + 1], operand, difference)
            older = self._inverted_history(history, self._plan.comb_memory - 1, flags.busy, age + 1)
            self._load(operand, Mux(flags.busy[age + 1], older, self._part(number, part)), flags.moves[age])
            total = _unless(~flags.adds[age + 1], operand, carried_sum(difference, operand, carry))
            self._load(register, total, ~flags.rests[age + 1] if flags.rests else 1)
            differences.append(difference)
            carry = register[-1]
        return Skewed(Cat(differences), bits, number.age + self._plan.comb_clocks)

    def filled(self, number: Skewed, step: Flag, fresh: Flag) -> Skewed:
        """Up-sampling: between `fresh` words come zeros or, in place of a comb and an integrator, repeats."""
        plan, held = self._plan, []
        for part in plan.slices(number.bits):
            age = number.age + self._lag(part)
            held.append(self._register(part, part, "held"))
            filler = self._line(held[-1], plan.turns - 1, step, age) if plan.words.cic.merged else 0
            self._load(held[-1], Mux(fresh[age], self._part(number, part), filler), step[age])
        return Skewed(Cat(held), number.bits, number.age + 1, number.signed)

    def _load(self, register: Signal, value: Value, enable: Value | int) -> None:
        """Flags and signs grow their delays when first asked for, which must not happen inside the condition."""
        with self._m.If(enable):
            self._m.d.sync += register.eq(value)

    def _lag(self, part: range) -> int:
        return self._plan.lag(part.start)

    def _register(self, part: range, bits: range, name: str) -> Signal:
        """With a bit for the carry, if a slice lies above."""
        return Signal(len(part) + (part.stop < bits.stop), name=f"{name}_from_{part.start}", reset_less=True)

    def _part(self, number: Skewed, part: range) -> Value:
        own = number.value[part.start - number.bits.start : part.stop - number.bits.start]
        if len(own) == len(part):
            return own
        lag = self._lag(part) - self._plan.lag(number.bits[-1])
        sign = self._pipe.delay(number.value[-1], lag, "sign") if number.signed else Const(0, 1)
        return Cat(own, sign.replicate(len(part) - len(own)))

    def _inverted_history(self, value: Value, length: int, step: Flag, age: int) -> Value:
        return self._line(~value | self._clearing.replicate(len(value)), length, step, age)

    def _line(self, value: Value, length: int, step: Flag, age: int) -> Value:
        key = step.name, age
        if key not in self._lines:
            self._lines[key] = DelayLines(Pipeline(self._m, step[age]), self._plan.target)
        return self._lines[key].add(value, length, f"line_{step.name}_{age}_of_{length}")


def _unless(chosen: Value, operand: Value, total: Value) -> Value:
    """The carry goes on as it is: the slice above makes the same choice."""
    return Cat(Mux(chosen, operand, total[:-1]), total[-1])
