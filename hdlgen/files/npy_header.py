"""The header of a .npy file, which may be damaged."""

import io
import math
import warnings
from dataclasses import dataclass
from typing import Any

import numpy as np
from numpy.lib import format as npy

# More than NumPy accepts. Given the file itself, it would first read as much as the header claims.
MOST_HEADER_BYTES = 1 << 16

_READERS = {(1, 0): npy.read_array_header_1_0, (2, 0): npy.read_array_header_2_0, (3, 0): npy.read_array_header_2_0}


@dataclass(frozen=True)
class NpyHeader:
    """The array's bytes begin at `start`."""

    shape: tuple[int, ...]
    by_column: bool
    dtype: np.dtype[Any]
    start: int

    @property
    def count(self) -> int:
        return math.prod(self.shape)

    @property
    def end(self) -> int:
        return self.start + self.count * self.dtype.itemsize


def read_header(head: bytes) -> NpyHeader | None:
    """From the file's first bytes. None if it is damaged."""
    file = io.BytesIO(head[:MOST_HEADER_BYTES])
    try:
        with warnings.catch_warnings(action="ignore"):
            shape, by_column, dtype = _READERS[npy.read_magic(file)](file)
    except Exception:  # it is parsed as Python, with all the faults that brings
        return None
    return (
        NpyHeader(shape, by_column, dtype, file.tell())
        if all(type(size) is int and size >= 0 for size in shape)
        else None
    )
