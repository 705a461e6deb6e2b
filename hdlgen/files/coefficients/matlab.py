"""The numeric arrays of a .mat file: MATLAB's level 5 (-v6 and -v7), or Octave's text.

SciPy's loadmat is not used: a damaged file can crash the process in it, and it unpacks without a limit.
"""

import math
import re
import struct
import zlib
from collections.abc import Iterator
from dataclasses import replace
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hdlgen.errors import InputError
from hdlgen.files.coefficients.contents import MOST_ARRAYS, MOST_NUMBERS, Array, Contents, Options, too_many_numbers
from hdlgen.files.coefficients.numpy_files import as_array
from hdlgen.files.coefficients.words import read_decimal, words_in
from hdlgen.limits import MAX_COEFFICIENT_FILE_BYTES

OCTAVE_SIGNATURE = r"# name: \w+\n# type: "
SAVE_AGAIN = "In MATLAB, save the coefficients as plain arrays: save('taps.mat', 'b', '-v7')."

_HEADER_BYTES = 128
_STORAGE = {1: "i1", 2: "u1", 3: "i2", 4: "u2", 5: "i4", 6: "u4", 7: "f4", 9: "f8", 12: "i8", 13: "u8"}
_MATRIX, _COMPRESSED = 14, 15
_STRUCT, _TEXT, _OPAQUE = 2, 4, 17
_FLOAT_CLASSES, _NUMERIC_CLASSES = (6, 7), range(6, 16)
_COMPLEX_FLAG, _LOGICAL_FLAG = 0x800, 0x200
_DEEPEST = 4
_MOST_ELEMENTS = 1 << 16


def read_mat(data: bytes, options: Options) -> Contents:
    if data.startswith(b"MATLAB 7.3"):
        raise InputError("it is a version 7.3 .mat file, which is HDF5 inside and is not read", remedy=SAVE_AGAIN)
    reader = _Reader("<" if data[126:_HEADER_BYTES] == b"IM" else ">", options)
    try:
        reader.read(memoryview(data)[_HEADER_BYTES:])
    except InputError:
        raise
    except (ValueError, KeyError, IndexError, struct.error, zlib.error):
        raise InputError("it is a damaged .mat file", remedy=SAVE_AGAIN) from None
    return reader.contents


def read_octave(text: str, options: Options) -> Contents:
    contents = Contents("an Octave text file", used=("encoding",))
    variables = list(re.finditer(r"^# name: (\w+)\n# type: (.*)\n((?:# (?!name:).*\n)*)([^#]*)", text, re.MULTILINE))
    if len(variables) != text.count("# name:") or len(variables) > MOST_ARRAYS:
        raise InputError("its variables are damaged, or too many", remedy="Save the coefficients alone in a file.")
    for found in variables:
        name, kind, sizes, body = found.groups()
        if not re.fullmatch(r"(complex )?(matrix|scalar)", kind.strip()):
            contents.add(name, InputError(f"{name} is of the type {kind[:40]}", remedy="Save it as doubles."))
            continue
        body = re.sub(r"\(([^\s,()]+),(-?)([^\s,()]+)\)", lambda z: f"{z[1]}{z[2] or '+'}{z[3]}j", body)
        numbers = [read_decimal(word) * 1.0 for word in words_in(body, text.count("\n", 0, found.start(4)) + 1)]
        shape = [int(size) for size in re.findall(r"# (?:rows|columns): ([0-9]{1,9})", sizes)[:2]] or [1]
        if math.prod(shape) != len(numbers):
            raise InputError(f"{name} is not as long as its header says", remedy="Save the file again.")
        if numbers:
            contents.add(name, _doubles(np.reshape(numbers, shape), name, options))
    return contents


def _doubles(values: NDArray[Any], name: str, options: Options) -> Array:
    """MATLAB keeps integers in doubles, and prints them as integers."""
    array = as_array(values, name)
    if options.encoding == "float" or np.abs(values).max() >= 2.0**53 or (values != values.round()).any():
        return array
    return replace(array, whole=True, remark='whole numbers, taken as integers (encoding = "float" keeps them real)')


