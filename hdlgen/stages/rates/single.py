"""Rate changers that are one filter: given taps, one design, straight lines, or none at all."""

from dataclasses import replace
from math import log2

import numpy as np

from hdlgen.design.mask import Mask
from hdlgen.design.response import as_taps, peak_gain
from hdlgen.errors import InputError
from hdlgen.fixed.quantise_given import quantise_given
from hdlgen.fixed.taps import QuantisedTaps
from hdlgen.limits import MAX_COEFFICIENT_BITS, MAX_TAPS
from hdlgen.spec.rates import RateKeys
from hdlgen.spec.units import hertz
from hdlgen.stages.base import Designed, Place
from hdlgen.stages.fir.single import asked_gain, one_filter, options_of
from hdlgen.stages.fir.stage import FirStage


def single_filter(keys: RateKeys, place: Place, mask: Mask | None, up: int, down: int) -> Designed:
    notes: tuple[str, ...] = ()
    if keys.taps is not None and up > 1:
        keys, mask, notes = _given_interpolator(keys, mask, up)
    if keys.taps is not None or keys.length is not None or mask is not None:
        stage = one_filter(keys, place, mask, up, down)
        notes += _cutoff_note(keys, place.rate * min(up / down, 1))
    else:
        taps = _straight_lines(keys, up, place.output_bits) if keys.method == "linear" else _bare_tap(keys)
        stage = FirStage(keys.kind, (taps,), place.rate, place.complex, options_of(keys), up, down)
    return Designed((stage,), mask.scaled(asked_gain(keys)) if mask else None, notes=notes)


def _bare_tap(keys: RateKeys) -> QuantisedTaps:
    note = "No filter was asked for, so nothing stops aliases or images. Give `passband` to have one designed."
    return replace(quantise_given([1.0], gain=asked_gain(keys)), notes=(note,))


def _cutoff_note(keys: RateKeys, lower_rate: float) -> tuple[str, ...]:
    if keys.shape != "lowpass" or not isinstance(keys.cutoff, float) or keys.cutoff <= lower_rate / 2 * (1 + 1e-6):
        return ()
    return (
        f"The cutoff is above {hertz(lower_rate / 2)}, the lower rate's Nyquist frequency: aliases or images pass.",
    )


def _given_interpolator(keys: RateKeys, mask: Mask | None, up: int) -> tuple[RateKeys, Mask | None, tuple[str, ...]]:
    """Taps may be written for a gain of `up`, which keeps the amplitude, or of 1. Neither is rescaled."""
    assert keys.taps is not None
    values = as_taps(keys.taps) + 1j * as_taps(keys.taps_imag) if keys.taps_imag else as_taps(keys.taps)
    floating = isinstance(keys.taps[0], int) and keys.coefficient_frac is None
    if mask is None:
        if not floating:
            return keys, None, ()
        peak = max(peak_gain(values[phase::up]) for phase in range(min(up, len(values))) if values[phase::up].any())
        frac = round(log2(peak))
        note = (
            "The taps are integers, so their binary point was put where the loudest phase's peak gain is nearest 1: "
            f"coefficient_frac = {frac} makes it {peak / 2.0**frac:.4g}."
        )
        return keys.model_copy(update={"coefficient_frac": frac}), None, (note,)
    octaves = log2(peak_gain(values) / mask.reference) - (keys.coefficient_frac or 0) * isinstance(keys.taps[0], int)
    as_one, as_up = (abs(gap - round(gap) * floating) for gap in (octaves, octaves - log2(up)))
    if as_up <= as_one + 1e-9:
        return keys, mask, ()
    note = f"The taps' gain is 1, so up-sampling leaves 1/{up} of the amplitude. gain = {up} would keep it."
    return keys, mask.scaled(1 / up), (note,) * (keys.gain in (1, "any"))


def _straight_lines(keys: RateKeys, up: int, output_bits: int) -> QuantisedTaps:
    """The weights k/up. Each phase's two are rounded to sum to exactly 1, so that a constant stays constant."""
    if 2 * up - 1 > MAX_TAPS:
        remedy = 'Use a stage of kind "cic" with order = 2, which draws the same lines.'
        raise InputError(f"it takes a factor of at most {MAX_TAPS // 2:,}", key="method", remedy=remedy)
    rising = np.arange(1, up + 1)
    ideal = np.r_[rising, rising[-2::-1]] / up
    exact = (up - 1).bit_length()
    if keys.gain == "any" and not keys.given("coefficient_bits", "coefficient_frac"):
        return QuantisedTaps(tuple(round(weight * up) for weight in ideal), exact, gain=up / 2**exact)
    if keys.gain not in (1, "any"):
        return quantise_given(ideal, bits=keys.coefficient_bits, frac=keys.coefficient_frac, gain=asked_gain(keys))
    frac = keys.coefficient_frac
    if frac is None:
        frac = keys.coefficient_bits - 2 if keys.coefficient_bits else max(output_bits, exact + 1)
        frac = min(frac, exact if up.bit_count() == 1 else MAX_COEFFICIENT_BITS - 2)
    if not exact <= frac <= (keys.coefficient_bits or MAX_COEFFICIENT_BITS) - 2:
        key = keys.given("coefficient_frac", "coefficient_bits")[0]
        remedy = f"Give at least {exact} fractional bits, and two more than those in all; or remove the key."
        raise InputError(f"the word cannot hold both 1/{up} and 1", key=key, remedy=remedy)
    # With that many bits no weight falls on a tie, so k/up and 1 − k/up round opposite ways.
    weights = [((step << frac + 1) + up) // (2 * up) for step in range(1, up + 1)]
    return QuantisedTaps((*weights, *weights[-2::-1]), frac, ideal=tuple(ideal.tolist()))
