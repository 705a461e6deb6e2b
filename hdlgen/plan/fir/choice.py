"""The cheapest architecture for a FIR: every form that keeps up is planned and costed."""

from bisect import bisect_left
from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from math import floor
from typing import Literal, NoReturn

from hdlgen.errors import UnmetError
from hdlgen.fixed.narrowing import Narrowing
from hdlgen.limits import MAX_PARALLEL_PRODUCTS
from hdlgen.plan.alternatives import Alternative, Alternatives, alternative, rank
from hdlgen.plan.budget import Budget
from hdlgen.plan.cost import Cost, total
from hdlgen.plan.fir.arrangements import Arrangement, arrangements
from hdlgen.plan.fir.direct import DirectPlan, plan_direct
from hdlgen.plan.fir.network import Network
from hdlgen.plan.fir.schedule import Workload
from hdlgen.plan.fir.transposed import TransposedPlan
from hdlgen.plan.multipliers import multiplier_kinds
from hdlgen.plan.timing import BlockPlan, clocks_per_input
from hdlgen.wording import counted

# A variant with this many more multipliers than the best never wins, and is not worth planning.
_HOPELESS = 1.3
# With ample clocks the transposed form wins only for the shortest filters.
_MOST_IDLE_PRODUCTS = 256


@dataclass(frozen=True)
class FirOptions:
    multipliers: int | Literal["auto", "none", "hard"] = "auto"
    architecture: Literal["auto", "transposed", "direct"] = "auto"
    effort: float = 1
    fewest_adders: bool = False


@dataclass(frozen=True, eq=False)
class FirPlan:
    engine: DirectPlan | TransposedPlan
    blocks: tuple[BlockPlan, ...]
    remark: str
    alternatives: Alternatives = ()

    @cached_property
    def cost(self) -> Cost:
        return total(block.cost for block in self.blocks)

    @property
    def soft_multipliers(self) -> int:
        return 0 if self.cost.multipliers else self.engine.multipliers

    @property
    def uses_graph(self) -> bool:
        return isinstance(self.engine, TransposedPlan) and not self.engine.hard

    @property
    def architecture(self) -> str:
        engine, hard = self.engine, self.cost.multipliers
        products = counted(hard, "hard multiplier") if hard else counted(engine.multipliers, "shift-add multiplier")
        products = products if engine.multipliers else "shifts and adds"
        if isinstance(engine, TransposedPlan):
            parts = ["parallel transposed form", "shared adder graph" if self.uses_graph else products]
        else:
            folded = engine.slots * len(engine.steps) > 1
            parts = [f"{'folded' if folded else 'parallel'} direct form", products]
            parts += ["mirror taps pre-added"] * any(unit.mirror for unit in engine.units)
        return ", ".join(parts + [self.remark] * bool(self.remark))


def plan_fir(network: Network, narrowing: Narrowing, budget: Budget, options: FirOptions) -> FirPlan:
    """The cheapest plan that `options` allow; among those that fit the device, if any does."""
    kinds = multiplier_kinds(budget.target, options.multipliers)
    chooser = _Chooser(network, narrowing, budget, options)
    if not isinstance(options.multipliers, int):
        return chooser.cheapest(kinds) or chooser.refuse()
    # Where one product takes several hard multipliers, one made of logic may still keep to the limit.
    return next(filter(None, (chooser.cheapest([hard]) for hard in kinds)), None) or chooser.refuse()


