"""The mask on one step, given the finished steps beyond it.

Every frequency of the whole chain is folded onto the step's own band, and the tightest limit there is kept. So a step
is asked for only what the steps beyond it have left undone, and the last one closes the whole mask.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import pairwise
from math import ceil, prod

import numpy as np

from hdlgen.design.mask import Band, Mask
from hdlgen.design.multirate.conversion import Conversion, Step, cic_gain, fold
from hdlgen.design.multirate.lengths import LOOSE_DEVIATION
from hdlgen.design.response import Reals
from hdlgen.errors import UnmetError

_POINTS_PER_TAP = 24
_CHUNK = 1 << 18
_MOST_IMAGES_IN_DETAIL = 16
_MOST_BANDS = 48
# A limit becomes a staircase with treads at these heights, in dB, above its lowest point.
_TREADS = np.array([1.5, 4, 8, 14, 22, 34, 50, 70])
# The sharp step's own transition band runs close under its limit, so it gets more near the top.
_TRANSITION_TREADS = 10 ** (-np.arange(2, 42, 4) / 20)
# A step levels what is beyond it only down to this share of the pass band's gain, or its taps would grow for nothing.
_LEAST_LEVELLED = 0.1
_HALF_BAND_DEVIATION = 0.02
# Images are held a little under their limits, or the sharp step would have no room to ripple.
_SPARE = 0.97
_MOST_FURTHER_DROOP = 0.6


@dataclass(frozen=True, eq=False)
class Finished:
    """A step that has been designed. `response` is relative to the gain that it was meant to have."""

    step: Step
    taps: int
    response: Callable[[Reals], np.ndarray]

    def magnitude(self, hz: Reals) -> Reals:
        if self.step.shape == "cic":
            return cic_gain(self.step, hz) ** self.step.order
        table = self._table
        position = fold(hz, self.step.rate) * (2 * (len(table) - 1) / self.step.rate)
        below = np.minimum(position.astype(np.intp), len(table) - 2)
        return np.asarray(table[below] + (table[below + 1] - table[below]) * (position - below))

    @cached_property
    def _table(self) -> Reals:
        return np.abs(self.response(np.linspace(0, self.step.rate / 2, 4096 + 32 * self.taps)))


def horizon(conversion: Conversion, steps: Sequence[Step]) -> float:
    """The highest frequency worth a look. Past it the FIRs and the mask only repeat, and a CIC goes on falling."""
    cic = next((step for step in steps if step.shape == "cic"), None)
    # In an L/M chain a CIC runs below the highest rate, so its own pass band comes round again.
    if cic is None or min(conversion.up, conversion.down) > 1:
        return conversion.nyquist
    return min(conversion.nyquist, conversion.stops[-1][0] + 3 * conversion.nyquist / cic.spread)


@dataclass(frozen=True, eq=False)
class StepMask:
    """`step` will have about `taps` taps, and `nearer` are the steps that are still to be designed."""

    conversion: Conversion
    step: Step
    taps: int
    beyond: tuple[Finished, ...]
    nearer: tuple[Step, ...]

    def mask(self, margin: float) -> Mask:
        """`margin`, a little under 1, scales every tolerance."""
        passes = [Band(low, high, gain, deviation * margin) for low, high, gain, deviation in self._passes()]
        ceiling = max(band.upper for band in passes)
        hz = self._grid
        limits = self._limits * self._through(hz) * margin
        middles = (hz[1:] + hz[:-1]) / self.step.rate
        cells = np.minimum(limits[1:], limits[:-1])
        # A half-band is one half at its middle whatever its length, so looser limits are left to chance.
        free = cells >= (0.55 if self.step.shape == "half_band" else ceiling * 0.98 * margin)
        for band in passes:
            free |= (middles > band.low) & (middles < band.high)
        stops = self._staircase(np.where(free, np.inf, cells), margin)
        through = self._through if self._levels else None
        half = self.step.rate / 2
        return Mask((*passes, *stops), through and (lambda at: through(at * half)), ceiling, half)

    @property
    def _levels(self) -> bool:
        return self.step.shape == "flat" and bool(self.beyond)

    @property
    def _levelled_later(self) -> bool:
        return any(step.shape == "flat" for step in self.nearer)

    def _rest(self, hz: Reals) -> Reals:
        return prod((done.magnitude(hz) for done in self.beyond), start=np.ones(np.shape(hz)))

    @cached_property
    def _pass_gains(self) -> Reals:
        return self._rest(np.linspace(0, self.conversion.pass_edge, 2049))

    @cached_property
    def _through_table(self) -> tuple[Reals, Reals]:
        hz = np.union1d(self._grid, np.linspace(0, self.conversion.pass_edge, 2049))
        return hz, np.maximum(self._rest(hz), _LEAST_LEVELLED * self._pass_gains.min())

    def _through(self, hz: Reals) -> Reals:
        return np.interp(hz, *self._through_table) if self._levels else np.ones(np.shape(hz))

    def _passes(self) -> list[tuple[float, float, float, float]]:
        conversion, scale = self.conversion, 2 * self.conversion.nyquist / self.step.rate
        if not self.nearer and self.step.shape == "flat":
            return [(band.low * scale, band.high * scale, band.gain, band.deviation) for band in conversion.passes]
        if self._deviation <= 0:
            raise UnmetError("the other stages use up the ripple", key="ripple_db")
        return [(0.0, 2 * conversion.pass_edge / self.step.rate, 1.0, self._deviation)]

    @cached_property
    def _deviation(self) -> float:
        """Half-bands that nothing levels take a share of the ripple, but no more than their stop bands give them."""
        conversion = self.conversion
        if self._levelled_later:
            return LOOSE_DEVIATION if self.step.shape == "loose" else _HALF_BAND_DEVIATION
        sharers = len(self.nearer)
        if self.step.shape == "flat":
            return conversion.ripple - sharers * min(1.5 * conversion.depth, conversion.ripple / (sharers + 2))
        return (conversion.ripple - float(np.abs(self._pass_gains - 1).max())) / (sharers + 1)

    @cached_property
    def _grid(self) -> Reals:
        """From 0 to the step's Nyquist frequency: evenly, more closely round images, and on both sides of each edge."""
        conversion, step = self.conversion, self.step
        taps = max([self.taps, *(done.taps * step.rate / done.step.rate for done in self.beyond)])
        parts: list[np.ndarray] = [np.linspace(0, step.rate / 2, ceil(_POINTS_PER_TAP * taps) + 257)]
        if self.nearer:
            band = np.r_[0, np.linspace(conversion.pass_edge, conversion.reach, 49), conversion.pass_edge / 2]
            centres = np.arange(1, step.spread // 2 + 1)[:, None] * float(step.near)
            parts += [(centres[:_MOST_IMAGES_IN_DETAIL] + np.r_[-band, band]).ravel(), centres.ravel()]
        edges = fold(conversion.edges, step.rate)
        parts += [edges + side * 1e-12 * conversion.nyquist for side in (-1, 1)]
        return np.unique(np.concatenate(parts).clip(0, step.rate / 2))

    @cached_property
    def _limits(self) -> Reals:
        """The most that the step's own magnitude may be."""
        conversion, step, hz = self.conversion, self.step, self._grid
        turns = np.arange(ceil(horizon(conversion, [done.step for done in self.beyond]) / step.rate + 0.5))
        room = np.full(len(hz), np.inf)
        for chunk in np.array_split(turns, min(len(turns), ceil(len(turns) * len(hz) / _CHUNK))):
            for side in (-hz, hz):
                aliases = np.abs(chunk[:, None] * step.rate + side)
                room = np.minimum(room, (conversion.limit(aliases) / np.maximum(self._rest(aliases), 1e-30)).min(0))
        if not self.nearer:
            return room
        # What the nearer steps do to an image, they do to the frequency that it is an image of.
        base = fold(hz, float(step.near))
        direct = _SPARE * (1 - self._deviation) * self._further_droop(base)
        if step.shape != "flat":
            direct *= np.maximum(self._rest(base), self._pass_gains.min() / 2)
        is_image = (hz > float(step.near) / 2) & (base <= conversion.reach)
        return np.where(is_image, room * direct / conversion.promise(base), np.inf)

    def _further_droop(self, hz: Reals) -> Reals:
        """A loose step goes on falling past the pass band, as a bell curve does, while the sharp one holds it up."""
        conversion = self.conversion
        if self.step.shape != "loose":
            return np.ones(len(hz))
        stop = max(float(self.step.near) - conversion.reach, conversion.pass_edge)
        bell = conversion.depth ** (np.maximum(hz**2 - conversion.pass_edge**2, 0) / stop**2)
        return np.asarray(np.maximum(bell, _MOST_FURTHER_DROOP))

    def _staircase(self, cells: Reals, margin: float) -> list[Band]:
        """Stop bands that are nowhere above the limits of the grid's cells."""
        if not np.isfinite(cells).any():
            return []
        edges = self._grid * 2 / self.step.rate
        plateaus = [band.deviation * margin * side for band in self.conversion.mask.bands for side in (0.999, 1.001)]
        treads = cells.min() * 10 ** (_TREADS / 20)
        treads = np.sort(np.r_[treads, [] if self.nearer else np.r_[plateaus, _TRANSITION_TREADS], 1e300])
        tread = np.searchsorted(treads, cells)
        cuts = [0, *(np.flatnonzero(np.diff(tread)) + 1).tolist(), len(cells)]
        narrow = min(1 / (12 * self.taps), self.conversion.reach / self.step.rate / 8)
        runs: list[tuple[float, float, float]] = []
        for start, end in pairwise(cuts):
            low, high, limit = float(edges[start]), float(edges[end]), float(cells[start:end].min())
            if limit == np.inf:
                continue
            if runs and (high - runs[-1][0] < narrow or len(runs) == _MOST_BANDS):
                low, _, earlier = runs.pop()
                limit = min(limit, earlier)
            runs.append((low, high, limit))
        return [Band(low, min(high, 1.0), 0.0, limit) for low, high, limit in runs]
