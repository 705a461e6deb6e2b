"""The cheapest chain for a mask: splits are screened by estimates, and the finalists are designed and planned."""

import logging
from collections.abc import Iterator, Sequence
from contextlib import suppress
from dataclasses import dataclass, replace
from functools import cache
from math import inf

from hdlgen.design.length import estimate_length
from hdlgen.design.mask import Mask
from hdlgen.design.multirate.conversion import Conversion, Step
from hdlgen.errors import HdlgenError, InputError, UnmetError
from hdlgen.fixed.narrowing import Wanted
from hdlgen.limits import MAX_DESIGNED_TAPS
from hdlgen.plan.multirate.pricing import StepPricing
from hdlgen.plan.multirate.splits import Candidate, promising_splits
from hdlgen.spec.rates import RateKeys
from hdlgen.stages.base import Designed, Place
from hdlgen.stages.common.estimates import estimate_cells
from hdlgen.stages.fir.single import asked_gain
from hdlgen.stages.rates.chain import Chain, ChainDesigner, cic_of
from hdlgen.stages.rates.costing import Costed, costed
from hdlgen.stages.rates.rules import rules_of
from hdlgen.stages.rates.wording import change, split_findings

log = logging.getLogger(__name__)

_FINALISTS = 8
_MOST_FAILURES = 12
# The finalists together get about this many taps; where they are long, up to three times as many.
_WORK = 2000
# A split whose estimate is this many times the best one's never wins.
_HOPELESS = 1.5
_POLISHED = 2
_CLOSE = 1.15


class NoSplitError(UnmetError):
    """Every split would need too long a filter."""


@dataclass(frozen=True)
class _Finalist:
    chain: Chain
    costed: Costed


def plan(keys: RateKeys, place: Place, mask: Mask, up: int, down: int) -> Designed:
    """`mask` is at `up` times the input rate."""
    unit = mask.scaled(1 / mask.reference)
    conversion = Conversion(place.budget.rate, up, down, unit, keys.phase == "linear")
    planner = _Planner(keys, place, conversion, asked_gain(keys) * mask.reference)
    winner, others = planner.best()
    return Designed(
        winner.costed.designs,
        mask.scaled(asked_gain(keys)),
        split_findings([each.costed for each in (winner, *others)]),
    )


class _Planner:
    def __init__(self, keys: RateKeys, place: Place, conversion: Conversion, gain: float) -> None:
        self._keys, self._place, self._conversion = keys, place, conversion
        self._rules = rules_of(keys, place.budget, conversion)
        parts, cic_cells = 1 + place.complex, cache(self._cic_cells)
        self._pricing = StepPricing(
            conversion, place.budget, parts, place.bits, place.inner_bits, keys.multipliers, cic_cells
        )
        self._designer = ChainDesigner(keys, place, self._pricing, gain)
        self._faults: list[HdlgenError] = []

    def best(self) -> tuple[_Finalist, list[_Finalist]]:
        """The cheapest finalist that meets the mask end to end, and the runners-up."""
        candidates = promising_splits(self._conversion, self._pricing, self._rules)
        waiting = iter(candidates)
        while drafts := sorted(self._finalists(waiting), key=self._rank):
            finalists = sorted([*self._polished(drafts), *drafts], key=self._rank)
            for place, finalist in enumerate(finalists):
                if (winner := self._verified(finalist)) is not None:
                    others = {other.chain.candidate: other for other in reversed(finalists[place:])}
                    del others[finalist.chain.candidate]
                    return winner, sorted(others.values(), key=self._rank)
        raise self._refusal(candidates)

    def _finalist(self, chain: Chain) -> _Finalist:
        return _Finalist(chain, costed(chain.designs, self._place, self._keys.multipliers))

    def _cic_cells(self, step: Step) -> float:
        place = replace(self._place, budget=self._pricing.budget_of(step), bits=self._pricing.sample_bits(step))
        return estimate_cells(cic_of(self._conversion, step, place), place, Wanted(frac=place.output_bits + 1))

    def _finalists(self, candidates: Iterator[Candidate]) -> Iterator[_Finalist]:
        effort, first, count, allowance = self._keys.effort, None, 0, inf
        for candidate in candidates:
            excess, figure, _ = self._rules.rank(candidate.price)
            if len(self._faults) >= _MOST_FAILURES or (first and (excess, figure / _HOPELESS) > first):
                return
            if self._designer.work + sum(candidate.taps) > allowance:
                continue
            log.info("Trying the split %s", _outline(self._conversion, candidate))
            try:
                yield self._finalist(self._designer.design(candidate))
            except (InputError, UnmetError) as fault:
                self._faults.append(fault)
                continue
            if first is None:
                first, work = (excess, figure), self._designer.work
                allowance = effort * min(max(_WORK, 2.5 * work), 3 * _WORK)
            if (count := count + 1) >= _FINALISTS * effort:
                return

    def _rank(self, finalist: _Finalist) -> tuple[float, ...]:
        return self._rules.rank_planned(finalist.costed.cost, finalist.costed.products, self._place.budget)

    def _polished(self, drafts: Sequence[_Finalist]) -> Iterator[_Finalist]:
        """The best drafts again, with more care."""
        if self._rules.by_products or sum(drafts[0].chain.candidate.taps) > 1.5 * _WORK * self._keys.effort:
            return
        for place, draft in enumerate(drafts[:_POLISHED]):
            if place and (
                self._designer.work > 1.25 * _WORK or self._rank(draft)[1] > _CLOSE * self._rank(drafts[0])[1]
            ):
                return
            joint = draft.costed.uses_graph and self._conversion.linear_phase and not place
            with suppress(InputError, UnmetError):
                yield self._finalist(self._designer.design(draft.chain.candidate, "joint" if joint else "traded"))

    def _verified(self, finalist: _Finalist) -> _Finalist | None:
        try:
            chain = self._designer.verified(finalist.chain)
            return finalist if chain is finalist.chain else self._finalist(chain)
        except (InputError, UnmetError) as fault:
            self._faults.append(fault)
            return None

    def _refusal(self, candidates: Sequence[Candidate]) -> HdlgenError:
        if self._faults:
            fault = self._faults[0]
            if fault.key.startswith("coefficient_") and len(candidates[0].split) > 1:
                fault.problem = f"one stage of the best split misses its share of the mask: {fault.problem}"
                fault.remedy = "Allow more bits, or remove the key so that each stage gets its own word."
            return fault
        pins = self._keys.given("factors", "stages")
        taps = estimate_length(self._conversion.mask)
        problem = f"each split needs a filter of more than {MAX_DESIGNED_TAPS:,} taps; one alone would have {taps:,}"
        if pins:
            return NoSplitError(problem, key=pins[0], remedy="Remove it, so that the split is searched for.")
        remedy = "Widen the transition band, choose a ratio with smaller prime factors, or give a faster clock."
        return NoSplitError(problem, key="passband", remedy=remedy)


def _outline(conversion: Conversion, candidate: Candidate) -> str:
    steps = candidate.split[:: 1 if conversion.rising else -1]
    return " ".join(change(*conversion.flow(step)[1:]) for step in steps)
