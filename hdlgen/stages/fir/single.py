"""From a FIR's keys to one quantised filter, which may change the rate."""

from dataclasses import replace
from math import floor

import numpy as np

from hdlgen.design.mask import Mask
from hdlgen.design.request import FirRequest
from hdlgen.errors import InputError
from hdlgen.fixed.adders.joint import design_multiplierless
from hdlgen.fixed.fir import mirror_sign
from hdlgen.fixed.quantise import design_quantised
from hdlgen.fixed.quantise_given import quantise_given
from hdlgen.fixed.taps import QuantisedTaps
from hdlgen.plan.fir.choice import FirOptions
from hdlgen.plan.fir.estimate import folded_cells, graph_cells
from hdlgen.spec.fir import FirKeys
from hdlgen.spec.taps import TapValues
from hdlgen.stages.base import Place
from hdlgen.stages.common.estimates import likely_setting
from hdlgen.stages.fir.stage import FirStage

_LEAST_RELOAD_BITS = 16
# Unless `multipliers = "none"` or `effort` asks for the joint search, it is tried briefly and only where it is quick.
UNASKED_EFFORT = 0.05
_LONGEST_UNASKED = 64


def asked_gain(keys: FirKeys) -> float:
    return 1.0 if keys.gain == "any" else keys.gain


def options_of(keys: FirKeys) -> FirOptions:
    return FirOptions(keys.multipliers, keys.architecture, keys.effort)


def one_filter(keys: FirKeys, place: Place, mask: Mask | None, up: int = 1, down: int = 1) -> FirStage:
    """The one filter that `keys` give or describe, running at `up` times the input rate."""
    stage = FirStage(keys.kind, (), place.rate, place.complex, options_of(keys), up, down)
    if keys.tap_sets is not None:
        if keys.reloadable:
            keys.refuse("reloadable", because="beside `tap_sets`")
        return replace(stage, sets=_quantise_sets(keys, keys.tap_sets))
    stage = replace(stage, sets=(_quantise(keys, place, mask, stage, keys.coefficient_bits),))
    if keys.reloadable:
        return _reloadable(keys, place, mask, stage)
    if mask and not keys.overlaps and not keys.has_taps:
        return jointly_designed(stage, request_of(keys, place.rate * up, mask, up), keys, place)
    return stage


def request_of(keys: FirKeys, rate: float, mask: Mask | None, up: int = 1) -> FirRequest:
    cutoff = None if keys.cutoff is None else tuple(2 * float(edge) / rate for edge in np.ravel(keys.cutoff))
    response = keys.shape if cutoff else None
    return FirRequest(
        mask,
        keys.design_method,
        keys.length,
        beta=keys.beta,
        cutoff=cutoff,
        response=response,
        symmetry=keys.symmetry,
        phase=keys.phase,
        nyquist=keys.nyquist,
        gain=asked_gain(keys) * up,
    )


def _quantise(keys: FirKeys, place: Place, mask: Mask | None, stage: FirStage, bits: int | None) -> QuantisedTaps:
    frac = keys.coefficient_frac
    if keys.taps is None:
        request = request_of(keys, place.rate * stage.up, mask, stage.up)
        pricing = Pricing(place, stage)
        return design_quantised(request, bits=bits, frac=frac, any_gain=keys.gain == "any", price=pricing.cells)
    scaled = mask.scaled(stage.up) if mask else None
    return quantise_given(keys.taps, imag=keys.taps_imag, bits=bits, frac=frac, mask=scaled, gain=asked_gain(keys))


def _quantise_sets(keys: FirKeys, sets: tuple[TapValues, ...]) -> tuple[QuantisedTaps, ...]:
    """All sets share one binary point: the one that suits the most demanding."""

    def each(frac: int | None) -> list[QuantisedTaps | None]:
        bits, gain = keys.coefficient_bits, asked_gain(keys)
        return [quantise_given(taps, bits=bits, frac=frac, gain=gain) if any(taps) else None for taps in sets]

    frac = keys.coefficient_frac
    if frac is None:
        bounded = keys.coefficient_bits is not None and not isinstance(sets[0][0], int)
        frac = (min if bounded else max)(taps.frac for taps in each(None) if taps)
    silent = QuantisedTaps((0,) * len(sets[0]), frac)
    return tuple(taps or silent for taps in each(frac))


def _reloadable(keys: FirKeys, place: Place, mask: Mask | None, stage: FirStage) -> FirStage:
    taps = stage.sets[0]
    bits = keys.coefficient_bits or max(taps.bits, _LEAST_RELOAD_BITS)
    integers = keys.taps is not None and isinstance(keys.taps[0], int)
    if taps.bits < bits and not integers:
        taps = _quantise(keys, place, mask, stage, bits)
    if keys.reloadable == "symmetric" and not all(mirror_sign(part) for part in (taps.taps, taps.taps_imag)):
        remedy = "Write true, or give taps that are symmetric or antisymmetric."
        raise InputError("the first taps have no symmetry to keep", key="reloadable", remedy=remedy)
    return replace(stage, sets=(taps,), reloading="any" if keys.reloadable is True else "symmetric", reload_bits=bits)


class Pricing:
    """What a filter of some size would cost in one place, for the search that trades taps for bits."""

    def __init__(self, place: Place, stage: FirStage) -> None:
        self.place, self.stage = place, stage

    def cells(self, products: int, bits: int) -> float:
        place, budget, limit = self.place, self.place.budget, self.stage.options.multipliers
        hard = budget.target.multiplier_bits is not None and limit != "none"
        clocks = max(floor(budget.interval * self.stage.down / (budget.instants * (1 + place.complex))), 1)
        history = 2 * products * budget.turns // self.stage.up
        folded = folded_cells(history, products, clocks, bits, place.bits, budget.target, hard=hard)
        if limit not in ("auto", "none"):
            return folded
        return min(folded, graph_cells(2 * products, products, bits, place.bits))


def jointly_designed(stage: FirStage, request: FirRequest, keys: FirKeys, place: Place) -> FirStage:
    """Where the taps will be an adder graph, they are chosen again, together with it."""
    fewest = keys.multipliers == "none"
    asked = fewest or bool(keys.given("effort"))
    if request.method != "equiripple" or (not asked and stage.fir.length > _LONGEST_UNASKED):
        return stage
    setting = likely_setting(place)
    plain, _ = stage.plan(setting)
    if not plain.uses_graph:
        return stage
    taps = design_multiplierless(
        request,
        any_gain=keys.gain == "any",
        effort=keys.effort * (1 if asked else UNASKED_EFFORT),
        bits=keys.coefficient_bits,
        frac=keys.coefficient_frac,
    )
    joint = replace(stage, sets=(taps,), options=replace(stage.options, fewest_adders=fewest))
    if fewest:
        return replace(joint, options=replace(joint.options, architecture="transposed"))
    return joint if joint.plan(setting)[0].cost.cells < plain.cost.cells else stage
