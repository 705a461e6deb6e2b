"""Stages in a row that have a frequency response, and where that response passes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import groupby
from math import gcd, prod
from typing import TYPE_CHECKING

import numpy as np
from numpy.typing import ArrayLike

from hdlgen.core.responses import Cascade, MaskView
from hdlgen.export.charts import Axis, Reals, frequency_axis
from hdlgen.export.charts.chart import COLUMNS
from hdlgen.export.datasheet.grids import response_grid
from hdlgen.export.datasheet.steps import Step
from hdlgen.stages.base import Complex

if TYPE_CHECKING:
    from hdlgen.core import Core

Span = tuple[float, float]

# A band with less than this share of an axis cannot be read on it.
NARROW = 1 / 25
_POINTS_PER_TAP = 8
_MOST_IMAGES_FOLLOWED = 64
_BELOW_LOWEST_EDGE = 30


@dataclass(frozen=True, eq=False)
class Passage:
    """`view` is a mask on these steps, and on no other filter. With `whole` they are all of the core."""

    steps: Sequence[Step]
    view: MaskView | None
    whole: bool

    @cached_property
    def cascade(self) -> Cascade:
        return Cascade([step.design for step in self.steps], self.steps[0].rate)

    @property
    def rate(self) -> float:
        return float(self.cascade.rate)

    @property
    def varies(self) -> bool:
        """Whether rate changes cancel, so that the output depends on when the input comes."""
        cascade = self.cascade
        return cascade.periodic and gcd(cascade.up, prod(design.down for design in cascade.designs)) > 1

    @property
    def folds(self) -> bool:
        """Whether the response includes images that land on their own tone again. A mask is on the direct path."""
        return self.varies and self.view is None and self.cascade.up <= _MOST_IMAGES_FOLLOWED

    @property
    def span(self) -> int:
        """The multiples of the input's rate that the response covers."""
        return self.cascade.ratio.numerator if self.varies and self.view is None else self.cascade.span

    @property
    def nyquist(self) -> float:
        return self.rate * self.span / 2

    def titled(self, subject: str) -> str:
        first, last = self.steps[0], self.steps[-1]
        if self.whole:
            return subject
        return first.titled(subject) if first is last else f"{subject}: stages {first.number} to {last.number}"

    def response(self, hz: ArrayLike) -> Complex:
        return self.cascade.response(hz) if self.folds else self.cascade.product(hz)

    @property
    def gain_beside(self) -> float:
        """That of the mixers and modulators which its mask takes in."""
        others = (design for design in (self.view.cascade.designs if self.view else ()) if not design.linear)
        return prod(float(abs(design.response(np.zeros(1))[0])) / design.gain for design in others)

    @cached_property
    def symmetric(self) -> bool:
        """Whether the gain at −f is that at f."""
        hz = self._upper_grid[:: len(self._upper_grid) // 256 + 1]
        above, below = np.abs(self.cascade.product([hz, -hz]))
        return bool(np.abs(above - below).max() <= 1e-7 * max(above.max(), below.max()))

    @cached_property
    def _upper_grid(self) -> Reals:
        grid = response_grid(self.cascade.designs, self.cascade.rate, _POINTS_PER_TAP)
        return grid[grid <= self.nyquist]

    @cached_property
    def grid(self) -> Reals:
        """All the frequencies that differ in gain."""
        return self._upper_grid if self.symmetric else np.concatenate([-self._upper_grid[:0:-1], self._upper_grid])

    @cached_property
    def gains(self) -> Reals:
        return np.abs(self.response(self.grid))

    def along(self, axis: Axis) -> Reals:
        """Frequencies enough to draw the response on `axis`."""
        grid = np.concatenate([self._upper_grid, -self._upper_grid[: None if axis.low < 0 else 0]])
        return np.unique(np.concatenate([grid[(axis.low < grid) & (grid < axis.high)], axis.spread(COLUMNS)]))

    @cached_property
    def pass_bands(self) -> list[Span]:
        """The mask's, or else the stretches within 3 dB of the peak. The main one leads: the lowest that is wide."""
        bands = self.view.mask.bands if self.view else ()
        spans = [(band.low * self.nyquist, band.high * self.nyquist) for band in bands if band.passes]
        if not any(high > low for low, high in spans):
            spans = _stretches(self.grid, self.gains >= self.gains.max() * 0.5**0.5)
        widest = max(high - low for low, high in spans)
        spans = [(low, high) for low, high in spans if high > low]
        return sorted(spans, key=lambda span: (span[1] - span[0] < widest / 4, abs(sum(span))))

    @cached_property
    def lowest_edge(self) -> float:
        return min((abs(edge) for span in self.pass_bands for edge in span if edge), default=self.nyquist)

    @cached_property
    def axis(self) -> Axis:
        if self.symmetric and self.lowest_edge < NARROW * self.nyquist:
            return frequency_axis(self.lowest_edge / _BELOW_LOWEST_EDGE, self.nyquist, log=True)
        two_sided = self.steps[0].input.complex or not self.symmetric
        return frequency_axis(-self.nyquist * two_sided, self.nyquist)


def _stretches(hz: Reals, inside: np.ndarray) -> list[Span]:
    changes = np.flatnonzero(np.diff(inside, prepend=False, append=False))
    return [(float(hz[start]), float(hz[stop - 1])) for start, stop in changes.reshape(-1, 2)]


def band_axis(low: float, high: float) -> Axis:
    return frequency_axis(low, high, log=0 < low < NARROW**1.5 * high)


def filters_of(core: Core, steps: Sequence[Step]) -> list[Passage]:
    """Each longest run of linear stages that does more than scale the signal."""
    runs = [list(run) for linear, run in groupby(steps, lambda step: step.design.linear) if linear]
    passages = []
    for run in (run for run in runs if any(step.design.memory * step.design.up > 1 for step in run)):
        view = next((view for view in core.masks if _filters_under(view, steps) == run), None)
        passages.append(Passage(run, view, len(run) == len(steps)))
    return passages


def masks_of(core: Core, steps: Sequence[Step], filters: Sequence[Passage]) -> list[Passage]:
    """The masks that are on only a part of a run."""
    others = (view for view in core.masks if not any(view is passage.view for passage in filters))
    return [Passage(run, view, False) for view in others if (run := _filters_under(view, steps))]


def _filters_under(view: MaskView, steps: Sequence[Step]) -> list[Step]:
    return [step for step in steps if any(step.design is each for each in view.cascade.designs if each.linear)]