class _Chooser:
    def __init__(self, network: Network, narrowing: Narrowing, budget: Budget, options: FirOptions) -> None:
        self.narrowing, self.budget, self.options = narrowing, budget, options
        self.network = network
        self.arrangements = list(arrangements(network, budget.interval, flagged=narrowing.flagged))
        self.fewest_multipliers: int | None = None
        self._costed: list[Alternative] = []

    def cheapest(self, kinds: list[bool]) -> FirPlan | None:
        best = self._search(kinds)
        if best is None:
            return None
        return replace(best, alternatives=(alternative(best.architecture, best.cost, self.budget), *self._costed))

    def _search(self, kinds: list[bool]) -> FirPlan | None:
        direct = self._direct(kinds) if self.options.architecture != "transposed" else ()
        best = min(filter(self._within_limit, direct), key=self._rank, default=None)
        if self.options.architecture == "direct":
            return best
        for arrangement, engine in self._transposed(kinds):
            least = engine.least_cost
            if best is None or rank(least, self.budget) < self._rank(best):
                plan = self._plan(arrangement, engine)
                if self._within_limit(plan) and (best is None or self._rank(plan) < self._rank(best)):
                    best = plan
            else:
                form = f"parallel transposed form, {'hard multipliers' if engine.hard else 'shared adder graph'}"
                self._costed.append(replace(alternative(form, least, self.budget), at_least=True))
        return best

    def _rank(self, plan: FirPlan) -> tuple[bool, float]:
        return rank(plan.cost, self.budget)

    def _plan(self, arrangement: Arrangement, engine: DirectPlan | TransposedPlan) -> FirPlan:
        return FirPlan(engine, arrangement.around(engine, self.narrowing, self.budget.target), arrangement.remark)

    def _within_limit(self, plan: FirPlan) -> bool:
        if clocks_per_input(plan.blocks) > self.budget.interval:
            return False
        used = max(plan.engine.multipliers, plan.cost.multipliers)
        self.fewest_multipliers = min(used, self.fewest_multipliers or used)
        within = not isinstance(self.options.multipliers, int) or used <= self.options.multipliers
        objection = "takes more multipliers than are allowed" * (not within)
        self._costed.append(alternative(plan.architecture, plan.cost, self.budget, objection))
        return within

    def _direct(self, kinds: list[bool]) -> Iterator[FirPlan]:
        variants = list(self._variants())
        fewest = min((work.multipliers(slots) for _, work, slots, _ in variants), default=0)
        seen = set()
        for arrangement, work, slots, spare in variants:
            if work.multipliers(slots) > min(fewest * _HOPELESS + 1, MAX_PARALLEL_PRODUCTS):
                continue
            schedule = work.schedule(slots, spare)
            if (key := (arrangement.network.layout, schedule)) in seen:
                continue
            seen.add(key)
            for hard in kinds:
                yield self._plan(arrangement, plan_direct(arrangement.network, schedule, self.budget.target, hard=hard))

    def _variants(self) -> Iterator[tuple[Arrangement, Workload, int, int]]:
        """Each with its slots, and its spare ones: these make the accumulator small and quick, where they are free."""
        pieces = self.budget.target.adder_pieces(self.network.result.bits, float(self.budget.clock))
        for arrangement in self.arrangements:
            if arrangement.gathered > 1:
                continue
            # Unpaired, a reloaded tap would have to serve its mirror too, with either sign.
            unpaired = [(False, False)] * (self.network.fir.reloading != "symmetric")
            for paired, dense in ((True, False), (True, True), *unpaired):
                network = replace(arrangement.network, paired=paired, dense=dense)
                for aside in (False, True) if network.fir.fixed and not dense else (False,):
                    work = Workload(network, aside=aside)
                    most = floor(arrangement.interval * network.inputs / work.steps)
                    if most < 1:
                        continue
                    slots = work.fewest_slots(most)
                    spare = min(pieces, most - slots) if slots * work.steps > 1 else 0
                    yield replace(arrangement, network=network), work, slots, spare

    def _transposed(self, kinds: list[bool]) -> Iterator[tuple[Arrangement, TransposedPlan]]:
        options = self.options
        for arrangement in self.arrangements:
            network = arrangement.network
            if not network.fir.fixed or arrangement.mirrored or network.ratio != 1 or arrangement.interval < 1:
                continue
            products = sum(map(len, network.outputs[0].rows))
            idle = self.budget.interval >= 16 and options.architecture == "auto"
            if products > (_MOST_IDLE_PRODUCTS if idle else MAX_PARALLEL_PRODUCTS):
                continue
            for hard in kinds:
                if hard or not isinstance(options.multipliers, int):
                    plan = TransposedPlan(
                        network,
                        self.budget.target,
                        float(self.budget.clock),
                        hard,
                        options.effort,
                        options.fewest_adders,
                    )
                    yield arrangement, plan
                    # Cuts save logic but add adders, so a search for the fewest goes without.
                    if not options.fewest_adders and (cut := replace(plan, cut=True)).rejoins:
                        yield arrangement, cut

    def refuse(self) -> NoReturn:
        limit, network = self.options.multipliers, self.network
        if isinstance(limit, int) and self.fewest_multipliers:
            remedy = f"Allow {self.fewest_multipliers}"
            if clock := self._clock_for(limit):
                remedy += f", or give a clock of {clock / 1e6:.9g} MHz"
            problem = f"{limit} cannot keep up: this rate and clock need {self.fewest_multipliers}"
            raise UnmetError(problem, key="multipliers", remedy=f'{remedy}; or use "auto".')
        if self.options.architecture == "transposed" and not (network.fir.fixed and self._can_transpose()):
            problem = "the transposed form needs fixed taps and a whole-number rate change of at most 64"
            raise UnmetError(problem, key="architecture", remedy='Use "direct", or remove the key.')
        products = sum(len(row) for output in network.outputs for row in output.rows) / network.inputs
        clock = float(self.budget.clock / self.budget.interval) * -(-products // MAX_PARALLEL_PRODUCTS)
        raise UnmetError(
            f"it needs {products / self.budget.interval:,.0f} products a clock; the limit is {MAX_PARALLEL_PRODUCTS:,}",
            key="/clock",
            remedy=f"Give a clock of {clock / 1e6:.9g} MHz or more, so that multipliers can be shared.",
        )

    def _can_transpose(self) -> bool:
        return any(arrangement.network.ratio == 1 for arrangement in self.arrangements)

    def _clock_for(self, multipliers: int) -> float | None:
        """The slowest clock at which so many multipliers would do, with the lanes as they are."""
        clocks = []
        for arrangement in self.arrangements:
            work = Workload(replace(arrangement.network, paired=True))
            tried = range(1, 2 * self.network.fir.length + 1)
            slots = 1 + bisect_left(tried, True, key=lambda slots: work.multipliers(slots) <= multipliers)
            if slots in tried and arrangement.gathered == 1:
                period = arrangement.interval * arrangement.network.inputs
                clocks.append(self.budget.clock * slots * work.steps / period)
        return float(min(clocks)) if clocks else None
