"""What the models carry from one chunk to the next. Time runs along an array's first axis."""

from collections.abc import Callable, Iterable, Iterator

import numpy as np

from hdlgen.chunks import in_blocks
from hdlgen.fixed.samples import Integers


class History:
    """The latest `length` rows, which start as zeros."""

    def __init__(self, length: int) -> None:
        self._length = length
        self._rows: Integers | None = None

    def before(self, rows: Integers) -> Integers:
        """The history, and then `rows`."""
        if self._rows is None:
            self._rows = np.zeros((self._length, *rows.shape[1:]), rows.dtype)
        joined = np.concatenate([self._rows, rows])
        self._rows = joined[len(rows) :].copy()
        return joined

    def delayed(self, rows: Integers) -> Integers:
        return self.before(rows)[: len(rows)]


class RunningSum:
    """In int64 it wraps."""

    def __init__(self) -> None:
        self._total: Integers | int = 0

    def of(self, rows: Integers) -> Integers:
        sums = np.cumsum(rows, axis=0)
        sums += self._total
        self._total = sums[-1:].copy()
        return sums


def as_rounds(values: Integers, channels: int) -> Integers:
    """Interleaved samples as (instant, channel, part). Zeros fill the last round."""
    if missing := -len(values) % channels:
        values = np.concatenate([values, np.zeros((missing, values.shape[1]), values.dtype)])
    return values.reshape(-1, channels, values.shape[1])


def by_rounds(
    chunks: Iterable[Integers],
    channels: int,
    work: Callable[[Integers, int], Iterable[Integers]],
    owed: Callable[[int], int] = lambda inputs: inputs,
) -> Iterator[Integers]:
    """Give `work` whole rounds, and the first one's instant. Of its rounds, keep the samples that are `owed`."""
    taken = given = 0
    for values in in_blocks(chunks, channels):
        first, taken = taken // channels, taken + len(values)
        for rounds in work(as_rounds(values, channels), first):
            samples = rounds.reshape(-1, rounds.shape[2])[: owed(taken) - given]
            given += len(samples)
            yield samples
