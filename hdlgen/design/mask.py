"""Masks on a filter's magnitude, and their check at the true extrema. Frequencies are fractions of Nyquist."""

import math
from collections.abc import Callable, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hdlgen.design.response import POINTS_PER_TAP, Reals, Response, Spectrum, as_taps, maxima
from hdlgen.errors import InputError

Edges = float | Sequence[float]

# Rounding error in the check itself must not fail a response that sits exactly on its limit.
_SLACK = 1e-9


def decibels(ratio: float) -> float:
    return 20 * math.log10(ratio) if ratio > 0 else -math.inf


def ripple_deviation(ripple_db: float) -> float:
    """The d for which 1 + d and 1 − d are `ripple_db` apart."""
    return math.tanh(ripple_db * math.log(10) / 40)


def deviation_ripple(deviation: float) -> float:
    return decibels((1 + deviation) / (1 - deviation)) if deviation < 1 else math.inf


@dataclass(frozen=True)
class Band:
    """From `low` to `high` the magnitude stays within `deviation` of `gain`. A gain of 0 makes a stop band."""

    low: float
    high: float
    gain: float
    deviation: float

    def __post_init__(self) -> None:
        if not -1 <= self.low <= self.high <= 1:
            raise InputError(
                f"a band runs from {self.low:g} to {self.high:g} of Nyquist",
                key="bands",
                remedy="Give its edges in rising order, none past Nyquist.",
            )
        if not (0 <= self.gain < math.inf and 0 < self.deviation < math.inf):
            raise InputError(
                f"a band has gain {self.gain:g} and deviation {self.deviation:g}",
                key="bands",
                remedy="Give a gain of 0 or more, and allow some ripple.",
            )

    @classmethod
    def passing(cls, low: float, high: float, ripple_db: float, gain: float = 1.0) -> "Band":
        """`ripple_db` is peak to peak, around the gain."""
        return cls(low, high, gain, gain * ripple_deviation(ripple_db))

    @classmethod
    def stopping(cls, low: float, high: float, attenuation_db: float, reference: float = 1.0) -> "Band":
        """`attenuation_db` is below `reference`, the pass band's gain."""
        return cls(low, high, 0.0, reference * 10 ** (-attenuation_db / 20))

    @property
    def passes(self) -> bool:
        return self.gain > 0

    @property
    def upper(self) -> float:
        return self.gain + self.deviation

    @property
    def lower(self) -> float:
        return max(self.gain - self.deviation, 0.0)


@dataclass(frozen=True)
class Mask:
    """Bands that the filter's magnitude, times that of the rest of the chain, `through`, must keep to.

    Bands may touch or overlap. Outside them all the magnitude stays below `ceiling`: by default the highest band's
    upper limit, and `math.inf` for no limit. A band below 0 makes the mask two-sided, for complex filters.
    `nyquist_hz`, where it is known, serves only messages.
    """

    bands: tuple[Band, ...]
    through: Callable[[Reals], Reals] | None = None
    ceiling: float | None = None
    nyquist_hz: float | None = field(default=None, compare=False)

    def __post_init__(self) -> None:
        if not self.bands:
            raise InputError("the mask has no bands", key="bands", remedy="Give at least one.")
        object.__setattr__(self, "bands", tuple(sorted(self.bands, key=lambda band: (band.low, band.high))))

    @classmethod
    def from_edges(
        cls, passband: Edges, stopband: Edges, ripple_db: float, attenuation_db: float, gain: float = 1.0
    ) -> "Mask":
        """Low-pass, high-pass, band-pass or band-stop, told apart as `scipy.signal.iirdesign` does."""
        passes, stops = _edge_spans(*([float(edge) for edge in np.ravel(edges)] for edges in (passband, stopband)))
        return cls(
            tuple(Band.passing(low, high, ripple_db, gain) for low, high in passes)
            + tuple(Band.stopping(low, high, attenuation_db, gain) for low, high in stops)
        )

    def scaled(self, factor: float) -> "Mask":
        """The mask that the filter times `factor` meets."""
        size = abs(factor)
        bands = tuple(replace(band, gain=band.gain * size, deviation=band.deviation * size) for band in self.bands)
        return replace(self, bands=bands, ceiling=None if self.ceiling is None else self.ceiling * size)

    def up_to(self, top: float) -> "Mask":
        """With `top` as its Nyquist frequency. A band that ended there still does. The mask has no `through`."""
        inside = (band for band in self.bands if -top < band.high and band.low < top)
        bands = (
            replace(band, low=max(band.low / top, -1), high=1.0 if band.high >= min(top, 1) else band.high / top)
            for band in inside
        )
        return replace(self, bands=tuple(bands), nyquist_hz=self.nyquist_hz and self.nyquist_hz * top)

    @property
    def reference(self) -> float:
        """The gain that attenuation is counted from: the highest band's."""
        return max(band.gain for band in self.bands) or 1.0

    @property
    def limit(self) -> float:
        """The most that the magnitude may be outside the bands."""
        return max(band.upper for band in self.bands) if self.ceiling is None else self.ceiling

    @property
    def gaps(self) -> tuple[tuple[float, float], ...]:
        """The stretches that are in no band."""
        gaps, reached = [], -1.0 if self.bands[0].low < 0 else 0.0
        for band in self.bands:
            if band.low > reached:
                gaps.append((reached, band.low))
            reached = max(reached, band.high)
        return (*gaps, (reached, 1.0)) if reached < 1 else tuple(gaps)

    def rest(self, frequencies: Reals) -> Reals:
        """The magnitude of the rest of the chain."""
        return np.ones_like(frequencies) if self.through is None else np.abs(self.through(frequencies))


