"""Between the arrays that users hold and the integer columns that the models take."""

from collections.abc import Sequence
from numbers import Number
from typing import Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hdlgen.errors import InputError
from hdlgen.findings import Control
from hdlgen.fixed.formats import Format
from hdlgen.fixed.samples import EXACT_FLOAT_BITS, Change, Integers, integer_type


def as_columns(samples: ArrayLike, source: Format, channels: int) -> tuple[Integers, bool]:
    """One row a sample, and whether the channels came as columns."""
    array = _numbers(samples, source)
    if array.dtype.kind == "c":
        if not source.complex:
            raise InputError("they are complex", key="samples", remedy="Set complex = true under [input].")
        array = np.stack([array.real, array.imag], axis=-1)
    elif not source.complex:
        array = array[..., None]
    elif array.ndim < 2 or array.shape[-1] != 2:
        array = np.stack([array, np.zeros_like(array)], axis=-1)
    if array.shape[:-1] not in (array.shape[:1], (*array.shape[:1], channels)) or array.ndim < 2:
        remedy = f"Pass one run with the channels interleaved, or one column for each of the {channels}."
        raise InputError(f"their shape is {np.shape(samples)}", key="samples", remedy=remedy)
    return _codes(array.reshape(-1, source.parts), source), array.ndim == 3


def _numbers(samples: ArrayLike, source: Format) -> NDArray[Any]:
    try:
        array = np.asarray(samples)
    except ValueError:
        raise InputError("their rows differ in length", key="samples", remedy="Pass an array.") from None
    if array.dtype.kind == "f" and source.bits > EXACT_FLOAT_BITS and not isinstance(samples, np.ndarray):
        array = np.asarray(samples, object)  # NumPy turns a list of very large integers into floats
    if not (all(_is_real(each) for each in array.flat) if array.dtype == object else array.dtype.kind in "biufc"):
        raise InputError("they are not numbers", key="samples", remedy="Pass an array of integer codes.")
    return array


def _is_real(value: object) -> bool:
    return isinstance(value, Number) and not isinstance(value, complex)


def _codes(values: NDArray[Any], source: Format) -> Integers:
    with np.errstate(invalid="ignore"):
        whole = values.dtype.kind not in "fO" or np.all(values % 1 == 0)
    if not whole:
        remedy = f"The model takes integer codes: multiply by 2**{source.frac} and round."
        raise InputError("they are not all whole numbers", key="samples", remedy=remedy)
    span = source.range
    if values.size and not span.low <= int(values.min()) <= int(values.max()) <= span.high:
        problem = f"they run from {values.min()} to {values.max()}, and the input holds {span.low} to {span.high}"
        raise InputError(problem, key="samples", remedy="Scale or clip them, or widen [input].")
    if integer_type(span.signed_bits) is object:
        return np.vectorize(int, otypes=[object])(values)
    return values.astype(np.int64, copy=False)


def check_controls(changes: Sequence[Change], controls: Sequence[Control]) -> None:
    names = [control.name for control in controls]
    for change in changes:
        if change.control not in names:
            remedy = f"It has {', '.join(names)}." if names else "Pass no changes."
            raise InputError(f"the core has no control {change.control!r}", key="changes", remedy=remedy)


def from_columns(values: Integers, output: Format, channels: int | None) -> NDArray[Any]:
    """Complex samples too wide for a float stay as (real, imaginary) pairs of integers."""
    if channels:
        values = values.reshape(-1, channels, output.parts)
    if not output.complex:
        return values[..., 0]
    return values[..., 0] + 1j * values[..., 1] if output.bits <= EXACT_FLOAT_BITS else values
