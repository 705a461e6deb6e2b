"""NumPy's .npy files: integers are codes, and floats are real values."""

import logging
from collections.abc import Iterator
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from hdlgen.errors import InputError
from hdlgen.files.npy_header import MOST_HEADER_BYTES, read_header
from hdlgen.files.recordings.base import FileFormat, Recording, rows_at_once
from hdlgen.files.recordings.binary import read_exactly

_REMEDY = "Save an array of numbers with numpy.save: a row for each instant, a column for each channel."

_log = logging.getLogger(__name__)


def _read(path: Path) -> Recording:
    with path.open("rb") as file:
        header = read_header(file.read(MOST_HEADER_BYTES))
    if not header or header.dtype.hasobject or (spare := path.stat().st_size - header.end) < 0:
        raise InputError("it is not a whole .npy file of numbers", remedy=_REMEDY)
    dtype, start, shape = header.dtype, header.start, header.shape
    if dtype.kind not in "biufc" or len(shape) not in (1, 2):
        raise InputError(f"it holds {dtype} in the shape {shape}", remedy=_REMEDY)
    if spare:
        _log.warning("%s has %s more bytes after its array, which are left out.", path, f"{spare:,}")
    length, columns = (*shape, 1)[:2]
    by_column = header.by_column and length > 1

    def numbers(file: BinaryIO, first: int, count: int) -> NDArray[Any]:
        file.seek(start + first * dtype.itemsize)
        return np.frombuffer(read_exactly(file, count * dtype.itemsize), dtype)

    # Not through a memory map, whose pages would count as this process's memory.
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
