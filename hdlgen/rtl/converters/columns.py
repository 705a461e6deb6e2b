"""Each signal's last sample, whichever way the channels share words and lanes."""

from collections.abc import Callable, Sequence

from amaranth import Const, Module, Mux, Shape, Signal, Value

from hdlgen.plan.converters.columns import Columns
from hdlgen.rtl.control import Counter, delayed_flag
from hdlgen.rtl.delays import DelayLines
from hdlgen.rtl.pipeline import Pipeline


class Past:
    """Serves one place in a pipeline, where `step` says that a word is there. The past is zero after a reset.

    Channels that take turns keep it in delay lines, which are not cleared but masked until they are `primed`.
    """

    def __init__(self, m: Module, columns: Columns, step: Value, primed: Value) -> None:
        self._m, self._columns, self.step, self._primed = m, columns, step, primed

    @classmethod
    def at_input(cls, m: Module, columns: Columns, taken: Value) -> tuple["Past", Counter]:
        """With the count of the turns."""
        turn = Counter(m, columns.budget.turns, taken, "turn")
        if columns.budget.turns == 1:
            return cls(m, columns, taken, Const(1)), turn
        primed = Signal()
        m.d.sync += primed.eq(primed | taken & turn.last)
        return cls(m, columns, taken, primed), turn

    def later(self, clocks: int = 1) -> "Past":
        primed = Pipeline(self._m).delay(self._primed, clocks, "primed")
        return Past(self._m, self._columns, delayed_flag(self._m, self.step, clocks, "valid"), primed)

    def before(self, values: Sequence[Value], name: str) -> list[Value]:
        """For each number of the word, the same signal's one sample earlier."""
        count, budget = self._columns.count, self._columns.budget
        if budget.turns == 1:
            return [*self._registers(values[-count:], name), *values[:-count]]
        lines = DelayLines(Pipeline(self._m, self.step), budget.target)
        stored = [lines.add(value, budget.turns, f"{name}_{at}") for at, value in enumerate(values)]
        lines.build()
        return [Mux(self._primed, value, 0) for value in stored]

    def recur(
        self, values: Sequence[Value], update: Callable[[Value, Value], Value], shape: Shape, name: str
    ) -> list[Value]:
        """y = update(the earlier y, value), a clock later."""
        results = [Signal(shape, name=f"{name}_next_{at}") for at in range(len(values))]
        earlier = self.before(results, name)
        self._m.d.comb += [result.eq(update(*pair)) for result, *pair in zip(results, earlier, values, strict=True)]
        if self._columns.budget.turns > 1:
            return self._registers(results, f"{name}_given")
        count = self._columns.count
        return [*self._registers(results[:-count], f"{name}_given"), *earlier[:count]]

    def _registers(self, values: Sequence[Value], name: str) -> list[Value]:
        registers = [Signal(value.shape(), name=f"{name}_{at}") for at, value in enumerate(values)]
        with self._m.If(self.step):
            self._m.d.sync += [register.eq(value) for register, value in zip(registers, values, strict=True)]
        return list(registers)
