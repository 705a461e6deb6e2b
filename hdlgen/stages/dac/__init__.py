"""`kind = "dac"`: an inverse-sinc filter, a hold and a one-bit modulator, each if it is asked for."""

from dataclasses import replace
from fractions import Fraction

import numpy as np

from hdlgen.design.dac import held_gain
from hdlgen.design.mask import Band, Mask, decibels
from hdlgen.design.request import FirRequest
from hdlgen.design.response import Reals
from hdlgen.findings import Finding
from hdlgen.fixed.quantise import design_quantised
from hdlgen.fixed.taps import QuantisedTaps
from hdlgen.limits import MAX_COEFFICIENT_BITS
from hdlgen.plan.fir.choice import FirOptions
from hdlgen.spec.dac import DacKeys
from hdlgen.stages.base import Design, Designed, Kind, Place
from hdlgen.stages.cic.stage import CicStage
from hdlgen.stages.common.masks import check_edges
from hdlgen.stages.dac.sigma_delta import SigmaDeltaStage
from hdlgen.stages.fir.stage import FirStage

# With no hold and no pass band, a pin's SQNR is measured as if the signal were oversampled so many times.
_USUAL_OVERSAMPLING = 64
_GAIN_GUARD_BITS = 3


def design(keys: DacKeys, place: Place) -> Designed:
    check_edges(keys, place.rate)
    # A CIC of order 1 repeats each sample, and one of order 2 draws straight lines.
    hold = CicStage(place.rate, place.complex, keys.factor, order=2 if keys.hold == "linear" else 1)
    designs: list[Design] = [hold] * (keys.factor > 1)
    if taps := _inverse_sinc(keys, place, 1 / hold.gain) or _make_up(1 / hold.gain, place):
        designs.insert(0, FirStage("fir", (taps,), place.rate, place.complex, FirOptions()))
    if keys.sigma_delta:
        band = keys.passband or place.rate / 2 / (1 if keys.factor > 1 else _USUAL_OVERSAMPLING)
        designs.append(SigmaDeltaStage(keys.sigma_delta, place.integer_bits, place.complex, band))
    return Designed(tuple(designs), _mask(keys, place.rate), _findings(keys, place.rate))


KIND = Kind(design, lambda keys, _rate: Fraction(keys.factor))


def _inverse_sinc(keys: DacKeys, place: Place, make_up: float) -> QuantisedTaps | None:
    if keys.passband is None:
        return None
    band = Band.passing(0, 2 * keys.passband / place.rate, keys.ripple_db)
    linear = keys.hold == "linear"
    mask = Mask((band,), through=lambda at: held_gain(at / 2, keys.factor, linear=linear), nyquist_hz=place.rate / 2)
    return replace(design_quantised(FirRequest(mask, gain=make_up)), gain=make_up)


def _make_up(gain: float, place: Place) -> QuantisedTaps | None:
    """One tap at the low rate gives back what straight lines lose where the factor is not a power of two."""
    if gain == 1:
        return None
    frac = min(max(place.bits, place.output_bits) + _GAIN_GUARD_BITS, MAX_COEFFICIENT_BITS - 3)
    tap = round(gain * 2**frac)
    return QuantisedTaps((tap,), frac, gain=tap / 2**frac)


def _mask(keys: DacKeys, rate: float) -> Mask | None:
    """It is on the analog signal, so the converter's own step, one output sample long, counts."""
    if keys.passband is None:
        return None

    def step(at: Reals) -> Reals:
        return held_gain(at / 2)

    return Mask((Band.passing(0, 2 * keys.passband / (rate * keys.factor), keys.ripple_db),), through=step)


def _findings(keys: DacKeys, rate: float) -> tuple[Finding, ...]:
    findings = [Finding("hold", f"{keys.hold.replace('_', '-')}, by {keys.factor}")] * (keys.factor > 1)
    if keys.passband:
        droop = held_gain(np.array([keys.passband / rate]), keys.factor, linear=keys.hold == "linear")[0]
        told = f"{-decibels(droop):.3g} dB at the pass edge, the converter's own step included; the ripple is after it"
        findings.append(Finding("droop corrected", told))
    return tuple(findings)
