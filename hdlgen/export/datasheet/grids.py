"""Frequencies that put several points on every lobe and peak of a response, however narrow."""

from collections.abc import Iterator, Sequence
from fractions import Fraction

import numpy as np

from hdlgen.core.responses import Cascade
from hdlgen.design.iir.sections import Sections
from hdlgen.export.charts import Reals
from hdlgen.stages.base import Design

# Primes, so that where there are too few points for the lobes they still fall on every part of them.
_FEWEST_POINTS = 509
_MOST_POINTS = 131_071
_FIRST_LOBES_POINTS = 16_384
_BETWEEN_POLE_POINTS = 4


def recursive_chains(design: Design) -> Sequence[Sections]:
    """Found by name, as importing the recursive stage would load scipy.signal, a second's work, for every core."""
    return getattr(design, "chains", ())


def even_grid(cascade: Cascade, per_tap: int) -> Reals:
    """From 0 Hz to the Nyquist frequency after up-sampling. If that takes too many points, the first lobes get them."""
    taps, ratio = Fraction(0), Fraction(1)
    for design in cascade.designs:
        taps += (design.memory if design.linear and not recursive_chains(design) else 0) / ratio
        ratio *= design.ratio
    nyquist, wanted = float(cascade.rate) * cascade.span / 2, int(per_tap * taps * cascade.span)
    grid = np.linspace(0, nyquist, min(max(wanted, _FEWEST_POINTS), _MOST_POINTS) + 1)
    if wanted <= _MOST_POINTS:
        return grid
    return np.concatenate([np.arange(_FIRST_LOBES_POINTS) * (nyquist / wanted), grid])


def own_grids(design: Design, rate: Fraction, per_tap: int) -> Iterator[Reals]:
    yield even_grid(Cascade([design], rate), per_tap)
    for chain in recursive_chains(design):
        places = np.arange(len(chain.grid))
        between = np.linspace(0, places[-1], places[-1] * _BETWEEN_POLE_POINTS + 1)
        yield np.interp(between, places, chain.grid) * float(rate) / 2


def response_grid(designs: Sequence[Design], rate: Fraction, per_tap: int) -> Reals:
    """Rising from 0 Hz."""
    grids = [even_grid(Cascade(designs, rate), per_tap)]
    for design in designs:
        grids += own_grids(design, rate, per_tap)
        rate *= design.ratio
    return np.unique(np.concatenate(grids))
