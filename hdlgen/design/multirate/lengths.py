"""About how many taps a step needs, or sections if it is a CIC. Nothing is designed."""

from dataclasses import replace
from fractions import Fraction
from functools import cached_property
from math import ceil, inf, log, pi, sin, tan

import numpy as np

from hdlgen.design.length import estimate_length
from hdlgen.design.mask import Mask
from hdlgen.design.multirate.conversion import Conversion, Step, cic_gain, fold, transition_taps
from hdlgen.design.response import Reals

LOOSE_DEVIATION = 0.1
_MOST_CIC_ORDER = 8
# A CIC that passes less than this at the band's edge costs more in noise and in taps to level than it saves.
_LEAST_CIC_GAIN = 0.25
_LEAST_LEVELLING_TAPS = 5
_LEVELLING_STRETCH = 1.5
# Herrmann's formula runs short for the narrow pass bands that these steps have.
_HELPER_STRETCH = 1.1
_MOST_SPREAD_WITH_GAPS = 24
_MINIMUM_PHASE_SHARE = 0.8


class Lengths:
    """The estimates for one conversion. A step that cannot work needs `math.inf` taps."""

    def __init__(self, conversion: Conversion) -> None:
        self._conversion = conversion
        self._demands: dict[Fraction, list[tuple[float, float]]] = {}
        self._seconds: dict[tuple[Fraction, float], float] = {}

    def taps(self, step: Step, *, sharp: bool) -> float:
        if step.shape == "half_band":
            return self._half_band(step, sharp)
        taps = self._sharp(step) if sharp else self._helper(step)
        return max(taps * (1 if self._conversion.linear_phase else _MINIMUM_PHASE_SHARE), step.spread)

    def with_order(self, step: Step) -> Step | None:
        """The CIC with the fewest sections that keep every image of the band within the mask."""
        conversion, near = self._conversion, float(step.near)
        base = np.r_[self._band[self._band < near / 2], np.linspace(0, near / 2, 33)]
        turns = np.unique([1, *(ceil(start / near - 0.5) + more for start, _ in conversion.stops for more in (0, 1))])
        turns = turns[(turns > 0) & (turns <= step.spread // 2)]
        images = np.concatenate([turns[:, None] * near + sign * base for sign in (-1, 1)])
        allowed = np.log(conversion.limit(images) / conversion.promise(base))
        each = np.log(np.maximum(cic_gain(step, images) / cic_gain(step, base), 1e-300))
        for order in range(1, _MOST_CIC_ORDER + 1):
            if (order * each <= allowed + 1e-9).all():
                found = replace(step, order=order)
                return found if 1 - self.droop(found) >= _LEAST_CIC_GAIN else None
        return None

    def droop(self, cic: Step) -> float:
        return 1 - float(cic_gain(cic, np.array(self._conversion.pass_edge))) ** cic.order

    @cached_property
    def _band(self) -> Reals:
        """Frequencies across the transition, whose images set the limits."""
        return np.linspace(self._conversion.pass_edge, self._conversion.reach, 17)

    def _images(self, near: Fraction) -> list[tuple[float, float]]:
        """Frequencies that a step must stop, and to what level."""
        if near not in self._demands:
            conversion, rate = self._conversion, float(near)
            starts = np.array([start for start, _ in conversion.stops]) * (1 + 1e-12)
            images = np.r_[rate - self._band, starts]
            later = np.ceil(starts / rate) * rate - conversion.pass_edge
            images = np.r_[images[images > rate / 2], np.maximum(later, starts)]
            levels = conversion.limit(images) / conversion.promise(fold(images, rate))
            self._demands[near] = [pair for pair in zip(images.tolist(), levels.tolist(), strict=True) if pair[1] < 0.7]
        return self._demands[near]

    def _sharp(self, step: Step) -> float:
        conversion = self._conversion
        top = step.rate / 2 / conversion.nyquist
        reached = Mask(tuple(band for band in conversion.mask.bands if band.low < top))
        taps = (estimate_length(reached) - 1) * top + 1
        if step.spread == 1 and conversion.splittable and conversion.reach > step.rate / 2:
            # The next step is then the sharper one, and this must outlast it to level its ripples.
            taps = max(taps, _LEVELLING_STRETCH * self._span(step.near, LOOSE_DEVIATION) * step.rate)
        return max(taps, _LEAST_LEVELLING_TAPS)

    def _span(self, near: Fraction, ripple: float) -> float:
        """How long a step lasts, in seconds, if it must stop all from the first image on."""
        if (near, ripple) not in self._seconds:
            edge = self._conversion.pass_edge
            spans = (transition_taps(ripple, level) / (hz - edge) for hz, level in self._images(near))
            self._seconds[near, ripple] = max(spans, default=0.0)
        return self._seconds[near, ripple]

    def _helper(self, step: Step) -> float:
        conversion, flat = self._conversion, step.shape == "flat"
        ripple, edge = conversion.ripple if flat else LOOSE_DEVIATION, conversion.pass_edge
        plain = _HELPER_STRETCH * self._span(step.near, ripple) * step.rate + 1
        if step.spread > _MOST_SPREAD_WITH_GAPS:
            return plain
        # Where the images are narrow, a few zeros on each do, as in a CIC.
        zeros = self._zeros(step)
        droop = 1 - np.sinc(edge / float(step.near)) ** zeros
        levelling = 0 if droop < 2 * ripple else 2 * ceil(log(2 * ripple) / log(droop) - 1) if droop < 0.5 else inf
        return min(plain, (zeros + levelling) * (step.spread - 1) + 1 + levelling)

    def _zeros(self, step: Step) -> int:
        near, counts = float(step.near), [1]
        for hz, level in self._images(step.near):
            each = sin(pi * abs(hz - near * round(hz / near)) / near) / (2 * step.spread * sin(pi / step.spread))
            counts.append(ceil(log(level / 2) / log(each)) if each > 0 else 1)
        return max(counts)

    def _half_band(self, step: Step, sharp: bool) -> float:
        conversion, near = self._conversion, float(step.near)
        demands = list(conversion.stops if sharp else self._images(step.near))
        demands = [(near - hz, level) for hz, level in demands if hz < near]
        pairs = 1
        for hz, level in [*demands, (conversion.pass_edge, conversion.ripple / 3)]:
            if hz >= near / 2:
                return inf
            # With k pairs of taps the error is about tan(π·hz/rate)^2k / √(πk).
            decay = -2 * log(tan(pi * hz / step.rate))
            pairs = max(pairs, ceil(-log(level * (pi * max(-log(level) / decay, 1)) ** 0.5) / decay))
        return 4 * pairs - 1
