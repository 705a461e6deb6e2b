"""NumPy's .npy files: integers are codes, and floats are real values."""

import logging
import warnings
from collections.abc import Iterator
from pathlib import Path
from tokenize import TokenError
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from hdlgen.errors import InputError
from hdlgen.files.recordings.base import FileFormat, Recording, rows_at_once
from hdlgen.files.recordings.binary import read_exactly

_REMEDY = "Save an array of numbers with numpy.save: a row for each instant, a column for each channel."
# NumPy reads as much header as a file claims before it refuses one that is too long.
_MOST_HEADER_BYTES = 1 << 16
_log = logging.getLogger(__name__)


def _read(path: Path) -> Recording:
    mapped = _mapped(path)
    if mapped.dtype.kind not in "biufc" or mapped.ndim not in (1, 2):
        raise InputError(f"it holds {mapped.dtype} in the shape {mapped.shape}", remedy=_REMEDY)
    if (spare := path.stat().st_size - mapped.offset - mapped.nbytes) > 0:
        _log.warning("%s has %s more bytes after its array, which are left out.", path, f"{spare:,}")
    dtype, start, by_column = mapped.dtype, mapped.offset, not mapped.flags.c_contiguous
    length, columns = (*mapped.shape, 1)[:2]

    def numbers(file: BinaryIO, first: int, count: int) -> NDArray[Any]:
        file.seek(start + first * dtype.itemsize)
        return np.frombuffer(read_exactly(file, count * dtype.itemsize), dtype)

    # Not through the map, whose pages would count as this process's memory.
    def chunks() -> Iterator[NDArray[Any]]:
        with path.open("rb") as file:
            for first in range(0, length, most := rows_at_once(columns)):
                count = min(most, length - first)
                if by_column:
                    rows = np.stack([numbers(file, column * length + first, count) for column in range(columns)], 1)
                else:
                    rows = numbers(file, first * columns, count * columns).reshape(count, columns)
                yield rows.view(rows.real.dtype)

    return Recording(chunks, "values" if dtype.kind in "fc" else "codes", length, columns, dtype.kind == "c")


def _mapped(path: Path) -> np.memmap[Any, Any]:
    with path.open("rb") as file:
        head = file.read(12)
    try:
        if head[6:7] != b"\x01" and int.from_bytes(head[8:], "little") > _MOST_HEADER_BYTES:
            raise ValueError
        with warnings.catch_warnings(action="ignore"):
            return np.lib.format.open_memmap(path, mode="r")
    except (ValueError, TypeError, LookupError, EOFError, SyntaxError, TokenError, OverflowError, RecursionError):
        raise InputError("it is not a whole .npy file of numbers", remedy=_REMEDY) from None


def _write(recording: Recording, file: BinaryIO) -> None:
    as_codes = recording.unit == "codes"
    dtype = np.dtype(np.int64 if as_codes else complex if recording.complex else float)
    columns, length = recording.width if as_codes else recording.columns, 0

    def write_header() -> None:
        """NumPy pads it so that it is as long for any length."""
        shape = (length,) if columns == 1 else (length, columns)
        file.seek(0)
        np.lib.format.write_array_header_1_0(file, {"descr": dtype.str, "fortran_order": False, "shape": shape})

    write_header()
    for rows in recording.chunks():
        if rows.dtype == object and rows.max(initial=0) >> 63:
            dtype = np.dtype(np.uint64)
        file.write(rows.astype(dtype if as_codes else float, copy=False).tobytes())
        length += len(rows)
    write_header()


FORMAT = FileFormat(_read, _write, 8, widest_code=64)
