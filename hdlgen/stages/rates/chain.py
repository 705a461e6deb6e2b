"""From a split to quantised stages. They are designed from the higher rate inwards, each through those before."""

import logging
from contextlib import suppress
from dataclasses import dataclass, replace
from math import ceil, prod
from typing import Literal

import numpy as np

from hdlgen.design.fir import shortest
from hdlgen.design.mask import Mask, MaskCheck, check_response
from hdlgen.design.multirate.conversion import Conversion, Split, Step
from hdlgen.design.multirate.step_masks import Finished, StepMask, horizon
from hdlgen.design.request import FirRequest
from hdlgen.design.response import POINTS_PER_TAP
from hdlgen.errors import UnmetError
from hdlgen.fixed.quantise import design_quantised
from hdlgen.plan.multirate.pricing import StepPricing
from hdlgen.plan.multirate.splits import Candidate
from hdlgen.spec.fir import FirKeys
from hdlgen.spec.rates import RateKeys
from hdlgen.stages.base import Design, Place
from hdlgen.stages.cic.stage import CicStage
from hdlgen.stages.fir.single import jointly_designed, options_of
from hdlgen.stages.fir.stage import FirStage

log = logging.getLogger(__name__)

# The steps' masks are read from grids, so a little is kept in hand.
_MARGIN = 0.998
_REPAIRS = 3
_LARGEST_GRID = 1 << 20
_DRAFT_SHARE = 0.8

# A draft is quantised at one length. Taps may also be traded for bits, and then chosen jointly with their adder graph.
Care = Literal["draft", "traded", "joint"]


@dataclass(frozen=True, eq=False)
class Link:
    design: Design
    finished: Finished


@dataclass(frozen=True, eq=False)
class Chain:
    """`links` are in the order in which they were designed: from the higher rate inwards."""

    conversion: Conversion
    candidate: Candidate
    links: tuple[Link, ...]
    care: Care

    @property
    def designs(self) -> tuple[Design, ...]:
        """In signal order."""
        return tuple(link.design for link in self.links)[:: -1 if self.conversion.rising else 1]

    def check(self) -> MaskCheck:
        """The quantised stages together against the whole mask, at its true extrema."""
        conversion, steps = self.conversion, [link.finished for link in self.links]
        top = horizon(conversion, self.candidate.split)
        mask = conversion.mask.up_to(top / conversion.nyquist)
        points = ceil(2 * POINTS_PER_TAP * top * sum(done.taps / done.step.rate for done in steps))

        def response(at: np.ndarray) -> np.ndarray:
            return prod((done.response(at * top) for done in steps), start=np.ones(at.shape))

        return check_response(mask, response, min(max(points, 1024), _LARGEST_GRID))


def cic_of(conversion: Conversion, step: Step, place: Place) -> CicStage:
    rate, up, down = conversion.flow(step)
    return CicStage(float(rate), place.complex, up, down, step.order)


def _with_slack(request: FirRequest, mask: Mask) -> FirRequest:
    """Pinned at a length with some room to spare, since taps that only just meet a mask need many more bits."""
    tighter = replace(mask, bands=tuple(replace(band, deviation=band.deviation * _DRAFT_SHARE) for band in mask.bands))
    return replace(request, length=len(shortest(replace(request, mask=tighter))))


