"""`kind = "ssb"`: one sideband, made by the phasing method and received by Weaver's."""

from dataclasses import replace
from fractions import Fraction

from hdlgen.errors import InputError
from hdlgen.findings import Finding
from hdlgen.spec.radio import SsbKeys
from hdlgen.spec.units import hertz
from hdlgen.stages.analytic.pair import design_pair
from hdlgen.stages.base import Designed, Kind, Place
from hdlgen.stages.radio.bands import LowPass, Span, delay_of, inner
from hdlgen.stages.radio.mixer import Shift, mixer, turns_of
from hdlgen.stages.rates.masks import DEFAULT_RIPPLE_DB

_DEFAULT_REJECTION_DB = 60.0
# Shares of the room that there is beside the carrier.
_DEFAULT_BAND = (0.05, 0.9)


def ratio(keys: SsbKeys, _rate: Fraction) -> Fraction:
    return Fraction(1, keys.factor) if keys.demodulate else Fraction(keys.factor)


def design(keys: SsbKeys, place: Place) -> Designed:
    if place.complex and not keys.demodulate:
        remedy = 'Write demodulate = true to receive it; or use a "mix" with output = "real" to move it up.'
        raise InputError("its input is complex, and a modulator takes a real signal", key="kind", remedy=remedy)
    audio_rate, radio_rate = sorted((place.rate, place.rate * float(ratio(keys, place.budget.rate))))
    audio = _audio_band(keys, audio_rate, radio_rate, place.complex)
    defaults: dict[str, object] = {"passband": (audio.low, audio.high)}
    filled = [f"a passband of {audio}"] * (not isinstance(keys.passband, tuple))
    if not keys.given("image_rejection_db", "length", "taps"):
        defaults["image_rejection_db"] = _DEFAULT_REJECTION_DB
        filled.append(f"image_rejection_db = {_DEFAULT_REJECTION_DB:g}")
    sign = 1 if keys.sideband == "upper" else -1
    radio = Span(*sorted(keys.carrier + sign * edge for edge in (audio.low, audio.high)))
    complete = keys.model_copy(update=defaults)
    made = (
        _demodulator(complete, place, audio, radio, sign)
        if keys.demodulate
        else _modulator(complete, place, audio, sign)
    )
    return replace(
        made,
        findings=(Finding(f"{keys.sideband} sideband", f"{radio} carries {audio}"), *made.findings),
        notes=(f"The sideband was given {' and '.join(filled)}.",) * bool(filled) + made.notes,
    )


KIND = Kind(design, ratio)


def _audio_band(keys: SsbKeys, audio_rate: float, radio_rate: float, two_sided: bool) -> Span:
    lowest, highest = -radio_rate / 2 * two_sided, radio_rate / 2
    room = highest - keys.carrier if keys.sideband == "upper" else keys.carrier - lowest
    if not lowest <= keys.carrier <= highest or room <= 0:
        problem = f"a sideband of {hertz(keys.carrier)} would not lie between {hertz(lowest)} and {hertz(highest)}"
        raise InputError(problem, key="carrier", remedy="Move it, or change the rates; a bare number is in Hz.")
    low, high = (float(f"{share * min(room, audio_rate / 2):.6g}") for share in _DEFAULT_BAND)
    band = Span(*keys.passband) if isinstance(keys.passband, tuple) else Span(keys.passband or low, high)
    top = max(band.low, band.high)
    if top >= audio_rate / 2:
        problem = f"{hertz(top)} is not below the audio's Nyquist frequency, {hertz(audio_rate / 2)}"
        raise InputError(problem, key="passband", remedy="Lower it, or check the rates and `factor`.")
    if top >= room or band.low >= band.high:
        problem = f"the {keys.sideband} sideband has only {hertz(room)} beside the carrier before it folds on itself"
        raise InputError(problem, key="passband", remedy="Give two edges below that, or move the carrier.")
    return band


def _modulator(keys: SsbKeys, place: Place, audio: Span, sign: int) -> Designed:
    """The real part of the analytic signal times the carrier, or times its conjugate."""
    pair, fast = design_pair(keys, place), inner(place, Fraction(keys.factor))
    rejection = keys.image_rejection_db or _DEFAULT_REJECTION_DB
    shift = mixer(keys, fast, Shift(turns_of(sign * keys.carrier, fast), complex_output=False), least_spur_db=rejection)
    if keys.factor == 1:
        return replace(pair, designs=(*pair.designs, shift))
    rising = _low_pass(keys, audio.high, place.rate - audio.high, rejection).designed(inner(place), up=keys.factor)
    designs = (*pair.designs, *rising.designs, shift)
    return Designed(designs, None, pair.findings + rising.findings, pair.notes + rising.notes)


def _demodulator(keys: SsbKeys, place: Place, audio: Span, radio: Span, sign: int) -> Designed:
    """The sideband's middle goes to 0 Hz, where a low-pass filter picks it out, and then up to the audio's middle."""
    rejection = keys.image_rejection_db or _DEFAULT_REJECTION_DB
    stopband = audio.half + 2 * audio.low
    if not place.complex:
        stopband = min(stopband, radio.clear_of_image(place.rate))
    filters = _low_pass(keys, audio.half, stopband, rejection).designed(inner(place), down=keys.factor)
    slow, middle = inner(place, Fraction(1, keys.factor)), sign * audio.centre
    down = Shift(turns_of(-Fraction(keys.carrier) - middle, place), amplitude=1 if place.complex else 2)
    lag = turns_of(middle, place) * delay_of(filters.designs, place.rate)
    up = Shift(turns_of(middle, slow), -lag, complex_output=False)
    first, last = (mixer(keys, at, shift, least_spur_db=rejection) for at, shift in ((place, down), (slow, up)))
    mask = filters.mask and filters.mask.scaled(down.amplitude)
    return replace(filters, designs=(first, *filters.designs, last), mask=mask)


def _low_pass(keys: SsbKeys, passband: float, stopband: float, rejection_db: float) -> LowPass:
    """The rejection holds against the pass band's lowest point."""
    return LowPass(passband, stopband, DEFAULT_RIPPLE_DB, rejection_db + DEFAULT_RIPPLE_DB, keys.multipliers)
