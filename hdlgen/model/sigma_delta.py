"""The golden model of a one-bit modulator: one loop, which numba compiles for long runs."""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np

from hdlgen.chunks import in_blocks
from hdlgen.fixed.samples import Integers, Samples
from hdlgen.fixed.sigma_delta import SigmaDelta
from hdlgen.model.narrow import narrow

# Below this many samples, Python is done before numba has loaded.
_WORTH_COMPILING = 1_000_000


def modulate(chunks: Iterable[Integers], modulator: SigmaDelta, channels: int) -> Iterator[Samples]:
    settings = (modulator.order, modulator.frac, modulator.whole.high)
    errors: dict[tuple[int, int], tuple[int, int]] = {}
    numbers = 0
    for values in in_blocks(chunks, channels):
        numbers += values.size
        limited = narrow(values, modulator.limiter)
        bits = np.zeros(values.shape, np.int64)
        for channel, part in np.ndindex(channels, values.shape[1]):
            samples = limited.values[channel::channels, part].astype(np.int64)
            loop, signal = (_compiled(), samples) if numbers >= _WORTH_COMPILING else (_loop, samples.tolist())
            given = np.zeros(len(samples), np.int64)
            errors[channel, part] = loop(signal, *settings, *errors.get((channel, part), (0, 0)), given)
            bits[channel::channels, part] = given
        yield Samples(bits if modulator.coded else 2 * bits - 1, limited.user)


def _loop(samples: Any, order: int, frac: int, highest: int, newer: int, older: int, bits: Any) -> tuple[int, int]:
    """Takes the last two errors, and gives them."""
    below = (1 << frac) - 1
    for at in range(len(samples)):
        total = samples[at] + (newer if order == 1 else 2 * newer - older)
        if total >= 0:
            bits[at] = 1
            whole = min((total >> frac) - 1, highest)
        else:
            whole = max((total >> frac) + 1, -1 - highest)
        newer, older = (whole << frac) + (total & below), newer
    return newer, older


@cache
def _compiled() -> Callable[..., tuple[int, int]]:
    import numba

    return numba.njit(_loop)
