"""A user's own taps, as integers."""

import math
from collections.abc import Sequence
from dataclasses import replace
from numbers import Integral
from typing import Any

import numpy as np

from hdlgen.design.mask import Mask, check_taps
from hdlgen.design.request import check_gain
from hdlgen.design.response import Reals, as_taps, peak_gain
from hdlgen.errors import InputError, UnmetError
from hdlgen.fixed.adders.graph import odd_part
from hdlgen.fixed.tap_word import MaskFit, Values, Word, round_freely
from hdlgen.fixed.taps import QuantisedTaps
from hdlgen.limits import MAX_COEFFICIENT_BITS, MAX_TAPS

# Mirror taps this close, as a share of the largest, differ only by the rounding of whatever computed them.
_MIRROR_TOLERANCE = 1e-7


def quantise_given(
    values: Sequence[Any] | Values,
    *,
    bits: int | None = None,
    frac: int | None = None,
    mask: Mask | None = None,
    gain: float = 1.0,
    imag: Sequence[Any] | Values | None = None,
) -> QuantisedTaps:
    """Integers are used as they are; reals and complex numbers are quantised. `imag` can give integer imaginary parts.

    The taps are held to `mask`, and then multiplied by `gain`.
    """
    word = Word(bits, frac)
    check_gain(gain)
    numbers = [*values, *(() if imag is None else imag)]
    _check_count(len(values), len(values if imag is None else imag))
    if any(isinstance(number, Integral) and abs(int(number)) >> 100 for number in numbers):
        raise InputError("a tap is past 1e30", key="taps", remedy=f"Keep integers to {MAX_COEFFICIENT_BITS} bits.")
    if not all(isinstance(number, Integral) for number in numbers):
        return _reals(
            _checked(as_taps(values) if imag is None else as_taps(values) + 1j * as_taps(imag)), word, mask, gain
        )
    taps = _integers(tuple(map(int, numbers[: len(values)])), tuple(map(int, numbers[len(values) :])), word, mask)
    odd, shift = _odd_and_shift(gain)
    scaled = QuantisedTaps(
        tuple(tap * odd for tap in taps.taps),
        taps.frac - shift,
        tuple(tap * odd for tap in taps.taps_imag),
        notes=taps.notes,
    )
    if abs(odd) == 1 or (abs(odd) < 256 and scaled.bits <= (bits or MAX_COEFFICIENT_BITS)):
        word.check_holds(scaled)
        return scaled
    again = _reals(taps.values, Word(bits), mask, gain)
    return replace(again, notes=(*taps.notes, f"The taps were multiplied by {gain:g} and quantised again."))


def _odd_and_shift(gain: float) -> tuple[int, int]:
    """The odd integer and the power of two whose product is `gain`."""
    above, below = float(gain).as_integer_ratio()
    _, zeros = odd_part(above)
    return above >> zeros, zeros - odd_part(below)[1]


def _check_count(count: int, imaginary: int) -> None:
    if not 1 <= count <= MAX_TAPS:
        raise InputError(f"there are {count:,} taps", key="taps", remedy=f"Give 1 to {MAX_TAPS:,}.")
    if imaginary != count:
        problem = f"there are {count} real parts and {imaginary} imaginary ones"
        raise InputError(problem, key="taps", remedy="Give as many of each.")


def _checked(values: Values) -> Values:
    if not np.isfinite(values).all():
        index = int(np.isfinite(values).argmin())
        raise InputError(f"tap {index + 1} is {values[index]}", key="taps", remedy="Give finite numbers.")
    if not values.any():
        raise InputError("every tap is zero", key="taps", remedy="Give at least one that is not.")
    if not 1e-30 < np.abs(values).max() < 1e30:
        problem = f"the largest tap is {np.abs(values).max():g}"
        raise InputError(problem, key="taps", remedy="Scale it to between 1e-30 and 1e30.")
    return values


def _check_meets(mask: Mask | None, values: Values) -> None:
    if mask is not None and not (check := check_taps(mask, values)).ok:
        remedy = "Loosen the mask, or drop the taps so that a filter is designed."
        raise UnmetError(f"they miss the mask: {check.shortfall()}", key="taps", remedy=remedy)


def _integers(real: tuple[int, ...], imag: tuple[int, ...], word: Word, mask: Mask | None) -> QuantisedTaps:
    taps = QuantisedTaps(real, 0, imag)
    Word(word.bits).check_holds(taps)
    peak = peak_gain(_checked(taps.values))
    if word.frac is None:
        level = 1.0 if mask is None else mask.reference
        frac = round(math.log2(peak / level))
        note = (
            f"The taps are integers, so their binary point was put where the peak gain is nearest {level:g}: "
            f"coefficient_frac = {frac} makes it {peak / 2.0**frac:.4g}."
        )
        taps = replace(taps, frac=frac, notes=(note,))
    else:
        taps = replace(taps, frac=word.frac)
    _check_meets(mask, taps.values)
    return taps


def _reals(values: Values, word: Word, mask: Mask | None, gain: float) -> QuantisedTaps:
    ideal = _mirrored(values.real) + 1j * _mirrored(values.imag) if np.iscomplexobj(values) else _mirrored(values)
    _check_meets(mask, ideal)
    ideal = ideal * gain
    if mask is None:
        return round_freely(ideal, word)
    is_shift = np.frexp(np.abs(ideal))[0] == 0.5
    fit = MaskFit(ideal, mask.scaled(gain), is_shift)
    if not word.pinned:
        return fit.shortest()
    if (found := fit.within(word)) is None:
        raise fit.missed(word)
    return found


def _mirrored(taps: Reals) -> Reals:
    """Made exactly symmetric or antisymmetric, between any zeros at the ends, if they all but are."""
    tolerance = _MIRROR_TOLERANCE * np.abs(taps).max()
    used = np.flatnonzero(taps)
    for inner in (slice(None), *([slice(used[0], used[-1] + 1)] if len(used) else [])):
        for sign in (1, -1):
            if np.abs(taps[inner] - sign * taps[inner][::-1]).max() <= tolerance:
                exact = taps.copy()
                exact[inner] = (taps[inner] + sign * taps[inner][::-1]) / 2
                return exact
    return taps
