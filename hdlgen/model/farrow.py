"""A Farrow resampler's integers: the branch filters, rounded, and then Horner's rule at each output's place."""

from collections.abc import Iterable, Iterator

import numpy as np

from hdlgen.fixed.farrow import FarrowWords
from hdlgen.fixed.narrowing import round_shift
from hdlgen.fixed.samples import Integers, integer_type
from hdlgen.model.fir import Convolver, outputs_owed
from hdlgen.model.narrow import narrow
from hdlgen.model.state import by_rounds


def run_farrow(chunks: Iterable[Integers], words: FarrowWords, channels: int) -> Iterator[Integers]:
    """The outputs owed for interleaved samples, in the steps of `words.partials`."""
    up, down = words.farrow.ratio.as_integer_ratio()
    convolver = Convolver(words.source, words.farrow.fir)

    def take(rounds: Integers, first: int) -> Iterator[Integers]:
        exact = np.concatenate(list(convolver.take(rounds, first)))
        branches = narrow(exact.reshape(-1, rounds.shape[2]), words.rounding).values
        yield _evaluated(branches.reshape(len(rounds), -1, *rounds.shape[1:]), words, -first * up % down)

    return by_rounds(chunks, channels, take, lambda inputs: outputs_owed(inputs, up, down, channels))


def _evaluated(branches: Integers, words: FarrowWords, start: int) -> Integers:
    """`branches` is (instant, power, channel, part). The first output lies `start` / up instants in."""
    farrow, count = words.farrow, len(branches)
    up, down = farrow.ratio.as_integer_ratio()
    kind = integer_type(max(partial.bits for partial in words.partials) + farrow.phase_bits + 2)
    branches = branches.astype(kind, copy=False) << words.padding
    outputs = -(-(count * up - start) // down)
    times: Integers = start + np.arange(outputs, dtype=integer_type(((count + 1) * (up + down)).bit_length())) * down
    newest = (times // up).astype(np.int64)
    places: Integers = farrow.places(times % up).astype(kind)[:, None, None]
    total = branches[newest, -1]
    for power in reversed(range(farrow.degree)):
        total = round_shift(total * places, farrow.phase_bits, "half_up") + branches[newest, power]
    return total
