"""From a rate changer's keys to its designs."""

from dataclasses import replace

from hdlgen.design.mask import Mask
from hdlgen.errors import InputError
from hdlgen.plan.multirate.splits import largest_prime
from hdlgen.spec.rates import MAX_FACTOR, RateKeys
from hdlgen.stages.base import Designed, Place
from hdlgen.stages.rates.fractional import plan_fractional
from hdlgen.stages.rates.masks import alias_note, rate_mask, refuse_aliasing, with_defaults
from hdlgen.stages.rates.planner import NoSplitError, plan
from hdlgen.stages.rates.single import single_filter
from hdlgen.stages.rates.wording import change

# Past these, polyphase filters' tables outweigh a Farrow resampler.
_LARGEST_PRIME = 256
_LARGEST_LESSER_FACTOR = 1024


def change_rate(keys: RateKeys, place: Place, up: int, down: int) -> Designed:
    refuse_aliasing(keys, place.rate, up, down)
    keys, defaults = with_defaults(keys, place.rate, up, down)
    mask, extended = rate_mask(keys, place.rate * up)
    if mask and keys.planned and _needs_farrow(keys, up, down):
        designed = plan_fractional(keys, place, mask, up, down)
    elif max(up, down) > MAX_FACTOR:
        problem = f"it is {change(up, down)} of the input's, and a filter's factors are at most {MAX_FACTOR:,}"
        remedy = "Give only a mask, so that a Farrow resampler can be used."
        if min(up, down) == 1:
            remedy = "Change the rate by less, or in more than one stage."
        raise InputError(problem, key="output_rate", remedy=remedy)
    elif mask and keys.planned:
        designed = _polyphase(keys, place, mask, up, down)
    else:
        designed = single_filter(keys, place, mask, up, down)
    return replace(designed, notes=(*defaults, *extended, *alias_note(keys, place.rate, up, down), *designed.notes))


def _needs_farrow(keys: RateKeys, up: int, down: int) -> bool:
    lesser, greater = sorted((up, down))
    if keys.method or keys.factors or lesser == 1:
        return keys.method == "farrow"
    return lesser > _LARGEST_LESSER_FACTOR or greater > MAX_FACTOR or largest_prime(greater) > _LARGEST_PRIME


def _polyphase(keys: RateKeys, place: Place, mask: Mask, up: int, down: int) -> Designed:
    try:
        return plan(keys, place, mask, up, down)
    except NoSplitError:
        if keys.kind != "resample" or keys.method or keys.factors:
            raise
    return plan_fractional(keys, place, mask, up, down)
