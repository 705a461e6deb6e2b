"""What a chain of designs really costs: each is planned as hardware, and they share the user's multipliers."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from itertools import product
from math import ceil, log2, prod

import numpy as np

from hdlgen.errors import UnmetError
from hdlgen.fixed.narrowing import Wanted
from hdlgen.limits import MAX_TAPS
from hdlgen.plan.chain import plan_chain
from hdlgen.plan.cost import Cost, total
from hdlgen.plan.farrow.horner import HornerPlan
from hdlgen.plan.fir.direct import DirectPlan
from hdlgen.plan.fir.transposed import TransposedPlan
from hdlgen.plan.timing import BlockPlan
from hdlgen.stages.base import Design, Place, Setting, Stage
from hdlgen.stages.common.estimates import likely_setting
from hdlgen.stages.fir.stage import FirStage
from hdlgen.stages.rates.farrow import FarrowStage


@dataclass(frozen=True)
class Costed:
    """`products` are for each input sample of one channel, with zeros left out and symmetry not folded."""

    designs: tuple[Design, ...]
    cost: Cost
    products: float
    uses_graph: bool


def costed(designs: Sequence[Design], place: Place, multipliers: int | str) -> Costed:
    stages = _realised(designs, place, multipliers)
    if isinstance(multipliers, int):
        stages = _shared(stages, multipliers)
    chosen = [stage for stage, _ in stages]
    blocks = [block for stage in chosen for block in stage.blocks]
    cost = plan_chain(blocks, place.budget.interval, place.budget.target, backpressure=True).cost
    graph = any("adder graph" in stage.manifest.get("architecture", "") for stage in chosen)
    return Costed(tuple(stage.design for stage in chosen), cost, _products(designs), graph)


def _products(designs: Sequence[Design]) -> float:
    count, rate = Fraction(0), Fraction(1)
    for design in designs:
        if isinstance(design, FirStage):
            count += sum(map(bool, design.sets[0].taps)) * rate / design.down
        elif isinstance(design, FarrowStage):
            count += (sum(map(bool, design.farrow.fir.sets[0].real)) + design.farrow.degree * design.ratio) * rate
        rate *= design.ratio
    return float(count)


def _realised(designs: Sequence[Design], place: Place, multipliers: int | str) -> list[tuple[Stage, Setting]]:
    """The word lengths are guesses, as the stages after these have a say in the real ones."""
    budget, source, stages = place.budget, likely_setting(place).input, []
    for index, design in enumerate(designs):
        if isinstance(design, FirStage | FarrowStage) and isinstance(multipliers, int):
            design = _allowed(design, MAX_TAPS)
        wanted = _wanted(designs[index + 1 :], float(budget.rate * design.ratio), place.output_bits, len(designs) - 1)
        setting = Setting(budget, source, source.range, wanted, first=False)
        stage = design.realise(setting)
        stages.append((stage, setting))
        source, budget = stage.output, budget.after(design.ratio, stage.cost)
    return stages


def _wanted(later: Sequence[Design], rate: float, output_bits: int, joints: int) -> Wanted:
    """For a stage whose output, at `rate`, still has the `later` ones to go through."""
    if not later:
        return Wanted(output_bits, output_bits - 1)
    top = rate * min(prod(design.up for design in later) / 2, 2 * min(prod(design.ratio for design in later), 1))
    gains = prod(np.abs(design.response(np.linspace(0, top, 513))) for design in later)
    noise = float(np.mean(gains**2)) * 2 * top / rate
    return Wanted(frac=output_bits + ceil(log2(noise * joints) / 2), signed=None)


def _multipliers(stage: Stage) -> int:
    """Hard ones, and those made of logic."""
    return sum(max(block.cost.multipliers, _units(block)) for block in stage.blocks)


def _units(block: BlockPlan) -> int:
    if isinstance(block, HornerPlan):
        return len(block.multipliers) * block.columns
    return block.multipliers if isinstance(block, DirectPlan | TransposedPlan) else 0


def _allowed(design: FirStage | FarrowStage, count: int) -> Design:
    return replace(design, options=replace(design.options, multipliers=count))


def _shared(stages: list[tuple[Stage, Setting]], limit: int) -> list[tuple[Stage, Setting]]:
    """The cheapest way to keep to `limit` in all. Each FIR is then held to its own share."""
    picks = list(product(*(_alternatives(stage, setting) for stage, setting in stages)))
    fewest = min(sum(map(_multipliers, pick)) for pick in picks)
    if fewest > limit:
        remedy = f'Allow {fewest}, or give a faster clock; or use "auto".'
        raise UnmetError(f"{limit} cannot keep up: the best split needs {fewest}", key="multipliers", remedy=remedy)
    within = (pick for pick in picks if sum(map(_multipliers, pick)) <= limit)
    best = min(within, key=lambda pick: total(stage.cost for stage in pick).cells)
    return [(stage, setting) for stage, (_, setting) in zip(best, stages, strict=True)]


def _alternatives(stage: Stage, setting: Setting) -> list[Stage]:
    """A FIR on multipliers, and on an adder graph, which takes none."""
    design = stage.design
    if not isinstance(design, FirStage | FarrowStage):
        return [stage]
    held = replace(stage, design=_allowed(design, _multipliers(stage))) if isinstance(design, FirStage) else stage
    if not _multipliers(stage) or design.options.architecture == "direct":
        return [held]
    graph = replace(design, options=replace(design.options, multipliers="none", architecture="transposed"))
    try:
        return [held, graph.realise(setting)]
    except UnmetError:
        return [held]