def _edge_spans(passes: list[float], stops: list[float]) -> tuple[list[tuple[float, float]], list[tuple[float, float]]]:
    for key, edges in (("passband", passes), ("stopband", stops)):
        if len(edges) not in (1, 2) or not all(0 <= edge <= 1 for edge in edges) or edges != sorted(edges):
            raise InputError(
                f"the edges are at {', '.join(f'{edge:g}' for edge in edges)} of Nyquist",
                key=key,
                remedy="Give one edge or a rising pair, between 0 and Nyquist.",
            )
    if len(passes) == len(stops) == 1 and passes != stops:
        if passes < stops:
            return [(0.0, passes[0])], [(stops[0], 1.0)]
        return [(passes[0], 1.0)], [(0.0, stops[0])]
    if len(passes) == len(stops) == 2:
        if stops[0] < passes[0] and passes[1] < stops[1]:
            return [(passes[0], passes[1])], [(0.0, stops[0]), (stops[1], 1.0)]
        if passes[0] < stops[0] and stops[1] < passes[1]:
            return [(0.0, passes[0]), (passes[1], 1.0)], [(stops[0], stops[1])]
    raise InputError(
        "the pass band and the stop band leave no transition between them",
        key="stopband",
        remedy="Give two different edges, or two pairs with one strictly inside the other.",
    )


@dataclass(frozen=True)
class BandCheck:
    """A band's largest departure from its gain, `error`, which is at the frequency `where`."""

    band: Band
    error: float
    where: float
    reference: float

    @property
    def worst(self) -> float:
        return self.error / self.band.deviation

    @property
    def ok(self) -> bool:
        return self.worst <= 1 + _SLACK

    @property
    def figure(self) -> str:
        return "ripple" if self.band.passes else "attenuation"

    @property
    def achieved_db(self) -> float:
        """A pass band's ripple, peak to peak around its gain, or a stop band's attenuation."""
        return self._in_db(self.error)

    @property
    def asked_db(self) -> float:
        return self._in_db(self.band.deviation)

    def _in_db(self, error: float) -> float:
        return deviation_ripple(error / self.band.gain) if self.band.passes else -decibels(error / self.reference)


@dataclass(frozen=True)
class MaskCheck:
    """How a response stands to a mask. `transition_peak` is its largest magnitude outside the bands, or 0."""

    mask: Mask
    bands: tuple[BandCheck, ...]
    transition_peak: float
    transition_where: float

    @property
    def transition_ok(self) -> bool:
        return self._transition_worst <= 1 + _SLACK

    @property
    def _transition_worst(self) -> float:
        excess = self.transition_peak - self.mask.limit
        return 1 + excess / max(self.mask.bands, key=lambda band: band.upper).deviation if excess > 0 else 0.0

    @property
    def worst(self) -> float:
        """The largest error over its deviation: 1 is on the limit. A transition counts only once past the ceiling."""
        return max(self._transition_worst, *(band.worst for band in self.bands))

    @property
    def ok(self) -> bool:
        return self.worst <= 1 + _SLACK

    def shortfall(self, nyquist: float | None = None) -> str:
        """By how much the mask is missed, as a clause; empty if it is met. `nyquist` is in Hz."""
        nyquist = nyquist or self.mask.nyquist_hz

        def at(where: float) -> str:
            return f"at {where:.4g} of Nyquist" if nyquist is None else f"at {where * nyquist:.6g} Hz"

        misses = []
        for passes, digits in ((True, ".4g"), (False, ".2f")):
            if failed := [band for band in self.bands if band.band.passes == passes and not band.ok]:
                band = max(failed, key=lambda band: band.worst)
                misses.append(
                    f"the {band.figure} is {band.achieved_db:{digits}} dB {at(band.where)}, "
                    f"{abs(band.achieved_db - band.asked_db):.3g} dB {'over' if passes else 'short of'} "
                    f"the {band.asked_db:.4g} dB asked"
                )
        if not self.transition_ok:
            excess = decibels(self.transition_peak) - decibels(self.mask.limit)
            misses.append(f"a transition band rises {excess:.3g} dB above its limit {at(self.transition_where)}")
        return "; ".join(misses)


def check_response(mask: Mask, response_fn: Response, points: int = 4096) -> MaskCheck:
    """Check any response. `points` frequencies from 0 to Nyquist must be enough to put a few on every ripple."""
    return _check(mask, response_fn, points, zooms=9, near=None)


def check_taps(mask: Mask, taps: ArrayLike) -> MaskCheck:
    """Check a FIR whose real-valued taps are `taps`."""
    values = as_taps(taps)
    points = max(POINTS_PER_TAP * len(values), 256 if mask.through is None else 2048)
    return _check(mask, Spectrum(values), points, zooms=3, near=0.5)


def _check(mask: Mask, response_fn: Response, points: int, zooms: int, near: float | None) -> MaskCheck:
    spans = [(band.low, band.high) for band in mask.bands] + list(mask.gaps)
    gains = np.array([band.gain for band in mask.bands] + [0.0] * len(mask.gaps))

    def error(frequencies: Reals, span: NDArray[np.intp]) -> Reals:
        distance = np.abs(np.abs(response_fn(frequencies)) * mask.rest(frequencies) - gains[span])
        return np.where(np.isnan(distance), np.inf, distance)

    places, errors, owner = maxima(error, spans, points, zooms=zooms, near=near)
    order = np.lexsort((errors, owner))
    largest = order[np.r_[owner[order][1:] != owner[order][:-1], True]]
    found = list(zip(errors[largest].tolist(), places[largest].tolist(), strict=True))
    reference = mask.reference
    bands = tuple(BandCheck(band, *peak, reference) for band, peak in zip(mask.bands, found, strict=False))
    return MaskCheck(mask, bands, *max(found[len(bands) :], default=(0.0, 0.0)))
