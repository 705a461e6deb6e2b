"""From a design request to the cheapest integer taps that meet it."""

from collections.abc import Callable, Iterator
from dataclasses import replace

import numpy as np

from hdlgen.design.fir import Designer
from hdlgen.design.ideal import steps
from hdlgen.design.mask import Mask
from hdlgen.design.request import FirDesign, FirRequest
from hdlgen.errors import UnmetError
from hdlgen.fixed.tap_word import MaskFit, Word, round_freely
from hdlgen.fixed.taps import QuantisedTaps

Price = Callable[[int, int], float]

# The extra taps that are tried: counts, and shares of the shortest length.
_TRADE = ((1, 0.005), (2, 0.015), (3, 0.03), (4, 0.05), (4, 0.08))
_RESCUE = (*_TRADE, (6, 0.12), (8, 0.18), (12, 0.25))
_HALF_BAND_STRETCH = 1.15


def default_price(products: int, bits: int) -> float:
    """A multiplier grows with the tap's width. The adder and registers round it are worth about eight bits more."""
    return products * (bits + 8.0)


def design_quantised(
    request: FirRequest,
    *,
    bits: int | None = None,
    frac: int | None = None,
    any_gain: bool = False,
    price: Price | None = None,
) -> QuantisedTaps:
    """The shortest word whose integers meet the mask, with a few more taps where `price(products, bits)` is then less.

    Products are the non-zero taps, a mirrored pair counted once. With `any_gain` the filter may come out up to an
    octave quieter, by the result's `gain`.
    """
    word, designer = Word(bits, frac), Designer(request)
    first = designer.first()
    # An M-th band's middle tap stays a plain shift only at the gain that was asked for.
    any_gain = any_gain and not (request.nyquist and request.nyquist.bit_count() == 1)
    if request.mask is None:
        return _noted(round_freely(first.taps, word, any_gain), first)
    fit = _fit(request, first, any_gain)
    if word.pinned:
        return _pinned(designer, first, word, any_gain)
    best = _noted(fit.shortest(), first)
    if request.length is not None or request.method != "equiripple":
        return best
    return _traded(designer, best, any_gain, price or default_price)


def _fit(request: FirRequest, design: FirDesign, any_gain: bool) -> MaskFit:
    assert request.mask is not None
    held = np.zeros(len(design.taps), dtype=bool)
    held[len(held) // 2] = bool(request.nyquist)
    return MaskFit(design.taps, request.mask.scaled(request.gain), held, any_gain)


def _noted(taps: QuantisedTaps, design: FirDesign, *notes: str) -> QuantisedTaps:
    return replace(taps, notes=(*design.notes, *taps.notes, *notes))


def _longer(designer: Designer, length: int, extras: tuple[tuple[int, float], ...]) -> Iterator[int]:
    last = length
    for count, share in extras:
        other = length + max(count, round(share * length))
        other += next((more for more in range(4) if designer.allows(other + more)), 0)
        if other > last and designer.allows(other):
            yield other
            last = other


def _pinned(designer: Designer, first: FirDesign, word: Word, any_gain: bool) -> QuantisedTaps:
    """The shortest filter found that meets the mask in a pinned word."""
    request, length = designer.request, len(first.taps)
    fit = _fit(request, first, any_gain)
    if (found := fit.within(word)) is not None:
        return _noted(found, first)
    for other in _longer(designer, length, _RESCUE) if request.length is None else ():
        if (design := designer.at(other)).worst > 1:
            continue
        fit = _fit(request, design, any_gain)
        if (found := fit.within(word)) is not None:
            return _noted(found, design, f"{length} taps meet the mask, but the pinned coefficient word takes {other}.")
    raise fit.missed(word)


def _products(taps: np.ndarray, request: FirRequest) -> int:
    """A half-band's middle tap is a shift, so it is left out."""
    first = 0 if request.phase == "minimum" else len(taps) // 2 + (request.nyquist == 2)
    return max(int(np.count_nonzero(taps[first:])), 1)


def _traded(designer: Designer, plain: QuantisedTaps, any_gain: bool, price: Price) -> QuantisedTaps:
    request, length = designer.request, len(plain.taps)
    best, cost = plain, price(_products(plain.values, request), plain.bits)
    for other in _longer(designer, length, _TRADE):
        design = designer.at(other)
        products = _products(design.taps, request)
        widest = next((bits for bits in range(best.bits - 1, 1, -1) if price(products, bits) < cost), None)
        if widest is None:
            break
        if design.worst <= 1 and (found := _fit(request, design, any_gain).narrowest_from(widest)) is not None:
            note = f"{length} taps of {plain.bits} bits would meet the mask; {other} of {found.bits} bits cost less."
            best, cost = _noted(found, design, note), price(_products(found.values, request), found.bits)
    half = _half_band(request, length)
    if half is not None and price(_products(half.values, replace(request, nyquist=2)), half.bits) <= cost:
        return replace(half, notes=(*half.notes, "A half-band filter meets the mask, so every other tap is zero."))
    return best


def _half_band(request: FirRequest, length: int) -> QuantisedTaps | None:
    """A half-band filter that is little longer, where the mask's one transition straddles half of Nyquist."""
    mask: Mask | None = request.mask
    if mask is None or mask.through or request.nyquist or request.odd or request.phase != "linear":
        return None
    changes = steps(mask)
    if len(changes) != 1 or not changes[0].low < 0.5 < changes[0].high or changes[0].size != mask.reference:
        return None
    designer = Designer(replace(request, nyquist=2))
    longest = max(length + 4, int(length * _HALF_BAND_STRETCH))
    if designer.at(longest - (longest + 1) % 4).worst > 1:
        return None
    try:
        return design_quantised(designer.request)
    except UnmetError:
        return None
