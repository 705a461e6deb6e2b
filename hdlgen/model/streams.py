"""Chunks of samples with their side bits: joined, and cut at whole words."""

from collections.abc import Iterable, Iterator

import numpy as np

from hdlgen.fixed.formats import Format
from hdlgen.fixed.samples import Integers, Samples, integer_type


def no_samples(form: Format, user_bits: int) -> Samples:
    values: Integers = np.zeros((0, form.parts), integer_type(form.range.signed_bits))
    return Samples(values, np.zeros(0, np.int64) if user_bits else None)


def joined(chunks: Iterable[Samples]) -> Samples:
    """There must be at least one."""
    first, *others = every = list(chunks)
    if not others:
        return first
    users = [chunk.user for chunk in every if chunk.user is not None]
    return Samples(np.concatenate([chunk.values for chunk in every]), np.concatenate(users) if users else None)


def split(samples: Samples, count: int) -> tuple[Samples, Samples]:
    """The first `count`, and the rest."""
    first, rest = (None, None) if samples.user is None else (samples.user[:count], samples.user[count:])
    return Samples(samples.values[:count], first), Samples(samples.values[count:], rest)


def in_words(chunks: Iterable[Samples], lanes: int) -> Iterator[Samples]:
    """Whole words only. A part of one at the end never comes."""
    rest = None
    for chunk in chunks:
        samples = joined([rest, chunk]) if rest and len(rest.values) else chunk
        words, rest = split(samples, len(samples.values) // lanes * lanes)
        yield words
