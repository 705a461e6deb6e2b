"""The CORDIC's steps, one adder row each, or taking turns on as few rows as the clock allows."""

from dataclasses import dataclass, field
from functools import cached_property
from math import ceil, floor

from hdlgen.fixed.cordic import Cordic
from hdlgen.fixed.formats import Range
from hdlgen.plan.alternatives import Alternatives, cheapest
from hdlgen.plan.budget import Budget
from hdlgen.plan.cost import Cost, total
from hdlgen.plan.multipliers import MultiplierPlan
from hdlgen.plan.narrow import NarrowPlan
from hdlgen.plan.radio.sharing import MultiplierChoice, multiplier_options, multipliers_text
from hdlgen.plan.timing import Timing
from hdlgen.wording import counted

FOLD_CLOCKS = 3
# A shifter before an adder makes its path about this many times as long.
_WITH_SHIFTER = 2.2


@dataclass(frozen=True)
class CordicPlan:
    """A row does `rounds` steps, each of `beats` clocks, after one clock to load; with one round there is no loop."""

    cordic: Cordic
    budget: Budget
    magnitude: NarrowPlan
    phase: NarrowPlan | None
    multiplier: MultiplierPlan
    rounds: int
    beats: int
    alternatives: Alternatives = field(default=(), compare=False)

    @property
    def input_bits(self) -> int:
        return self.budget.lanes * 2 * self.cordic.source.bits

    @property
    def output_bits(self) -> int:
        narrowing = self.magnitude.narrowing
        return self.budget.lanes * (narrowing.output.parts * narrowing.output.bits + narrowing.flagged)

    @cached_property
    def rows(self) -> list[range]:
        steps = range(1, self.cordic.steps + 1)
        return [steps[first : first + self.rounds] for first in range(0, len(steps), self.rounds)]

    def clocks_of(self, row: range) -> int:
        return len(row) * self.beats + 1 if len(row) > 1 else 1

    @property
    def gap(self) -> int:
        return self.clocks_of(self.rows[0])

    @property
    def finish_clocks(self) -> int:
        return max(self.multiplier.latency + self.magnitude.latency, self.phase.latency + 1 if self.phase else 0)

    @property
    def timing(self) -> Timing:
        return Timing.pipeline(FOLD_CLOCKS + sum(map(self.clocks_of, self.rows)) + self.finish_clocks, gap=self.gap)

    @cached_property
    def cost(self) -> Cost:
        target, bits = self.budget.target, self.cordic.source.bits
        lane = target.registers(2 * bits) + target.adder(bits + 1) * 4 + total(map(self._row_cost, self.rows))
        lane += self.multiplier.cost + self.magnitude.cost
        if self.phase:
            waiting = self.finish_clocks - self.phase.latency
            lane += self.phase.cost + target.registers(self.cordic.phase_bits * waiting)
        counters = sum(2 * self.clocks_of(row).bit_length() for row in self.rows if len(row) > 1)
        return lane * self.budget.lanes + target.logic(counters + len(self.rows) + self.finish_clocks + FOLD_CLOCKS)

    def _row_cost(self, row: range) -> Cost:
        """Adding or subtracting takes a gate before each bit of the adder, and loading a loop one after it."""
        cordic, target, looped = self.cordic, self.budget.target, len(row) > 1
        bits = cordic.x_range.bits - cordic.zero_bits(row[-1])
        shifts = len([step for step in row if step <= cordic.growing])
        widths = [bits] * (1 + bool(shifts)) + [cordic.angle_bits] * bool(self.phase)
        cost = total(map(target.adder, widths)) + target.registers(bits * (not shifts))
        shifted = max(bits - 2 * row[0], 0)
        cost += Cost(luts=bits + shifted * bool(shifts) + looped * (sum(widths) + shifted * shifts / 2))
        return cost + target.registers((shifted + cordic.angle_bits) * (self.beats - 1))

    @property
    def architecture(self) -> str:
        form = "unrolled" if self.rounds == 1 else f"iterated on {counted(len(self.rows), 'row')} of adders"
        gain = (
            multipliers_text(self.budget.lanes, self.multiplier)
            if self.multiplier.cost.multipliers
            else "shifts and adds"
        )
        return f"{self.cordic.steps + 1} CORDIC steps, {form}; gain taken out by {gain}"


def plan_cordic(
    cordic: Cordic, budget: Budget, magnitude: NarrowPlan, phase: NarrowPlan | None, choice: MultiplierChoice
) -> CordicPlan:
    """A step takes a second clock, for its shift, if there is time to spare or the clock is too fast to do without."""
    gain, clocks = cordic.inverse_gain[0], floor(budget.interval) - 1
    hurried = budget.target.adder_pieces(cordic.x_range.bits, float(budget.clock) * _WITH_SHIFTER) > 1
    beats = 2 if hurried or clocks >= 4 * cordic.steps else 1
    rows = ceil(cordic.steps / max(clocks // beats, 1))
    plans = (
        CordicPlan(cordic, budget, magnitude, phase, multiplier, rounds, beats if rounds > 1 else 1)
        for multiplier in multiplier_options(cordic.kept_range, Range(gain, gain), budget, choice)
        for rounds in sorted({1, ceil(cordic.steps / rows)})
    )
    return cheapest(plans, budget)
