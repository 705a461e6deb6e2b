"""Ratios that no small L/M reaches: a Farrow resampler, alone or after FIRs that leave it little to do.

The FIRs meet the mask at a middle rate well above the band, so the Farrow stage has only far images to stop.
"""

from collections.abc import Iterator
from dataclasses import replace
from fractions import Fraction
from functools import partial
from math import prod

from hdlgen.design.mask import Mask, decibels, deviation_ripple
from hdlgen.design.multirate.conversion import Conversion
from hdlgen.errors import HdlgenError, InputError, UnmetError
from hdlgen.spec.rates import MAX_FACTOR, RateKeys
from hdlgen.spec.units import hertz
from hdlgen.stages.base import Design, Designed, Place
from hdlgen.stages.fir.single import asked_gain, options_of
from hdlgen.stages.rates.costing import costed
from hdlgen.stages.rates.farrow import WIDEST_RATIO, design_farrow
from hdlgen.stages.rates.planner import plan
from hdlgen.stages.rates.rules import rules_of
from hdlgen.stages.rates.wording import split_findings

# The middle rates that are tried, as multiples of the least that holds the band.
_OVERSAMPLING = (1.25, 2.5)
_FARROW_RIPPLE_SHARE = 0.25
_EFFORT_SHARE = 0.4
_SMOOTH = [2**a * 3**b * 5**c for a in range(17) for b in range(3) for c in range(2)]


def plan_fractional(keys: RateKeys, place: Place, mask: Mask, up: int, down: int) -> Designed:
    """`mask` is at `up` times the input rate."""
    conversion = Conversion(place.budget.rate, up, down, mask.scaled(1 / mask.reference))
    if not conversion.splittable or mask.bands[-1].passes:
        remedy = "Keep the pass band below the lower rate's Nyquist frequency, or choose a simpler ratio."
        raise InputError("a Farrow resampler passes only the band round 0 Hz", key="passband", remedy=remedy)
    makers = [
        partial(_after_firs, keys, place, conversion, mask, factor) for factor in _factors(keys, place, conversion)
    ]
    if conversion.lowpass and asked_gain(keys) * mask.reference == 1 and 1 / WIDEST_RATIO <= up / down <= WIDEST_RATIO:
        makers.append(partial(_alone, keys, place, conversion))
    chains, faults = [], []
    for make in makers:
        try:
            chains.append(costed(make(), place, keys.multipliers))
        except (InputError, UnmetError) as fault:
            faults.append(fault)
    if not chains:
        raise faults[0] if faults and (len(makers) > 1 or faults[0].key != "passband") else _no_room(keys, conversion)
    rules = rules_of(keys, place.budget, conversion)
    chains.sort(key=lambda chain: rules.rank_planned(chain.cost, chain.products, place.budget))
    designs = chains[0].designs
    whole = mask.up_to(prod(design.up for design in designs) / up)
    return Designed(designs, whole.scaled(asked_gain(keys)), split_findings(chains))


def _no_room(keys: RateKeys, conversion: Conversion) -> HdlgenError:
    problem = "a Farrow resampler cannot meet this mask alone, and a FIR before it"
    if keys.stages == 1:
        return UnmetError(f"{problem} would be a second stage", key="stages", remedy="Allow 2, or remove the key.")
    rate = hertz(2 * float(conversion.rate))
    remedy = f"Give a clock of at least {rate} for each channel, or widen the transition band."
    return UnmetError(f"{problem} needs a higher rate than this clock allows", key="/clock", remedy=remedy)


def _factors(keys: RateKeys, place: Place, conversion: Conversion) -> Iterator[Fraction]:
    """The whole rate changes that lead to a good middle rate."""
    if keys.stages == 1:
        return
    rate, output = conversion.rate, conversion.rate * conversion.up / conversion.down
    top = min(place.budget.clock / place.budget.turns, output * WIDEST_RATIO)
    whole = {Fraction(factor) ** power for factor in _SMOOTH if factor <= MAX_FACTOR for power in (-1, 1)}
    usable = sorted(factor for factor in whole if output / WIDEST_RATIO <= rate * factor <= top)
    least = 2 * conversion.stops[-1][0]
    found = (next((factor for factor in usable if rate * factor >= least * times), None) for times in _OVERSAMPLING)
    yield from dict.fromkeys(filter(None, found))


def _alone(keys: RateKeys, place: Place, conversion: Conversion) -> tuple[Design, ...]:
    stage = design_farrow(
        place.rate,
        Fraction(conversion.up, conversion.down),
        conversion.pass_edge,
        -decibels(conversion.depth),
        deviation_ripple(conversion.ripple),
        place.complex,
        stopband_hz=conversion.stops[0][0],
        options=options_of(keys),
    )
    return (stage,)


def _after_firs(
    keys: RateKeys, place: Place, conversion: Conversion, mask: Mask, factor: Fraction
) -> tuple[Design, ...]:
    ripple = conversion.ripple * _FARROW_RIPPLE_SHARE
    farrow = design_farrow(
        float(conversion.rate * factor),
        Fraction(conversion.up, conversion.down) / factor,
        conversion.pass_edge,
        -decibels(conversion.depth / conversion.mask.limit),
        deviation_ripple(ripple),
        place.complex,
        signal_hz=conversion.stops[-1][0],
        options=options_of(keys),
    )
    # Each band keeps what is left of its tolerance once the Farrow stage's ripple has scaled it.
    bands = (replace(band, deviation=(band.deviation - band.gain * ripple) / (1 + ripple)) for band in mask.bands)
    own = replace(mask, bands=tuple(bands)).up_to(factor.numerator / conversion.up)
    fewer = {"stages": keys.stages and keys.stages - 1, "effort": keys.effort * _EFFORT_SHARE}
    return *plan(keys.model_copy(update=fewer), place, own, *factor.as_integer_ratio()).designs, farrow
