"""Rounding and overflow on arrays."""

from collections.abc import Iterable, Iterator

import numpy as np

from hdlgen.fixed.narrowing import Narrowing, round_shift
from hdlgen.fixed.samples import Integers, Samples, integer_type


def narrowed(chunks: Iterable[Integers], narrowing: Narrowing) -> Iterator[Samples]:
    return (narrow(values, narrowing) for values in chunks)


def narrow(values: Integers, narrowing: Narrowing) -> Samples:
    """Exact `values`, one row a sample, in the output's format."""
    output = narrowing.output
    widest = max(narrowing.source.signed_bits + max(-narrowing.drop, 0), narrowing.drop + 1, output.bits + 1)
    rounded = round_shift(values.astype(integer_type(widest), copy=False), narrowing.drop, narrowing.rounding)
    low, high = output.range.low, output.range.high
    if not narrowing.can_overflow or low <= rounded.min(initial=0) <= rounded.max(initial=0) <= high:
        kept = rounded
    elif narrowing.overflow == "saturate":
        kept = np.minimum(np.maximum(rounded, low), high)
    else:
        kept = ((rounded - low) & (high - low)) + low
    flags = (kept != rounded).any(axis=1).astype(np.int64) if narrowing.flagged else None
    return Samples(kept.astype(integer_type(output.range.signed_bits), copy=False), flags)