class ChainDesigner:
    """Designs one conversion's splits, and remembers the stages that they share. `work` counts the taps designed."""

    def __init__(self, keys: RateKeys, place: Place, pricing: StepPricing, gain: float) -> None:
        self._keys, self._place, self._pricing, self._gain = keys, place, pricing, gain
        self._conversion = pricing.conversion
        self._links: dict[tuple[object, ...], Link] = {}
        self.work = 0.0

    def design(self, candidate: Candidate, care: Care = "draft", margin: float = _MARGIN) -> Chain:
        split = candidate.split
        links: tuple[Link, ...] = ()
        for index in reversed(range(len(split))):
            levelled = any(step.shape == "flat" for step in split[:index])
            own_margin = margin if index == 0 else _MARGIN
            key = (links, split[index], "levelled" if levelled else index, care, own_margin)
            if key not in self._links:
                self._links[key] = self._link(split, index, ceil(candidate.taps[index]), links, own_margin, care)
            links = (*links, self._links[key])
        return Chain(self._conversion, candidate, links, care)

    def verified(self, chain: Chain) -> Chain:
        """The chain if it meets the mask end to end; if not, with its sharp stage designed again to make up for it."""
        margin = _MARGIN
        for _ in range(_REPAIRS):
            log.info("Checking the chain end to end")
            if (check := chain.check()).ok:
                return chain
            margin *= _MARGIN / min(check.worst, 2)
            chain = self.design(chain.candidate, chain.care, margin)
        if not (check := chain.check()).ok:
            shortfall = check.shortfall(horizon(self._conversion, chain.candidate.split))
            raise UnmetError(f"the chain misses its mask: {shortfall}", remedy="Relax the mask, or allow other splits.")
        return chain

    def _link(self, split: Split, index: int, taps: int, beyond: tuple[Link, ...], margin: float, care: Care) -> Link:
        step, conversion = split[index], self._conversion
        if step.shape == "cic":
            cic = cic_of(conversion, step, self._place)
            return Link(cic, Finished(step, step.order * step.spread, lambda hz: cic.response(hz) / cic.gain))
        if split == (conversion.whole,):
            mask = conversion.mask
        else:
            mask = StepMask(conversion, step, taps, tuple(link.finished for link in beyond), split[:index]).mask(margin)
        # The stage that levels the pass band also sets the gain; where none does, the sharp one.
        sets_gain = step.shape == "flat" or (index == 0 and all(other.shape != "flat" for other in split))
        any_gain = sets_gain and self._keys.gain == "any"
        undone = 1 / prod(link.design.gain for link in beyond) if sets_gain and not any_gain else 1.0
        stage = self._fir(step, mask, undone, self._gain if sets_gain else 1.0, any_gain, care)
        scale = stage.gain * (self._gain if sets_gain else 1.0)
        self.work += stage.fir.length
        return Link(stage, Finished(step, stage.fir.length, lambda hz: stage.response(hz) / scale))

    def _fir(self, step: Step, mask: Mask, undone: float, gain: float, any_gain: bool, care: Care) -> FirStage:
        keys, pricing = self._keys, self._pricing
        rate, up, down = self._conversion.flow(step)
        nyquist = 2 if step.shape == "half_band" else None
        request = FirRequest(mask, phase=keys.phase, nyquist=nyquist, gain=up * gain * undone)

        def price(products: int, bits: int) -> float:
            taps = products * (1 + self._conversion.linear_phase)
            return taps if care == "draft" else pricing.cells(step, taps, bits)

        bits, frac, taps = keys.coefficient_bits, keys.coefficient_frac, None
        if care == "draft" and keys.optimise == "area" and bits is None and frac is None:
            with suppress(UnmetError):
                taps = design_quantised(_with_slack(request, mask), any_gain=any_gain)
        taps = taps or design_quantised(request, bits=bits, frac=frac, any_gain=any_gain, price=price)
        stage = FirStage(keys.kind, (taps,), float(rate), self._place.complex, options_of(keys), up, down)
        if care == "joint":
            place = replace(self._place, budget=pricing.budget_of(step), bits=pricing.sample_bits(step))
            stage = jointly_designed(stage, request, self._joint_keys(any_gain), place)
        taps = stage.sets[0]
        return replace(stage, sets=(replace(taps, gain=taps.gain * undone, notes=()),))

    def _joint_keys(self, any_gain: bool) -> FirKeys:
        """A low `effort` is meant for the planner, and must not count as asking for the long joint search."""
        names = ("multipliers", "coefficient_bits", "coefficient_frac", *["effort"] * (self._keys.effort > 1))
        return FirKeys.model_construct(gain="any" if any_gain else 1.0, **{n: getattr(self._keys, n) for n in names})
