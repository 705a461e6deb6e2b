"""`kind = "cic"`: the filter, and the FIR that flattens its droop."""

from fractions import Fraction

import numpy as np

from hdlgen.design.mask import Band, Mask, decibels
from hdlgen.design.request import FirRequest
from hdlgen.errors import HdlgenError, InputError, UnmetError
from hdlgen.fixed.quantise import design_quantised
from hdlgen.plan.fir.choice import FirOptions
from hdlgen.spec.cic import CicKeys
from hdlgen.spec.units import format_frequency
from hdlgen.stages.base import Designed, Kind, Place
from hdlgen.stages.cic.stage import CicStage
from hdlgen.stages.fir.stage import FirStage


def ratio(keys: CicKeys, _rate: Fraction) -> Fraction:
    return Fraction(keys.factors[-1]) if keys.interpolate else Fraction(1, keys.factors[0])


def design(keys: CicKeys, place: Place) -> Designed:
    up, down = ratio(keys, place.budget.rate).as_integer_ratio()
    stage = CicStage(place.rate, place.complex, up, down, keys.order, keys.delay, keys.prune, keys.factors)
    if keys.compensate is None:
        return Designed((stage,))
    compensator = _compensator(stage, keys.compensate, keys.ripple_db)
    mask = Mask((Band.passing(0, 2 * keys.compensate / (place.rate * up), keys.ripple_db),))
    return Designed((compensator, stage) if up > 1 else (stage, compensator), mask)


KIND = Kind(design, ratio)


def _compensator(stage: CicStage, edge: float, ripple_db: float) -> FirStage:
    """It runs at the low rate, and leaves the gain at 0 Hz as it is."""
    rate = stage.rate / stage.down
    limit = rate / max(stage.delay, 2)
    if edge >= limit:
        what = "the Nyquist frequency at the low rate" if stage.delay <= 2 else "the filter's first null"
        problem = f"{format_frequency(edge)} is not below {what}, {format_frequency(limit)}"
        raise InputError(problem, key="compensate", remedy="Lower it, or use a smaller factor.")
    band = Band.passing(0, 2 * edge / rate, ripple_db)
    mask = Mask((band,), through=lambda at: np.abs(stage.response(at * rate / 2)) / stage.gain, nyquist_hz=rate / 2)
    try:
        taps = design_quantised(FirRequest(mask))
    except HdlgenError as error:
        droop = -decibels(float(mask.rest(np.array([band.high]))[0]))
        problem = f"the droop there is {droop:.3g} dB, and no FIR was found that flattens it to {ripple_db:g} dB"
        raise UnmetError(problem, key="compensate", remedy="Lower it or the order, or allow more ripple.") from error
    return FirStage("fir", (taps,), rate, stage.complex_input, FirOptions())
