"""A CIC filter's integers: running sums and differences, which wrap harmlessly, less the bits that are pruned."""

from bisect import bisect_right
from collections.abc import Iterable, Iterator, Sequence
from itertools import pairwise

import numpy as np

from hdlgen.chunks import CHUNK_ROWS
from hdlgen.fixed.cic import CicFilter, CicWords
from hdlgen.fixed.samples import Integers, integer_type
from hdlgen.model.fir import outputs_owed
from hdlgen.model.state import History, RunningSum, by_rounds

# In order: a sample, and the factor port's value from there.
Settings = Sequence[tuple[int, int]]


def run_cic(chunks: Iterable[Integers], words: CicWords, channels: int, settings: Settings = ()) -> Iterator[Integers]:
    """The outputs owed for interleaved samples."""
    restarts = dict(_restarts(words.cic, channels, settings))
    kind = integer_type(max(words.top, words.lifted.bits) + 1)
    low, mask = words.result.low, (1 << words.result.bits) - 1
    registers = _Registers(words, restarts[0])

    def take(rounds: Integers, first: int) -> Iterator[Integers]:
        nonlocal registers
        last = first + len(rounds)
        for start, end in pairwise([first, *(at for at in restarts if first < at < last), last]):
            if start in restarts:
                registers = _Registers(words, restarts[start])
            for result in registers.take(rounds[start - first : end - first].astype(kind, copy=False)):
                yield (((result - low) & mask) + low).astype(integer_type(words.result.signed_bits), copy=False)

    return by_rounds(chunks, channels, take, lambda inputs: cic_outputs_owed(inputs, words.cic, channels, settings))


def cic_outputs_owed(inputs: int, cic: CicFilter, channels: int, settings: Settings) -> int:
    owed = 0
    for (start, factor), (end, _) in pairwise([*_restarts(cic, channels, settings), (inputs, 0)]):
        up, down = (factor, 1) if cic.interpolates else (1, factor)
        owed += outputs_owed(max(min(end * channels, inputs) - start * channels, 0), up, down, channels)
    return owed


def _restarts(cic: CicFilter, channels: int, settings: Settings) -> Iterator[tuple[int, int]]:
    """The rounds at which the filter starts afresh, with their factors. A decimator reads its port only at outputs."""
    settings = [(-(-at // channels), factor) for at, factor in settings]

    def port(at: int) -> int:
        count = bisect_right(settings, at, key=lambda setting: setting[0])
        value = settings[count - 1][1] if count else cic.factor
        return min(max(value, cic.factors[0]), cic.factors[-1])

    start, factor = 0, port(0)
    yield start, factor
    for since, _ in settings:
        read = since if cic.interpolates else since + (start - since) % factor
        if since > start and port(read) != factor:
            start, factor = read, port(read)
            yield start, factor


class _Registers:
    """The integrators and combs, from a fresh start at one factor."""

    def __init__(self, words: CicWords, factor: int) -> None:
        self._words, self._factor = words, factor
        self._integrators = [RunningSum() for _ in range(words.cic.order)]
        self._combs = [History(words.cic.delay) for _ in range(words.cic.order)]
        self._until_output = 0

    def take(self, rounds: Integers) -> Iterator[Integers]:
        cic = self._words.cic
        lifted = rounds << cic.lift(self._factor)
        return self._interpolated(lifted) if cic.interpolates else self._decimated(lifted)

    def _decimated(self, rounds: Integers) -> Iterator[Integers]:
        cic = self._words.cic
        *losses, last_loss = (after - before for before, after in pairwise((0, *self._words.drops)))
        for integrator, loss in zip(self._integrators, losses, strict=True):
            rounds = integrator.of(rounds >> loss if loss else rounds)
        kept = _combed(rounds[self._until_output :: self._factor], self._combs[cic.combs :])
        self._until_output = (self._until_output - len(rounds)) % self._factor
        yield _combed(kept >> last_loss, self._combs[: cic.combs])

    def _interpolated(self, rounds: Integers) -> Iterator[Integers]:
        combed, factor = _combed(rounds, self._combs), self._factor
        total, most = len(rounds) * factor, max(CHUNK_ROWS // rounds.shape[1], 1)
        for start in range(0, total, most):
            end = min(start + most, total)
            stuffed = np.zeros((end - start, *rounds.shape[1:]), rounds.dtype)
            stuffed[-start % factor :: factor] = combed[-(-start // factor) : -(-end // factor)]
            for integrator in self._integrators:
                stuffed = integrator.of(stuffed)
            yield stuffed


def _combed(rounds: Integers, combs: Sequence[History]) -> Integers:
    for comb in combs:
        rounds = rounds - comb.delayed(rounds)
    return rounds
