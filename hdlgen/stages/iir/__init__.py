"""`kind = "iir"`: from its keys to quantised sections."""

import logging
import math
from dataclasses import replace

from hdlgen.design.iir.ordering import arranged
from hdlgen.design.iir.sections import Sections
from hdlgen.design.mask import Mask, check_response
from hdlgen.errors import InputError, UnmetError
from hdlgen.fixed.iir.quantise import coefficient_bits, quantise
from hdlgen.fixed.iir.structures import cascade, centres
from hdlgen.limits import MAX_COEFFICIENT_BITS
from hdlgen.plan.iir.choice import IirOptions
from hdlgen.spec.iir.keys import IirKeys
from hdlgen.stages.base import Designed, Kind, Place
from hdlgen.stages.common.masks import mask_of
from hdlgen.stages.iir.findings import coefficient_findings
from hdlgen.stages.iir.ideal import ideal_filter
from hdlgen.stages.iir.stage import RecursiveStage

log = logging.getLogger(__name__)

_MASK_POINTS = 1 << 14


def design(keys: IirKeys, place: Place) -> Designed:
    mask = mask_of(keys, place.rate)
    ideal, described = ideal_filter(keys, mask, place.rate)
    if mask and keys.source != "mask":
        _check_given(ideal, mask, place.rate)
    factor = _to_power_of_two(ideal.gain) if keys.gain == "any" else keys.gain
    ideal = replace(ideal, gain=ideal.gain * factor)
    ideal = ideal if keys.exact else arranged(ideal)
    sigmas, scaled = centres(ideal, keys.structure), mask.scaled(factor) if mask else None
    log.info("Quantising %d sections", len(sigmas))
    quantised = _as_given(ideal, sigmas) if keys.exact else quantise(ideal, sigmas, scaled, keys.coefficient_bits)
    stage = RecursiveStage(
        kind=keys.kind,
        network=cascade(quantised, sigmas),
        chains=(quantised,),
        ideal_chains=(ideal,),
        place=place,
        options=IirOptions(keys.multipliers, keys.architecture),
        findings=coefficient_findings(described, ideal, quantised, sigmas, bounded=not (mask or keys.coefficient_bits)),
        gain=factor if keys.gain == "any" else 1.0,
        noise=keys.noise_lsb,
    )
    return Designed((stage,), mask if keys.gain == "any" else scaled)


KIND = Kind(design)


def _as_given(sections: Sections, sigmas: tuple[int, ...]) -> Sections:
    if (bits := coefficient_bits(sections, sigmas)) > MAX_COEFFICIENT_BITS:
        problem = f"as they are, the coefficients need {bits} bits, and the limit is {MAX_COEFFICIENT_BITS}"
        raise InputError(problem, key="exact", remedy="Write false, to have them quantised.")
    return sections


def _to_power_of_two(gain: float) -> float:
    """The factor, over a half and at most 1, that leaves no gain to multiply by."""
    return 0.5 / abs(math.frexp(gain)[0])


def _check_given(ideal: Sections, mask: Mask, rate: float) -> None:
    check = check_response(mask, ideal.response, _MASK_POINTS)
    if not check.ok:
        raise UnmetError(
            f"even before quantising, the filter misses its mask: {check.shortfall(rate / 2)}",
            remedy="Relax the mask, or give it alone to have a filter designed.",
        )
