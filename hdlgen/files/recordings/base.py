"""What every format of recording shares."""

from collections.abc import Callable, Iterable
from dataclasses import dataclass
from pathlib import Path
from typing import Any, Literal

from numpy.typing import NDArray

from hdlgen.chunks import CHUNK_ROWS

# Integers as on a port; the real values that they stand for; fractions of full scale; PDM's zeros and ones.
Unit = Literal["codes", "values", "full_scale", "bits"]


@dataclass(frozen=True)
class Capture:
    """From the instant `start` on, 0 Hz stands for `frequency`. `time` is that instant's, in ISO 8601."""

    start: int
    frequency: float | None = None
    time: str | None = None


@dataclass(frozen=True)
class Recording:
    """Each call of `chunks` gives all `length` instants, a row each. A complex column is two numbers, I then Q.

    `rate` is in Hz. `may_interleave` says that the file does not state its channels, so one column may hold them all.
    `files` are those that it is read from.
    """

    chunks: Callable[[], Iterable[NDArray[Any]]]
    unit: Unit
    length: int
    columns: int = 1
    complex: bool = False
    rate: float | None = None
    captures: tuple[Capture, ...] = ()
    may_interleave: bool = True
    files: tuple[Path, ...] = ()

    @property
    def width(self) -> int:
        """Numbers in a row."""
        return self.columns * (1 + self.complex)


@dataclass(frozen=True)
class Losses:
    """How many samples a file's type could not hold: those past its range, and the others that it had to round."""

    clipped: int = 0
    rounded: int = 0


@dataclass(frozen=True)
class FileFormat:
    """`write` takes a recording and then, new and open, each of `files`. Faults leave the file's name to the caller.

    `unit` is None where the file can hold either codes or values, and `complex` where it can hold either kind.
    """

    read: Callable[[Path], Recording]
    write: Callable[..., Losses | None]
    least_bytes: float  # for a number
    unit: Unit | None = None
    complex: bool | None = None
    widest_code: int | None = None
    whole_hertz: bool = False
    files: Callable[[Path], tuple[Path, ...]] = lambda path: (path,)


def rows_at_once(width: int) -> int:
    return max(2 * CHUNK_ROWS // max(width, 2), 1)
