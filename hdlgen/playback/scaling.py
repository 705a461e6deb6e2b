"""Between a recording's numbers and the codes on a core's ports."""

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hdlgen.chunks import in_blocks
from hdlgen.core import Core
from hdlgen.errors import InputError
from hdlgen.files.recordings import FileFormat, Recording
from hdlgen.files.recordings.base import Unit
from hdlgen.fixed.formats import Format
from hdlgen.fixed.samples import EXACT_FLOAT_BITS, Integers, integer_type

_python_integers = np.vectorize(int, otypes=[object])


class InputCodes:
    """A recording as codes in stream order, filled to whole blocks with silence. `clipped` counts the latest pass."""

    def __init__(self, core: Core, recording: Recording, source: str) -> None:
        self._core, self._recording, self._source = core, recording, source
        self._parts = self._parts_in_file()
        self.lacks_q = self._parts < core.input.parts
        self.samples = recording.length * recording.width // self._parts
        self.padding = -self.samples % core.input_block
        self.clipped = 0

    def __iter__(self) -> Iterator[Integers]:
        self.clipped = first = 0
        pdm_levels: set[int] = set()
        for rows in self._recording.chunks():
            numbers = rows.reshape(-1, self._parts)
            numbers = np.hstack([numbers, np.zeros_like(numbers)]) if self.lacks_q else numbers
            if self._recording.unit in ("codes", "bits"):
                codes, clipped = self._from_integers(numbers, pdm_levels)
            else:
                codes, clipped = self._from_reals(numbers, first)
            self.clipped, first = self.clipped + clipped, first + len(codes)
            yield codes
        if self.padding:
            yield self._silence()

    def _parts_in_file(self) -> int:
        """How many of its numbers make a sample."""
        recording, channels, port = self._recording, self._core.channels, self._core.input
        if recording.unit == "bits" and port.code != "pdm":
            remedy = 'Set code = "pdm" under [input], or tell what else it holds, as in --in-format cs16.'
            raise self._fault("it is read as packed PDM, which the core does not take", remedy)
        if recording.complex and not port.complex:
            raise self._fault("its samples are complex", "Set complex = true under [input].")
        if port.complex and not recording.complex and (recording.columns == 2 * channels or recording.unit == "bits"):
            return 2
        if recording.columns != channels and not (recording.columns == 1 and recording.may_interleave):
            paired = port.complex and not recording.complex
            wanted = f"{channels}, or {2 * channels} with I before Q" if paired else channels
            remedy = "Give a column for each channel and no other, with decimal points; or set `channels` in the spec."
            raise self._fault(
                f"its channels or columns number {recording.columns}, and the core takes {wanted}", remedy
            )
        return 1 + recording.complex

    def _from_integers(self, numbers: NDArray[Any], pdm_levels: set[int]) -> tuple[Integers, int]:
        port = self._core.input
        if port.code == "pdm" and self._recording.unit == "codes":
            # They may be the bits, or the ±1 that those stand for, but not some of each.
            pdm_levels.update(level for level in (-1, 0) if np.any(numbers == level))
            if numbers.min() < 0 or -1 in pdm_levels:
                return self._pdm_codes(numbers, mixed=0 in pdm_levels), 0
        wide = numbers.dtype == object or numbers.dtype.str[1:] == "u8" or port.bits > EXACT_FLOAT_BITS
        return _clipped(_python_integers(numbers) if wide else numbers.astype(np.int64), port.range.low, port)

    def _from_reals(self, numbers: NDArray[Any], first: int) -> tuple[Integers, int]:
        port = self._core.input
        with np.errstate(over="ignore", invalid="ignore"):
            steps = _steps(numbers, port, self._recording.unit)
            low, high = steps.min(), steps.max()
            if not np.isfinite(low + high) and not np.all(finite := np.isfinite(numbers)):
                place = first + int(np.argmin(finite.all(axis=1)))
                raise self._fault(f"sample {place:,} is not a finite number", "Replace or remove it.")
        if port.code == "pdm":
            return self._pdm_codes(numbers), 0
        if (
            port.code != "ones_complement"
            and port.bits <= EXACT_FLOAT_BITS
            and port.range.low <= low <= high <= port.range.high
        ):
            return steps.astype(np.int64), 0
        return _limited(steps, port)

    def _pdm_codes(self, numbers: NDArray[Any], mixed: bool = False) -> Integers:
        if mixed or not np.all(abs(numbers) == 1):
            raise self._fault("the core takes PDM, and these samples are not bits", "Give packed PDM, as a .pdm file.")
        return (numbers > 0).astype(np.int64)

    def _silence(self) -> Integers:
        """In PDM, bits that alternate."""
        places, port = np.arange(self.samples, self.samples + self.padding), self._core.input
        if port.code == "pdm":
            return np.repeat(places[:, None] // self._core.channels % 2, port.parts, axis=1)
        return _limited(_steps(np.zeros((len(places), port.parts)), port, "values"), port)[0]

    def _fault(self, problem: str, remedy: str) -> InputError:
        return InputError(problem, source=self._source, remedy=remedy)


def output_unit(core: Core, given: Unit, destination: FileFormat) -> Unit:
    unit = destination.unit or ("codes" if given == "codes" else "values")
    if unit == "bits" and core.output.code != "pdm":
        remedy = "Choose another kind of file, or end the chain with a one-bit `dac` stage."
        raise InputError("it would be packed PDM, which the core does not give", remedy=remedy)
    if unit == "codes" and core.output.bits > (destination.widest_code or core.output.bits):
        raise InputError(f"it cannot hold integers of {core.output.bits} bits", remedy="Write a .csv file.")
    if destination.complex not in (None, core.output.complex):
        gives, types = ("complex", "cs16 or cf32") if core.output.complex else ("real", "s16 or f32")
        problem = f"the core gives {gives} samples, and its type holds none"
        raise InputError(problem, remedy=f"Choose a type such as {types}, or a .wav or .npy file.")
    return unit


def output_numbers(core: Core, chunks: Iterable[Integers], unit: Unit) -> Iterator[NDArray[Any]]:
    """A row for each instant."""
    port = core.output
    resting, size = (_resting_level(core), _half_span(core.input)) if unit == "full_scale" else (0.0, 1.0)
    shift = port.offset - resting * 2.0**port.frac
    for codes in in_blocks(chunks, core.channels):
        numbers = codes[: len(codes) - len(codes) % core.channels].reshape(-1, core.channels * port.parts)
        if unit in ("codes", "bits"):
            yield numbers
            continue
        levels = numbers + (numbers < 0) if port.code == "ones_complement" else numbers
        values = levels.astype(float)
        if np.any(shift):
            values += shift
        values *= 2.0**-port.frac / size
        yield values


def _steps(numbers: NDArray[Any], port: Format, unit: Unit) -> NDArray[np.float64]:
    """The nearest whole numbers of the port's steps. Each pass over the samples counts, so none adds zero."""
    size, centre = (_half_span(port), _centre(port)) if unit == "full_scale" else (1, 0)
    steps = numbers.astype(float, copy=False) * (size * 2.0**port.frac)
    for shift in filter(None, (centre * 2.0**port.frac, -port.offset)):
        steps += shift
    return np.rint(steps, out=steps)


def _limited(steps: NDArray[np.float64], port: Format) -> tuple[Integers, int]:
    past_either_end = 2.0 ** (port.bits + 1)
    steps = steps.clip(-past_either_end, past_either_end)
    whole = _python_integers(steps) if port.bits > EXACT_FLOAT_BITS else steps.astype(np.int64)
    ones = port.code == "ones_complement"
    codes, clipped = _clipped(whole, port.range.low + ones, port)
    return codes - (codes < 0) if ones else codes, clipped


def _clipped(whole: Integers, low: int, port: Format) -> tuple[Integers, int]:
    kind = integer_type(port.range.signed_bits)
    if low <= whole.min() and whole.max() <= port.range.high:
        return whole.astype(kind, copy=False), 0
    codes = np.minimum(np.maximum(whole, low), port.range.high)
    return codes.astype(kind), count_samples(codes != whole)


def count_samples(marks: NDArray[np.bool_]) -> int:
    """How many rows have a mark on either part."""
    return int(np.count_nonzero(marks[:, 0] | marks[:, -1]))


def _half_span(port: Format) -> float:
    """The real value of a file's full scale."""
    return 1.0 if port.code == "pdm" else 2.0 ** (port.bits - 1 - port.frac)


def _centre(port: Format) -> float:
    return 0.0 if port.decoded.signed else _half_span(port)


def _resting_level(core: Core) -> NDArray[np.float64] | float:
    """The output for a silent file, which an unsigned input takes as the middle of its range."""
    if not _centre(core.input) or not core.linear:
        return 0.0
    step = 2.0**-core.output.frac
    level = _centre(core.input) * (1 + 1j * core.input.complex) * core.response([0.0])[0]
    return np.tile(np.rint(np.array([level.real, level.imag][: core.output.parts]) / step) * step, core.channels)
