"""The window method: a brick wall's impulse response, tapered."""

import math
from collections.abc import Callable

import numpy as np

from hdlgen.design.ideal import brick_wall, correction, steps, unknowns
from hdlgen.design.linear import LinearPhase
from hdlgen.design.mask import Mask, check_taps
from hdlgen.design.refusals import depth_db
from hdlgen.design.request import FirDesign, FirRequest
from hdlgen.design.response import Reals, moments, quadrature

_TAPERS: dict[str, Callable[[int], Reals]] = {
    "rectangular": np.ones,
    "bartlett": np.bartlett,
    "hann": np.hanning,
    "hamming": np.hamming,
    "blackman": np.blackman,
}


def kaiser_beta(attenuation_db: float) -> float:
    """Kaiser's formula."""
    if attenuation_db > 50:
        return 0.1102 * (attenuation_db - 8.7)
    excess = max(attenuation_db - 21, 0.0)
    return float(0.5842 * excess**0.4 + 0.07886 * excess)


def kaiser_length(mask: Mask) -> int:
    """Kaiser's formula, which often falls a little short. A window's error is even, so the tightest band decides."""
    widths = [step.high - step.low for step in steps(mask) if step.high > step.low]
    return max(math.ceil((depth_db(mask) - 7.95) / (2.285 * math.pi * min(widths, default=1.0))) + 1, 1)


def windowed(request: FirRequest, shape: LinearPhase) -> FirDesign:
    ideal, mask = _impulse_response(request, shape), request.mask

    def tapered(taper: Reals, *notes: str) -> FirDesign:
        taps = shape.mirrored(ideal * taper)
        if mask is None:
            return FirDesign(taps if request.nyquist else _unit_gain(request, shape, taps), 0.0, notes)
        return FirDesign(taps, check_taps(mask, taps).worst, notes)

    def kaiser(beta: float) -> FirDesign:
        return tapered(np.kaiser(shape.length, beta), f"Kaiser window, β = {beta:.4f}.")

    if request.window in _TAPERS:
        return tapered(_TAPERS[request.window](shape.length))
    if request.beta is not None or mask is None:
        return kaiser(request.beta or 0.0)
    beta = kaiser_beta(depth_db(mask))
    # Where Kaiser's two formulas meet the mask, their answer stands. β is tuned only where they fall short.
    return _tuned(kaiser, beta) if request.length or shape.length >= kaiser_length(mask) else kaiser(beta)


def _tuned(design: Callable[[float], FirDesign], beta: float) -> FirDesign:
    """The formula's β if that meets the mask. If not, the best near it: too little fails at every length."""
    best, reach = design(beta), 0.5 + beta / 10
    for _ in range(4):
        if best.worst <= 1:
            break
        for other in (beta + reach * share for share in (0.25, -0.25, 0.5, -0.5, 1.0)):
            if other >= 0 and (tried := design(other)).worst < best.worst:
                best, beta = tried, other
        reach /= 3
    return best


def _impulse_response(request: FirRequest, shape: LinearPhase) -> Reals:
    edges, gains = brick_wall(request)
    offsets = shape.offsets
    if request.mask is not None and request.mask.through is not None:
        sums = np.zeros(shape.free, dtype=complex)
        for low, high, gain in zip(edges, edges[1:], gains, strict=False):
            places, weights = quadrature(low, high, shape.length)
            sums += moments(places, gain * weights * correction(request.mask, places), shape.free, offsets[0])
        half = sums.imag if shape.odd else sums.real
    elif shape.odd:
        half = -gains @ np.diff(np.cos(np.pi * np.outer(edges, offsets)), axis=0) / (np.pi * offsets)
    else:
        half = gains @ np.diff(edges[:, None] * np.sinc(np.outer(edges, offsets)), axis=0)
    base, free = unknowns(request, shape)
    return shape.unfold(np.where(free, half, base))


def _unit_gain(request: FirRequest, shape: LinearPhase, taps: Reals) -> Reals:
    """Scaled as `scipy.signal.firwin` does: at 0, at Nyquist, or else in the middle of the first pass band."""
    edges, gains = brick_wall(request)
    low, high = edges[gains.argmax() :][:2]
    place = 0.0 if low == 0 else 1.0 if high == 1 else (low + high) / 2
    gain = shape.amplitude(taps)(np.array([(low + high) / 2 if place in shape.nulls else place]))[0]
    return taps / gain if gain > 1e-9 else np.zeros_like(taps)
