"""`kind = "fir"`, and the stage that every other kind of FIR ends in."""

from hdlgen.spec.fir import FirKeys
from hdlgen.stages.base import Designed, Kind, Place
from hdlgen.stages.common.masks import mask_of
from hdlgen.stages.fir.single import asked_gain, one_filter


def design(keys: FirKeys, place: Place) -> Designed:
    mask = mask_of(keys, place.rate)
    if keys.overlaps:
        from hdlgen.stages.fft.fast_fir import design_fast_fir

        return design_fast_fir(keys, place, mask)
    stage = one_filter(keys, place, mask)
    return Designed((stage,), mask.scaled(asked_gain(keys)) if mask else None)


# Frames that overlap by half put two words through the transforms for each sample.
KIND = Kind(design, least_clocks=lambda keys: 1 + keys.overlaps)
