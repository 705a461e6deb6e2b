"""NumPy's .npy and .npz. Only numbers are read, never a pickle."""

import io
import zipfile
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hdlgen.errors import InputError
from hdlgen.files.coefficients.contents import MOST_NUMBERS, Array, Contents, too_many_numbers
from hdlgen.files.npy_header import read_header
from hdlgen.limits import MAX_COEFFICIENT_FILE_BYTES

_AGAIN = "Save it again with numpy.save."


def as_array(values: NDArray[Any], name: str) -> Array:
    if not values.size or sum(size > 1 for size in values.shape) > 2:
        raise InputError(f"{name} has the shape {values.shape}", remedy="Save a list of numbers, or a table.")
    if not np.isfinite(values).all():
        raise InputError(f"{name} holds a number that is not finite", remedy="Check the design.")
    if values.dtype.kind in "fc":
        values = values.astype(complex if values.dtype.kind == "c" else float)
    return Array(np.atleast_2d(values.squeeze()).tolist())


def read_npy(data: bytes) -> Contents:
    return Contents("a NumPy .npy file", {"": _array(data, "it")})


def read_npz(data: bytes) -> Contents:
    contents, room = Contents("a NumPy .npz file"), MAX_COEFFICIENT_FILE_BYTES
    numbers = 0
    try:
        with zipfile.ZipFile(io.BytesIO(data)) as archive:
            for member in archive.infolist():
                if not member.filename.endswith(".npy") or member.compress_type > zipfile.ZIP_DEFLATED:
                    remedy = "Save the coefficients as CSV, or with numpy.savez."
                    raise InputError("it is a spreadsheet or an archive, which hdlgen does not read", remedy=remedy)
                if (room := room - member.file_size) < 0 or numbers > MOST_NUMBERS:
                    raise too_many_numbers()
                with archive.open(member) as file:
                    name, packed = member.filename.removesuffix(".npy"), file.read(member.file_size)
                try:
                    contents.add(name, array := _array(packed, name))
                    numbers += len(array.flat)
                except InputError as error:
                    contents.add(name, error)
    except InputError:
        raise
    except Exception:  # zipfile has a dozen ways to say that a file is damaged
        raise InputError("it is a damaged archive", remedy="Save it again with numpy.savez.") from None
    return contents


def _array(data: bytes, name: str) -> Array:
    if not (header := read_header(data)):
        raise InputError(f"{name} has a damaged header", remedy=_AGAIN)
    dtype, shape, count = header.dtype, header.shape, header.count
    if dtype.kind not in "iufc":
        holds = "pickled objects, which are never loaded" if dtype.hasobject else f"{dtype.name}, not numbers"
        raise InputError(f"{name} holds {holds}", remedy="Save an array of numbers, or several with numpy.savez.")
    if count > MOST_NUMBERS:
        raise too_many_numbers()
    if not count or len(shape) > 8 or header.end != len(data):
        raise InputError(f"{name} is empty, or not as long as its header says", remedy=_AGAIN)
    values = np.frombuffer(data, dtype, count, header.start).reshape(shape, order="F" if header.by_column else "C")
    return Array(as_array(values, name).rows, by_rows=True)
