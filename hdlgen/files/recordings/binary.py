"""Numbers as bytes: their types, reading them in chunks, and writing them in the narrowest type that is exact."""

import logging
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from hdlgen.errors import InputError
from hdlgen.files.recordings.base import Losses, Recording, rows_at_once

Fractions = NDArray[np.float64]

_NUMBERS_MOVED_AT_ONCE = 1 << 18
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Encoding:
    """A type that stands for fractions of full scale. `kind` is NumPy's letter, and an unsigned type is offset."""

    kind: str
    bits: int
    order: str = "<"

    @property
    def size(self) -> int:
        return self.bits // 8

    @property
    def _half(self) -> float:
        return 2.0 ** (self.bits - 1)

    @property
    def _dtype(self) -> str:
        return f"{self.order}{self.kind}{self.size}"

    def decode(self, data: bytes) -> Fractions:
        if self.bits == 24:
            return np.pad(np.frombuffer(data, np.uint8).reshape(-1, 3), ((0, 0), (1, 0))).view("<i4")[:, 0] / 2.0**31
        with np.errstate(invalid="ignore"):
            numbers = np.frombuffer(data, self._dtype).astype(float)
        if self.kind != "f":
            numbers *= 1 / self._half
        return numbers - 1 if self.kind == "u" else numbers

    def nearest(self, fractions: Fractions) -> Fractions:
        """On the type's grid, though perhaps past its range."""
        if self.kind != "f":
            return np.rint(fractions * self._half) * (1 / self._half)
        with np.errstate(over="ignore"):
            return fractions.astype(self._dtype).astype(float)

    def limited(self, fractions: Fractions) -> Fractions:
        highest = float(np.finfo(self._dtype).max) if self.kind == "f" else 1 - 1 / self._half
        return fractions.clip(-highest if self.kind == "f" else -1, highest)

    def encode(self, fractions: Fractions) -> bytes | None:
        """None unless it holds them exactly."""
        scaled = fractions if self.kind == "f" else fractions * self._half
        with np.errstate(over="ignore", invalid="ignore"):
            if self.bits == 24:
                words = (scaled * 256).astype("<i4", order="C") >> 8
                data = words.astype("<i4", copy=False).view(np.uint8).reshape(-1, 4)[:, :3]
            elif self.kind == "u":
                data = (scaled + self._half).astype(self._dtype)
                words = data - self._half
            else:
                data = words = scaled.astype(self._dtype)
        return data.tobytes() if np.array_equal(words, scaled) else None


# The bytes that go before so many numbers of a type. They may grow with either, but never shrink.
Header = Callable[[Encoding, int], bytes]


def no_header(_encoding: Encoding, _count: int) -> bytes:
    return b""


def read_exactly(file: BinaryIO, size: int) -> bytes:
    data = file.read(size)
    if len(data) < size:
        raise InputError("it grew shorter while it was read", remedy="Wait until it is written, and run again.")
    return data


def read_spans(path: Path, spans: Iterable[range], most: int) -> Iterator[bytes]:
    """The bytes at these places, so many at a time."""
    with path.open("rb") as file:
        for span in spans:
            file.seek(span.start)
            yield from (read_exactly(file, min(most, span.stop - at)) for at in span[::most])


def read_fractions(path: Path, spans: Iterable[range], encoding: Encoding, width: int) -> Iterator[Fractions]:
    """Each span holds whole rows of `width` numbers."""
    blocks = read_spans(path, spans, rows_at_once(width) * width * encoding.size)
    return (encoding.decode(data).reshape(-1, width) for data in blocks)


def whole_rows(path: Path, span: range, row_bytes: int) -> range:
    """A recorder that is stopped may leave a part of a sample."""
    spare = len(span) % row_bytes
    if spare and len(span) > spare:
        message = "%s ends %s bytes into a sample of %s, which is left out. It was cut short, or is of another type."
        _log.warning(message, path, spare, row_bytes)
    return span[: len(span) - spare]


def write_rounded(file: BinaryIO, recording: Recording, encoding: Encoding, header: Header = no_header) -> Losses:
    """In the one type, whatever that loses."""
    clipped = rounded = 0

    def samples(wrong: NDArray[Any]) -> int:
        return int(np.count_nonzero(wrong[:, ::2] | wrong[:, 1::2] if recording.complex else wrong))

    def fitted() -> Iterator[Fractions]:
        nonlocal clipped, rounded
        for fractions in recording.chunks():
            nearest = encoding.nearest(fractions)
            kept = encoding.limited(nearest)
            past = samples(kept != nearest)
            clipped, rounded = clipped + past, rounded + samples(kept != fractions) - past
            yield kept

    write_exact(file, fitted(), [encoding], header)
    return Losses(clipped, rounded)


def write_exact(file: BinaryIO, chunks: Iterable[Fractions], choices: Sequence[Encoding], header: Header) -> Encoding:
    """In the first of `choices` that holds every number. They are in order of size, and the last must hold any.

    When a number comes that needs another type or a longer header, those already written are moved in place.
    """
    encoding, count = choices[0], 0
    start = len(header(encoding, 0))
    for fractions in chunks:
        for needed in choices[choices.index(encoding) :]:
            data = needed.encode(fractions)
            if data is not None and (needed == encoding or _holds_all(needed, file, start, encoding, count)):
                break
        assert data is not None, "the last choice holds any number"
        new_start = len(header(needed, count + fractions.size))
        if (needed, new_start) != (encoding, start):
            for first, earlier in _backwards(file, start, encoding, count):
                file.seek(new_start + first * needed.size)
                file.write(needed.encode(earlier) or b"")
        encoding, start = needed, new_start
        file.seek(start + count * encoding.size)
        file.write(data)
        count += fractions.size
    file.seek(0)
    file.write(header(encoding, count))
    file.seek(start + count * encoding.size)
    return encoding


def _holds_all(other: Encoding, file: BinaryIO, start: int, encoding: Encoding, count: int) -> bool:
    return all(other.encode(fractions) for _, fractions in _backwards(file, start, encoding, count))


def _backwards(file: BinaryIO, start: int, encoding: Encoding, count: int) -> Iterator[tuple[int, Fractions]]:
    for first in reversed(range(0, count, _NUMBERS_MOVED_AT_ONCE)):
        file.seek(start + first * encoding.size)
        yield first, encoding.decode(file.read(min(_NUMBERS_MOVED_AT_ONCE, count - first) * encoding.size))
