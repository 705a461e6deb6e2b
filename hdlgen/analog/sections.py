"""From a family and an order to first- and second-order sections."""

from dataclasses import dataclass
from functools import cache
from math import hypot, pi
from typing import Any

import numpy as np
from numpy.typing import NDArray
from scipy import optimize, signal

from hdlgen.analog.mask import AnalogMask

# From this ratio of its edges, a band-pass is a high-pass and a low-pass, since resonators would peak far above it.
_WIDE_BAND = 3


@dataclass(frozen=True)
class Section:
    """Poles at `omega` rad/s, or one if `q` is None. `centre` is a notch's zero, or where a band-pass has gain 1."""

    shape: str
    omega: float
    q: float | None
    centre: float = 0

    @property
    def peak_gain(self) -> float:
        """A band-pass's gain at `omega`."""
        return hypot(1, (self.q or 0) * (self.centre / self.omega - self.omega / self.centre))


@cache
def prototype(family: str, order: int, ripple_db: float) -> NDArray[Any]:
    """The poles of the low-pass that varies by `ripple_db` up to 1 rad/s."""
    if family == "chebyshev":
        return np.asarray(signal.cheb1ap(order, ripple_db)[1])
    poles = np.asarray((signal.buttap(order) if family == "butterworth" else signal.besselap(order))[1])
    return poles / float(np.exp(optimize.brentq(lambda at: _loss_db(poles, np.exp(at)) - ripple_db, -30, 40)))


def ideal_attenuation(family: str, order: int, ripple_db: float, selectivity: float) -> float:
    """At the stop edge, below the middle of the pass band's ripple."""
    starts_low = family == "chebyshev" and order % 2 == 0
    return _loss_db(prototype(family, order, ripple_db), selectivity) + ripple_db * (starts_low - 0.5)


def _loss_db(poles: NDArray[Any], omega: float) -> float:
    return float(20 * np.log10(np.abs(1 - 1j * omega / poles)).sum())


def sections_of(poles: NDArray[Any], mask: AnalogMask) -> list[Section]:
    """The mildest come first, so that a sharp one's peak meets a signal that is already filtered."""
    centre, width = 2 * pi * mask.centre, 2 * pi * mask.width
    found = []
    for pole in poles[poles.imag > -1e-9 * np.abs(poles)]:
        single = abs(pole.imag) < 1e-9 * abs(pole)
        turned = pole if mask.shape in ("lowpass", "bandpass") else 1 / pole
        if len(mask.passband) == 1:
            found.append(Section(mask.shape, abs(turned) * centre, None if single else _quality(turned)))
        else:
            found += _band_sections(turned * width, single, mask, centre)
    return sorted(found, key=lambda section: (round(section.q or 0, 6), section.omega))


def _band_sections(span: complex, single: bool, mask: AnalogMask, centre: float) -> list[Section]:
    """One pole of the prototype becomes the two roots of s² − span·s + centre²."""
    low, high = sorted(np.roots([1, -span, centre**2]), key=abs)
    wide = mask.shape == "bandpass" and mask.passband[1] >= _WIDE_BAND * mask.passband[0]
    if single:
        q = centre / abs(span)
        if mask.shape == "bandpass" and q < 0.5:
            return [Section("highpass", abs(low), None), Section("lowpass", abs(high), None)]
        return [Section(mask.shape, centre, q, centre)]
    shapes = ("highpass", "lowpass") if wide or (mask.shape == "bandpass" and _quality(low) < 0.6) else [mask.shape] * 2
    return [Section(shape, abs(root), _quality(root), centre) for shape, root in zip(shapes, (low, high), strict=True)]


def _quality(pole: complex) -> float:
    return abs(pole) / (-2 * pole.real)
