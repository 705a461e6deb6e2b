"""Long runs of samples, a chunk at a time. A chunk is an array with a row for each sample."""

import logging
from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
from numpy.typing import NDArray

# Enough rows to hide NumPy's cost for each call, and few enough to stay in the processor's cache.
CHUNK_ROWS = 1 << 16
_log = logging.getLogger(__name__)


class Progress:
    """Logs each new whole percentage of `total`, short of the end."""

    def __init__(self, doing: str, total: int) -> None:
        self._doing, self._total = doing, max(total, 1)
        self._done = self._told = 0

    def advance(self, count: int) -> None:
        self._done += count
        if self._told < (percent := 100 * self._done // self._total) < 100:
            self._told = percent
            _log.info("%s: %d%%", self._doing, percent)


def reuse_freed_memory() -> None:
    """glibc gives a chunk's freed arrays back to the system, and faulting them in again can halve the speed.

    Once it has freed one large block, it keeps up to twice as much.
    """
    np.empty(10 << 20, np.uint8)


def in_blocks(chunks: Iterable[NDArray[Any]], block: int = 1) -> Iterator[NDArray[Any]]:
    """The same rows, cut again into whole blocks, and at the end any part of one. None is empty or needlessly long."""
    most = max(CHUNK_ROWS // block, 1) * block
    waiting: list[NDArray[Any]] = []
    count = 0
    for chunk in chunks:
        if not len(chunk):
            continue
        waiting.append(chunk)
        count += len(chunk)
        if count >= block:
            rows = np.concatenate(waiting) if len(waiting) > 1 else chunk
            whole, count = count - count % block, count % block
            waiting = [rows[whole:]] if count else []
            yield from (rows[start : min(start + most, whole)] for start in range(0, whole, most))
    if count:
        yield np.concatenate(waiting)
