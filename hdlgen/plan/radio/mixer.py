"""The cheapest mixer: its look-ups and its products are each shared over as many clocks as pays."""

from dataclasses import dataclass, field
from functools import cached_property
from math import floor

from hdlgen.fixed.oscillator import Mixing, Periodic
from hdlgen.plan.alternatives import Alternatives, cheapest
from hdlgen.plan.budget import Budget
from hdlgen.plan.cost import Cost
from hdlgen.plan.delays import plan_delay
from hdlgen.plan.multipliers import MultiplierPlan
from hdlgen.plan.radio.mixing import MixingPlan
from hdlgen.plan.radio.oscillator import AccumulatorPlan, PeriodPlan, oscillator_plans
from hdlgen.plan.radio.sharing import MultiplierChoice, Sharing, multiplier_options, multipliers_text
from hdlgen.plan.radio.turns import TurnsPlan
from hdlgen.plan.timing import Timing
from hdlgen.wording import counted

_MOST_SLOTS = 4


@dataclass(frozen=True)
class MixerPlan(MixingPlan):
    """The word waits for its waves: in registers that each hold it for `gap` clocks, or in a delay line."""

    oscillator: PeriodPlan | AccumulatorPlan
    multiplier: MultiplierPlan
    slots: int
    alternatives: Alternatives = field(default=(), compare=False)

    @property
    def sharing(self) -> Sharing:
        return Sharing(self.budget.lanes * self.mixing.input_parts * self.mixing.output_parts, self.slots)

    @property
    def holds_waves(self) -> bool:
        """Shared look-ups are side by side for one clock only, and shared products need them for longer."""
        return self.oscillator.slots > 1 and self.slots > 1

    @property
    def wait(self) -> int:
        return self.oscillator.latency + self.holds_waves

    @property
    def gap(self) -> int:
        return min(floor(self.budget.interval), self.wait + self.slots)

    @cached_property
    def holds(self) -> tuple[int, ...] | None:
        """By how many clocks each register moves the word on; None where a delay line is cheaper."""
        whole, rest = divmod(self.wait + self.slots - self.gap, self.gap)
        holds = (self.gap,) * whole + (rest,) * bool(rest)
        line = plan_delay(self.wait, self.input_bits, self.budget.target)[1]
        return holds if self.gap > 1 and len(holds) * self.input_bits <= line.cells else None

    @property
    def latency(self) -> int:
        return 1 + self.wait + self.sharing.extra_clocks + self.multiplier.latency + (self.mixing.input_parts > 1)

    @property
    def timing(self) -> Timing:
        return Timing.pipeline(self.latency, gap=self.gap)

    @cached_property
    def cost(self) -> Cost:
        target, mixing, wave_bits = self.budget.target, self.mixing, self.mixing.oscillator.range.bits
        cost = self.oscillator.cost + target.registers(self.input_bits + self.latency)
        cost += target.logic(2 * ((self.gap - 1).bit_length() + (self.budget.turns - 1).bit_length()))
        if self.holds is None:
            cost += plan_delay(self.wait, self.input_bits, target)[1]
        else:
            cost += target.registers(len(self.holds) * self.input_bits)
        cost += target.registers(self.holds_waves * wave_bits * mixing.waves * self.budget.instants)
        cost += self.sharing.cost(self.multiplier.cost, mixing.source.bits + wave_bits, mixing.range.bits, target)
        return cost + target.adder(mixing.range.bits) * (self.sharing.jobs // 2 * (mixing.input_parts > 1))

    @property
    def soft_multipliers(self) -> int:
        uses = [(self.multiplier, self.sharing.units)]
        if isinstance(self.oscillator, AccumulatorPlan) and self.oscillator.multiplier:
            uses.append((self.oscillator.multiplier, self.oscillator.sharing.units))
        return sum(units for multiplier, units in uses if not multiplier.cost.multipliers)

    @property
    def architecture(self) -> str:
        jobs, multipliers = self.sharing.jobs, multipliers_text(self.sharing.units, self.multiplier)
        return f"{self.oscillator}; {counted(jobs, 'product')} on {multipliers}"


def plan_mixer(mixing: Mixing, budget: Budget, choice: MultiplierChoice) -> MixerPlan | TurnsPlan:
    oscillator = mixing.oscillator
    multipliers = multiplier_options(mixing.source, oscillator.range, budget, choice)
    if isinstance(oscillator, Periodic) and oscillator.only_turns and oscillator.period <= 4:
        return TurnsPlan(mixing, budget, oscillator)
    most_slots = min(floor(budget.interval), _MOST_SLOTS)
    products = budget.lanes * mixing.input_parts * mixing.output_parts
    plans = (
        MixerPlan(mixing, budget, source, multiplier, slots)
        for source in oscillator_plans(mixing, budget, most_slots, choice)
        for multiplier in multipliers
        for slots in range(1, min(most_slots, products) + 1)
    )
    return cheapest(plans, budget)
