"""Runs of integer samples, and the run-time changes that go with them."""

from contextlib import suppress
from dataclasses import dataclass
from math import inf
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hdlgen.errors import InputError

# int64, or Python integers (dtype object) where int64 could overflow.
Integers = NDArray[Any]
# The widest integers that a float64 holds exactly.
EXACT_FLOAT_BITS = 53


def integer_type(signed_bits: int) -> type:
    """The fastest dtype that holds numbers of this width, with a bit to spare for rounding."""
    return np.int64 if signed_bits <= 62 else object


@dataclass(frozen=True)
class Samples:
    """`values` has one row a sample, in stream order (channels interleaved), and one column a part.

    `user` holds each sample's side bits, for `m_axis_tuser`.
    """

    values: Integers
    user: Integers | None = None


@dataclass(frozen=True)
class Change:
    """The control named `control` has `value` from input sample `at` on."""

    at: int
    control: str
    value: Any

    def level(self, remedy: str, most: float = inf) -> int:
        """`value` as what a port holds: a whole number from 0 to `most`."""
        with suppress(TypeError, ValueError, OverflowError):
            if self.value == (whole := int(self.value)) and 0 <= whole <= most:
                return whole
        raise InputError(f"{self.control} cannot hold {self.value!r}", key="changes", remedy=remedy)
