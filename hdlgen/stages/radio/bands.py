"""Between a band at a high rate and complex samples about 0 Hz: a mixer, and a low-pass that changes the rate."""

import math
from collections.abc import Iterator, Sequence
from contextlib import contextmanager
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from hdlgen.errors import HdlgenError, InputError
from hdlgen.findings import Finding
from hdlgen.fixed.taps import QuantisedTaps
from hdlgen.plan.fir.choice import FirOptions
from hdlgen.plan.radio.sharing import MultiplierChoice
from hdlgen.spec.fir import FirKeys
from hdlgen.spec.radio import ConverterKeys
from hdlgen.spec.rates import DecimateKeys, InterpolateKeys
from hdlgen.spec.units import hertz
from hdlgen.stages import fir
from hdlgen.stages.base import Design, Designed, Place
from hdlgen.stages.fir.stage import FirStage
from hdlgen.stages.radio.mixer import Shift, has_short_period, mixer, turns_of
from hdlgen.stages.rates.changer import change_rate

# As a share of the rate: so low that no filter's phase has gone round by it.
_NEAR_ZERO = 1e-7
_ROOT_HALF = QuantisedTaps((181,), 8, gain=181 / 256 * math.sqrt(2))


@dataclass(frozen=True)
class Span:
    """A band, in Hz."""

    low: float
    high: float

    @property
    def centre(self) -> Fraction:
        return (Fraction(self.low) + Fraction(self.high)) / 2

    @property
    def half(self) -> float:
        return (self.high - self.low) / 2

    def clear_of_image(self, rate: float) -> float:
        """How far from the centre a real signal's mirror image begins."""
        return self.half + 2 * min(self.low, rate / 2 - self.high)

    def __str__(self) -> str:
        return f"{hertz(self.low)} to {hertz(self.high)}"


@dataclass(frozen=True)
class LowPass:
    """Edges in Hz."""

    passband: float
    stopband: float
    ripple_db: float
    attenuation_db: float
    multipliers: MultiplierChoice

    def designed(self, place: Place, up: int = 1, down: int = 1) -> Designed:
        """On complex samples."""
        keys, place = vars(self), replace(place, complex=True)
        with _as_own_keys():
            if up == down:
                return fir.design(FirKeys(**keys), place)
            rate_keys = (InterpolateKeys if up > 1 else DecimateKeys)(**keys, factor=up * down)
            return change_rate(rate_keys, place, up, down)


@contextmanager
def _as_own_keys() -> Iterator[None]:
    """The filter's stop band is not the user's key: it follows from the band and the factor."""
    try:
        yield
    except HdlgenError as error:
        if error.key not in ("multipliers", "/clock"):
            error.key, error.problem = "passband", f"its low-pass filter cannot be made: {error.problem}"
            error.remedy = "Keep the band further from 0 Hz and Nyquist, ask for less, or change `factor`."
        raise


def inner(place: Place, ratio: Fraction = Fraction(1)) -> Place:
    """Where a design stands that follows others in the same [[stage]]."""
    return replace(place, budget=place.budget.after(ratio), bits=place.inner_bits, complex=True)


def delay_of(designs: Sequence[Design], rate: float) -> Fraction:
    """Of linear-phase low-pass filters, in samples at `rate`, the highest that they see."""
    response = math.prod(design.response(np.array([_NEAR_ZERO * rate]))[0] for design in designs)
    return Fraction(round(-float(np.angle(response)) / (math.pi * _NEAR_ZERO)), 2)


def real_band(keys: ConverterKeys, rate: float) -> Span:
    assert isinstance(keys.passband, tuple)
    band = Span(*keys.passband)
    if band.high >= rate / 2:
        problem = f"{hertz(band.high)} is not below the real signal's Nyquist frequency, {hertz(rate / 2)}"
        remedy = "Lower it, or check the rates. For an under-sampled signal, give the band where it lands."
        raise InputError(problem, key="passband", remedy=remedy)
    return band


def convert(keys: ConverterKeys, place: Place, band: Span, up: int, down: int) -> Designed:
    """The oscillator lags by the filters' delay, so a band that goes down and up again is the same wave, later."""
    rate, factor, rising = place.rate * up, up * down, keys.kind == "upconvert"
    if rate / factor <= 2 * band.half:
        problem = f"complex samples at {hertz(rate / factor)} cannot hold a band {hertz(2 * band.half)} wide"
        remedy = "Narrow the band." if rising else f"Use at most {math.ceil(rate / (2 * band.half)) - 1}."
        raise InputError(problem, key="passband" if rising else "factor", remedy=remedy)
    stopband = min(rate / factor - band.half, band.clear_of_image(rate))
    low_pass = LowPass(band.half, stopband, keys.ripple_db, keys.attenuation_db, keys.multipliers)
    fast = inner(place, Fraction(up))
    frequency = turns_of(band.centre if rising else -band.centre, fast)

    filters = low_pass.designed(place if rising else fast, up, down)
    delay = delay_of(filters.designs, rate)
    shift = Shift(frequency, -abs(frequency) * delay, 1 if rising else 2, complex_output=not rising)
    levelling: tuple[Design, ...] = ()
    if has_short_period(frequency, keys) and (4 * frequency).denominator == 1 and (4 * shift.phase).denominator == 2:
        # Half a sample's delay puts a quarter-rate phasor at 45°. As ±1 ± j it needs no multiplier, but is √2 too long.
        shift = replace(shift, amplitude=shift.amplitude * math.sqrt(2))
        levelling = (FirStage("fir", (_ROOT_HALF,), rate / factor, True, FirOptions()),)
    mixing = mixer(keys, fast, shift, least_spur_db=keys.attenuation_db)
    findings = (
        Finding("band", f"{band} is {hertz(-band.half)} to {hertz(band.half)} at {hertz(rate / factor)}"),
        Finding("delay", f"{float(delay):g} samples of the real signal, carrier and all"),
        *filters.findings,
    )
    designs = (*levelling, *filters.designs, mixing) if rising else (mixing, *filters.designs, *levelling)
    return Designed(designs, filters.mask and filters.mask.scaled(1 if rising else 2), findings, filters.notes)