class _Reader:
    def __init__(self, order: str, options: Options) -> None:
        self.contents = Contents("a MATLAB .mat file", used=("encoding",))
        self._order, self._options = order, options
        self._bytes_left, self._numbers_left, self._elements_left = (
            MAX_COEFFICIENT_FILE_BYTES,
            MOST_NUMBERS,
            _MOST_ELEMENTS,
        )

    def read(self, data: memoryview) -> None:
        for kind, body in self._elements(data):
            for inner_kind, inner in self._elements(self._unpacked(body)) if kind == _COMPRESSED else [(kind, body)]:
                if inner_kind != _MATRIX:
                    raise ValueError
                self._matrix(inner, "", 0)

    def _unpacked(self, body: memoryview) -> memoryview:
        stream = zlib.decompressobj()
        data = stream.decompress(body, self._bytes_left + 1)
        self._bytes_left -= len(data)
        if self._bytes_left < 0:
            raise too_many_numbers()
        if not stream.eof:
            raise ValueError
        return memoryview(data)

    def _elements(self, data: memoryview) -> Iterator[tuple[int, memoryview]]:
        at = 0
        while at < len(data):
            kind, size = struct.unpack_from(f"{self._order}II", data, at)
            # Up to four bytes share their eight with the tag.
            kind, size, start = (kind & 0xFFFF, kind >> 16, at + 4) if kind >> 16 else (kind, size, at + 8)
            self._elements_left -= 1
            if start + size > len(data) or self._elements_left < 0:
                raise ValueError
            yield kind, data[start : start + size]
            at = start + size if kind == _COMPRESSED else at + -(-(start + size - at) // 8) * 8

    def _numbers(self, element: tuple[int, memoryview]) -> NDArray[Any]:
        return np.frombuffer(element[1], self._order + _STORAGE[element[0]])

    def _matrix(self, body: memoryview, field: str, depth: int) -> None:
        parts = list(self._elements(body))
        if not parts:
            return
        (flags,) = struct.unpack_from(f"{self._order}I", parts[0][1])
        kind = flags & 0xFF
        name = field or bytes(parts[1 if kind == _OPAQUE else 2][1]).decode("latin-1")[:64]
        shape = [1] if kind == _OPAQUE else self._numbers(parts[1]).tolist()
        if len(shape) > 8 or not all(isinstance(size, int) and size >= 0 for size in shape):
            raise ValueError
        if not name or kind == _TEXT or flags & _LOGICAL_FLAG or not math.prod(shape):
            return
        if kind == _STRUCT and math.prod(shape) == 1 and depth < _DEEPEST:
            (length,), names = struct.unpack(f"{self._order}i", parts[3][1]), bytes(parts[4][1])
            for place, (_, inner) in enumerate(parts[5:]):
                own = names[place * length : (place + 1) * length].partition(b"\0")[0].decode("latin-1")
                self._matrix(inner, f"{name}.{own[:64]}", depth + 1)
        elif kind not in _NUMERIC_CLASSES:
            self.contents.add(name, InputError(f"{name} is an object or a cell, not an array", remedy=SAVE_AGAIN))
        elif len(parts) != 4 + bool(flags & _COMPLEX_FLAG):
            raise ValueError
        else:
            self.contents.add(name, self._numeric(name, kind, [self._numbers(part) for part in parts[3:]], shape))

    def _numeric(self, name: str, kind: int, parts: list[NDArray[Any]], shape: list[int]) -> Array | InputError:
        parts = [part.reshape(shape, order="F") for part in parts]
        if parts[0].size > self._numbers_left:
            return too_many_numbers()
        self._numbers_left -= parts[0].size
        try:
            with np.errstate(all="ignore"):
                values = parts[0] + 1j * parts[1].astype(float) if len(parts) > 1 else parts[0]
                if kind in _FLOAT_CLASSES:
                    return _doubles(values.astype(complex if len(parts) > 1 else float), name, self._options)
                if any(part.dtype.kind == "f" for part in parts):
                    raise ValueError
                return replace(as_array(values, name), whole=len(parts) > 1)
        except InputError as error:
            return error
