"""The exact integer convolution, with its rate change."""

from collections.abc import Iterable, Iterator, Sequence
from functools import lru_cache
from math import gcd

import numpy as np
from numpy.lib.stride_tricks import sliding_window_view

from hdlgen.chunks import CHUNK_ROWS
from hdlgen.fixed.fir import FirFilter, TapSet
from hdlgen.fixed.formats import Range
from hdlgen.fixed.samples import EXACT_FLOAT_BITS, Integers, integer_type
from hdlgen.model.state import History, by_rounds

# Each phase of an interpolator costs a call, so it gives up to so many chunks at once.
_MOST_CHUNKS = 4
# With fewer outputs than this for each channel, one call for all channels is quicker.
_WORTH_A_CALL = 64
# A long run through a short filter is quickest as a product of matrices, with so many new samples to a row.
_ROW = 32
_LEAST_ROWS = 32
_MOST_MATRIX_TAPS = 256


def outputs_owed(inputs: int, up: int, down: int, channels: int) -> int:
    """How many interleaved outputs are owed for so many interleaved inputs."""
    rounds, extra = divmod(inputs, channels)
    whole, following = (-(-count * up // down) for count in (rounds, rounds + 1))
    return whole * channels + (extra if following > whole else 0)


def convolve(
    chunks: Iterable[Integers],
    source: Range,
    fir: FirFilter,
    channels: int,
    switches: Sequence[tuple[int, TapSet]] = (),
) -> Iterator[Integers]:
    """The outputs owed for interleaved samples. Each switch gives the taps from that output on."""
    convolver = Convolver(source, fir, switches)
    return by_rounds(chunks, channels, convolver.take, lambda inputs: outputs_owed(inputs, fir.up, fir.down, channels))


class Convolver:
    """A filter and its history, for rounds of (instant, channel, part)."""

    def __init__(self, source: Range, fir: FirFilter, switches: Sequence[tuple[int, TapSet]] = ()) -> None:
        self._source, self._fir = source, fir
        self._switches = [(0, fir.sets[0]), *switches]
        self._reach = -(-fir.length // fir.up) - 1
        self._history = History(self._reach)
        self._bits = 0
        self._branches: dict[int, dict[tuple[int, int], Integers]] = {}

    def take(self, rounds: Integers, first: int) -> Iterator[Integers]:
        fir, (count, channels, parts) = self._fir, rounds.shape
        self._bits = self._bits or max(fir.output_range(self._source, parts).signed_bits, self._source.signed_bits)
        # Floats are far quicker, and exact while every partial sum fits their mantissa.
        kind = np.float64 if self._bits <= EXACT_FLOAT_BITS else integer_type(self._bits)
        signal = self._history.before(rounds.astype(kind))
        start, end = (-(-instant * fir.up // fir.down) for instant in (first, first + count))
        most = max(CHUNK_ROWS * min(fir.up, _MOST_CHUNKS) // channels, 1)
        for instant in range(start, end, most):
            outputs = range(instant, min(instant + most, end))
            yield self._switched(signal, first, outputs).astype(integer_type(self._bits), copy=False)

    def _switched(self, signal: Integers, first: int, outputs: range) -> Integers:
        channels = signal.shape[1]
        starts = [start - outputs.start * channels for start, _ in self._switches]
        present = max(index for index, start in enumerate(starts) if start <= 0)
        result = self._filtered(signal, first, outputs, present)
        samples = result.reshape(-1, result.shape[2])
        for index, start in enumerate(starts):
            if index > present and start < len(samples):
                samples[start:] = self._filtered(signal, first, outputs, index).reshape(samples.shape)[start:]
        return result

    def _filtered(self, signal: Integers, first: int, outputs: range, switch: int) -> Integers:
        fir, (_, channels, parts) = self._fir, signal.shape
        if switch not in self._branches:
            branches = self._switches[switch][1].branches(parts)
            self._branches[switch] = {path: np.array(taps, signal.dtype) for path, taps in branches.items()}
        result = np.zeros((len(outputs), channels, fir.output_parts(parts)), signal.dtype)
        time = outputs.start * fir.down - (first - self._reach) * fir.up
        for (to, part), taps in self._branches[switch].items():
            _add_polyphase(result[..., to], signal[..., part], taps, time, fir.up, fir.down)
        return result


def _add_polyphase(result: Integers, signal: Integers, taps: Integers, time: int, up: int, down: int) -> None:
    """A column is a channel. The first output lies at `time` in the up-sampled signal."""
    common = gcd(up, down)
    period, stride = up // common, down // common
    for first in range(min(period, len(result))):
        newest, phase = divmod(time + first * down, up)
        branch, sums = taps[phase::up], result[first::period]
        if not len(branch):
            continue
        reach = signal[newest - len(branch) + 1 : newest + (len(sums) - 1) * stride + 1]
        is_short = len(branch) <= _MOST_MATRIX_TAPS and stride <= _ROW
        if signal.dtype == float and is_short and len(sums) * stride >= _LEAST_ROWS * _ROW:
            _add_by_matrix(sums, reach, branch, stride)
        elif stride == 1 and (len(sums) >= _WORTH_A_CALL or signal.shape[1] == 1):
            for channel in range(signal.shape[1]):
                sums[:, channel] += np.convolve(reach[:, channel], branch, "valid")
        else:
            sums += (sliding_window_view(reach.T, len(branch), axis=1)[:, ::stride] @ branch[::-1]).T


def _add_by_matrix(sums: Integers, reach: Integers, taps: Integers, stride: int) -> None:
    """The signal is laid out in rows. Each row of outputs is a sum of consecutive rows, each times its own matrix."""
    matrices = _matrices(taps.tobytes(), stride)
    count, inputs, outputs = matrices.shape
    rows = -(-len(sums) // outputs)
    laid_out = np.zeros((rows + count - 1, inputs))
    for channel in range(reach.shape[1]):
        laid_out.ravel()[: len(reach)] = reach[:, channel]
        for ahead, matrix in enumerate(matrices):
            sums[:, channel] += (laid_out[ahead : ahead + rows] @ matrix).ravel()[: len(sums)]


@lru_cache(maxsize=64)
def _matrices(taps: bytes, stride: int) -> Integers:
    """Stacked, their columns hold the taps in reverse, each column `stride` further down than the last."""
    weights, outputs = np.frombuffer(taps)[::-1], max(_ROW // stride, 1)
    inputs, span = outputs * stride, (outputs - 1) * stride + len(weights)
    stacked = np.zeros((span + -span % inputs, outputs))
    for column in range(outputs):
        stacked[column * stride :][: len(weights), column] = weights
    return stacked.reshape(-1, inputs, outputs)
