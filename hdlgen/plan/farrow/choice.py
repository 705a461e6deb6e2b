"""The cheapest blocks for a Farrow resampler: branch filters, the retimer, and Horner's rule."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from itertools import product
from math import ceil

from hdlgen.fixed.farrow import FarrowWords
from hdlgen.plan.alternatives import Alternatives, alternative, rank
from hdlgen.plan.budget import Budget
from hdlgen.plan.chain import plan_chain
from hdlgen.plan.farrow.horner import HornerPlan
from hdlgen.plan.farrow.retimer import RetimerPlan
from hdlgen.plan.fir.choice import FirOptions, FirPlan, plan_fir
from hdlgen.plan.fir.network import Layout, Network
from hdlgen.plan.multipliers import multiplier_kinds
from hdlgen.plan.plumbing import GatherPlan, PacerPlan
from hdlgen.plan.timing import BlockPlan, clocks_per_input
from hdlgen.wording import counted


@dataclass(frozen=True, eq=False)
class FarrowPlan:
    branches: FirPlan
    horner: HornerPlan
    blocks: tuple[BlockPlan, ...]
    alternatives: Alternatives = ()

    @property
    def architecture(self) -> str:
        hard, count = self.horner.cost.multipliers, len(self.horner.multipliers) * self.horner.columns
        multipliers = counted(hard, "hard multiplier") if hard else counted(count, "shift-add multiplier")
        return f"Farrow; branches in {self.branches.architecture}; Horner's rule on {multipliers}"


def plan_farrow(words: FarrowWords, budget: Budget, options: FirOptions) -> FarrowPlan:
    pairs = product(_branches(words, budget, options), _horners(words, budget, options))
    plans = (plan for (fir, front), horner in pairs for plan in _joined(words, budget, fir, front, horner))
    costs = {plan: plan_chain(plan.blocks, budget.interval, budget.target, backpressure=False).cost for plan in plans}
    ranked = sorted(costs, key=lambda plan: rank(costs[plan], budget))
    costed = tuple(alternative(plan.architecture, costs[plan], budget) for plan in ranked)
    return replace(ranked[0], alternatives=costed)


def _branches(
    words: FarrowWords, budget: Budget, options: FirOptions
) -> Iterator[tuple[FirPlan, tuple[BlockPlan, ...]]]:
    """Blocks that give all the branches' results as one word: side by side, or in turn and then gathered."""
    fir, output = words.farrow.fir, words.rounding.output
    for abreast in (fir.up, 1) if budget.interval >= fir.up else (fir.up,):
        network = Network(fir, Layout(budget.turns, budget.abreast, output.parts, 1, abreast), words.source)
        rounding = replace(words.rounding, output=replace(output, lanes=abreast * budget.abreast))
        plan = plan_fir(network, rounding, budget, options)
        gather = GatherPlan(plan.blocks[-1].output_bits, fir.up, budget.target, budget.turns)
        yield plan, (*plan.blocks, gather) if abreast == 1 else plan.blocks


def _horners(words: FarrowWords, budget: Budget, options: FirOptions) -> Iterator[HornerPlan]:
    farrow, output = words.farrow, words.rounding.output
    kinds = multiplier_kinds(budget.target, options.multipliers)
    for hard, shared in product(kinds, (False, True) if farrow.degree > 1 else (False,)):
        columns = budget.abreast * output.parts
        horner = HornerPlan(words, columns, budget.target, hard, shared)
        if horner.gap <= min(budget.interval, budget.interval / farrow.ratio):
            yield horner


def _joined(
    words: FarrowWords, budget: Budget, fir: FirPlan, front: tuple[BlockPlan, ...], horner: HornerPlan
) -> Iterator[FarrowPlan]:
    """Where there is time, holding back the narrow input words saves a queue of wide ones before the retimer."""
    farrow, target = words.farrow, budget.target
    retimer = RetimerPlan(front[-1].output_bits, farrow.ratio, farrow.phase_bits, budget.turns, horner.gap, target)
    blocks = (*front, retimer, horner)
    yield FarrowPlan(fir, horner, blocks)
    gap = ceil(farrow.ratio) * horner.gap
    if clocks_per_input(front) < gap <= budget.interval:
        yield FarrowPlan(fir, horner, (PacerPlan(front[0].input_bits, gap, target), *blocks))
