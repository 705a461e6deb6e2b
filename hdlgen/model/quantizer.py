"""The golden model of a quantizer."""

from collections.abc import Iterable, Iterator

import numpy as np

from hdlgen.chunks import in_blocks
from hdlgen.fixed.quantizer import DITHER_BITS, DITHER_LAGS, Quantizer, first_dither_bits
from hdlgen.fixed.samples import Integers, Samples, integer_type
from hdlgen.model.codes import encode
from hdlgen.model.narrow import narrow
from hdlgen.model.state import History, RunningSum, as_rounds

_GUARD_BITS = 4


def quantize(chunks: Iterable[Integers], quantizer: Quantizer, channels: int) -> Iterator[Samples]:
    drop, shaper, clips = quantizer.drop, _Shaper(quantizer, channels), RunningSum()
    kind = integer_type(max(quantizer.centred.signed_bits, drop) + _GUARD_BITS)
    noise = None if quantizer.seed is None else TriangularDither(quantizer.seed)
    for values in in_blocks(chunks, channels):
        centred = (values.astype(kind) << quantizer.lift) - quantizer.half * quantizer.mid_rise
        dither = np.zeros_like(centred)
        if noise:
            dither = noise.take(values.size).reshape(values.shape).astype(kind) << drop - DITHER_BITS
        if quantizer.shaping:
            total = centred + shaper.error(centred, dither) >> drop
        else:
            total = centred + dither
            if quantizer.nudged:
                total = total - 1 + (total < 0) * (quantizer.rounding == "toward_zero")
        levels, clipped = _levels(total, quantizer)
        yield Samples(levels, None if clipped is None else _user(clipped, clips.of(clipped), quantizer))


class TriangularDither:
    """One for each number in stream order, in units of 2^-DITHER_BITS of a step."""

    def __init__(self, seed: int) -> None:
        first = first_dither_bits(seed)
        self._next_bits = np.array([first >> place & 1 for place in range(DITHER_LAGS[0])], np.uint8)

    def take(self, count: int) -> Integers:
        long, short = DITHER_LAGS
        known, used = long, 2 * DITHER_BITS * count
        bits = np.concatenate([self._next_bits, np.zeros(used, np.uint8)])
        while known < len(bits):
            # The recurrence holds with both lags doubled too, so the pieces can keep growing.
            if known >= 2 * long:
                long, short = 2 * long, 2 * short
            size = min(short, len(bits) - known)
            bits[known : known + size] = bits[known - long :][:size] ^ bits[known - short :][:size]
            known += size
        self._next_bits = bits[used:]
        weights = (1 << np.arange(DITHER_BITS)).astype(np.int16)
        uniform = bits[:used].reshape(count, 2, DITHER_BITS) @ weights
        return np.asarray(uniform[:, 0] - uniform[:, 1], np.int64)


class _Shaper:
    """Error feedback. Only low bits count, so it does no harm if int64 wraps in the sums."""

    def __init__(self, quantizer: Quantizer, channels: int) -> None:
        self._quantizer, self._channels = quantizer, channels
        self._sums = [RunningSum() for _ in range(quantizer.shaping)]
        self._differences = [History(1) for _ in range(quantizer.shaping)]

    def error(self, centred: Integers, dither: Integers) -> Integers:
        """What it adds to each sample."""
        drop, sums = self._quantizer.drop, as_rounds(centred, self._channels)
        for running in self._sums:
            sums = running.of(sums) & (1 << drop) - 1
        error = (sums + as_rounds(dither, self._channels) + self._quantizer.half >> drop << drop) - sums
        for history in self._differences:
            error = error - history.delayed(error)
        return error.reshape(-1, centred.shape[1])[: len(centred)]


def _levels(total: Integers, quantizer: Quantizer) -> tuple[Integers, Integers | None]:
    """The output's numbers, and which samples were clipped if that is asked."""
    kept = narrow(total, quantizer.narrowing)
    steps, clipped = kept.values, kept.user
    if quantizer.symmetric:
        lowest = steps == quantizer.narrowing.output.range.low
        steps, clipped = steps + lowest, None if clipped is None else clipped | lowest.any(axis=1)
    levels = steps * quantizer.levels.halves + quantizer.mid_rise
    return encode(levels, quantizer.levels) if quantizer.coded else levels, clipped


def _user(clipped: Integers, count: Integers, quantizer: Quantizer) -> Integers:
    count = count % (1 << quantizer.count_bits)
    return count << 1 | clipped if quantizer.flagged else count
