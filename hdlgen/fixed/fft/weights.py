"""Tables that multiply a frame, place by place: twiddles, windows and a filter's spectrum."""

from dataclasses import dataclass
from functools import cached_property, lru_cache
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hdlgen.fixed.adders.graph import odd_part
from hdlgen.fixed.formats import Range
from hdlgen.fixed.samples import Integers


@dataclass(frozen=True, eq=False)
class Weights:
    """`values` has a row for each place, and one column if they are real or two if complex."""

    values: Integers
    frac: int

    @classmethod
    def nearest(cls, values: NDArray[Any], frac: int) -> "Weights":
        parts = [values.real, values.imag] if np.iscomplexobj(values) else [values]
        return cls(np.rint(np.ldexp(np.column_stack(parts), frac)).astype(np.int64), frac)

    @property
    def parts(self) -> int:
        return int(self.values.shape[1])

    @cached_property
    def range(self) -> Range:
        return Range(min(int(self.values.min()), 0), max(int(self.values.max()), 1))

    def simplified(self) -> "Weights":
        """The same values, with no imaginary parts or low bits that are all zero."""
        values = self.values if self.values[:, 1:].any() else self.values[:, :1]
        _, zeros = odd_part(np.bitwise_or.reduce(values, axis=None))
        return Weights(values >> zeros, self.frac - zeros)

    def bit_reversed(self) -> "Weights":
        return Weights(self.values[bit_reversal(len(self.values))], self.frac)


@lru_cache(maxsize=32)
def bit_reversal(size: int) -> NDArray[np.int64]:
    order = np.zeros(1, np.int64)
    while len(order) < size:
        order = np.concatenate([2 * order, 2 * order + 1])
    return order


def octant(size: int, frac: int) -> Weights:
    """Cosine and sine from 0 to 45°, both ends included, in steps of 1/`size` of a turn."""
    values = Weights.nearest(np.exp(2j * np.pi * np.arange(size // 8 + 1) / size), frac).values
    values[-1, 1] = values[-1, 0]
    return Weights(values, frac)


def circle(size: int, frac: int) -> Integers:
    """Cosine and sine for three quarters of a turn. They unfold from one octant, as the hardware's may."""
    eighth = octant(size, frac).values
    quarter = np.concatenate([eighth, eighth[-2:0:-1, ::-1]])
    turned = quarter[:, ::-1] * [-1, 1]
    return np.concatenate([quarter, turned, -quarter])


def whole_circle(size: int, frac: int) -> Weights:
    """Every value that a twiddle can take, in no order: for sizing a multiplier."""
    points = circle(size, frac)
    return Weights(np.concatenate([points, -points]), frac)


def twiddles(size: int, frac: int, *, inverse: bool) -> Weights:
    """What follows two ranks of butterflies on `size` points."""
    angles = np.outer([0, 2, 1, 3], np.arange(size // 4)).ravel()
    return Weights(circle(size, frac)[angles] * [1, 1 if inverse else -1], frac)
