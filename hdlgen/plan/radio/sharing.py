"""Like jobs that take turns on fewer units."""

from dataclasses import dataclass
from typing import Literal

from hdlgen.fixed.formats import Range
from hdlgen.plan.budget import Budget
from hdlgen.plan.cost import Cost
from hdlgen.plan.multipliers import MultiplierPlan, multiplier_kinds, plan_multiplier
from hdlgen.plan.targets import Target
from hdlgen.wording import counted

MultiplierChoice = Literal["auto", "none", "hard"]


@dataclass(frozen=True)
class Sharing:
    """Each unit does `slots` of the `jobs`, on clocks in a row."""

    jobs: int
    slots: int

    @property
    def units(self) -> int:
        return -(-self.jobs // self.slots)

    @property
    def extra_clocks(self) -> int:
        """One to choose the operands, and those that the first result waits for the last."""
        return self.slots if self.slots > 1 else 0

    def cost(self, unit: Cost, operand_bits: int, result_bits: int, target: Target) -> Cost:
        if self.slots > 1:
            unit += target.logic(operand_bits, self.slots // 2) + target.registers(result_bits * (self.slots - 1))
        return unit * self.units


def multiplier_options(a: Range, b: Range, budget: Budget, choice: MultiplierChoice) -> list[MultiplierPlan]:
    # Logic comes first, and so wins a tie.
    return [plan_multiplier(a, b, budget.target, hard=hard) for hard in multiplier_kinds(budget.target, choice)[::-1]]


def multipliers_text(count: int, plan: MultiplierPlan) -> str:
    hard = plan.cost.multipliers
    return counted(count * hard, "hard multiplier") if hard else counted(count, "shift-add multiplier")
