"""The golden model of a recursive filter: its nodes, worked out one sample at a time.

One loop serves both ways: compiled by numba on int64 for long runs, and plain on Python's integers for the rest.
"""

from collections.abc import Callable, Iterable, Iterator
from functools import cache
from typing import Any

import numpy as np

from hdlgen.chunks import in_blocks
from hdlgen.fixed.iir.network import Network, Node
from hdlgen.fixed.samples import Integers, integer_type

# Below this many products, Python is done before numba has loaded.
_WORTH_COMPILING = 2_000_000
_WORD_BITS = 63
_NARROWEST_PIECE = 4
# Each node's present value, and two past ones.
_SLOTS = 3

# Shift the sum down by so many bits, add this factor times this slot, and if there is a target, store the sum there.
Step = tuple[int, int, int, int]


def run_network(network: Network, chunks: Iterable[Integers], channels: int) -> Iterator[Integers]:
    """A chunk has a row for each sample, channels interleaved. Each of its columns gives one for each output."""
    steps, fits = _steps(network)
    count, slots = len(network.outputs), [_SLOTS * index for index in network.outputs]
    kind = integer_type(network.ranges[network.outputs[0]].signed_bits)
    # The last slot holds the 1 that rounding adds half of.
    fresh = [0] * (_SLOTS * len(network.nodes)) + [1]
    states: dict[tuple[int, int], list[int]] = {}
    products = 0
    for values in in_blocks(chunks, channels):
        products += len(steps) * values.size
        compiled = fits and products >= (1 if _compiled.cache_info().currsize else _WORTH_COMPILING)
        program = [np.array(each, np.int64) for each in (steps, slots) if compiled]
        results: Integers = np.zeros((len(values), values.shape[1] * count), kind)
        for channel, part in np.ndindex(min(channels, len(values)), values.shape[1]):
            samples, state = values[channel::channels, part], states.setdefault((channel, part), fresh.copy())
            given: Integers = np.zeros(len(samples) * count, np.int64 if compiled else kind)
            if compiled:
                words = np.array(state, np.int64)
                _compiled()(np.array(samples, np.int64), *program, words, given)
                state[:] = words.tolist()
            else:
                _recur(samples.tolist(), steps, slots, state, given)
            results[channel::channels, part * count : (part + 1) * count] = given.reshape(-1, count)
        yield results


def _recur(samples: Any, steps: Any, outputs: Any, state: Any, given: Any) -> None:
    at = total = 0
    for sample in samples:
        state[0] = sample
        for index in range(len(steps)):
            step = steps[index]
            total = (total >> step[0]) + step[1] * state[step[2]]
            if step[3]:
                state[step[3]] = total
                total = 0
        for slot in outputs:
            given[at] = state[slot]
            at += 1
        for slot in range(0, len(state) - 1, _SLOTS):
            state[slot + 2] = state[slot + 1]
            state[slot + 1] = state[slot]


@cache
def _compiled() -> Callable[..., None]:
    import numba

    try:
        return numba.njit(cache=True)(_recur)
    except RuntimeError:  # nowhere to keep a cache
        return numba.njit(_recur)


def _steps(network: Network) -> tuple[list[Step], bool]:
    """The steps of one sample, and whether int64 holds every sum on the way."""
    peaks = [span.peak for span in network.ranges for _ in range(_SLOTS)] + [1]
    piece = _WORD_BITS - 3 - max(peaks).bit_length()
    narrow = piece >= _NARROWEST_PIECE
    steps = [
        step
        for index, node in enumerate(network.nodes)
        if node.taps
        for step in _node_steps(node, _SLOTS * index, len(peaks) - 1, piece if narrow else None)
    ]
    total = 0
    for shift, factor, slot, target in steps:
        total = (total >> shift) + 1 + abs(factor) * peaks[slot]
        narrow &= total.bit_length() <= _WORD_BITS and shift <= _WORD_BITS
        total *= not target
    return steps, narrow


def _node_steps(node: Node, target: int, one: int, piece: int | None) -> list[Step]:
    """From the lowest weights up. Flooring on the way gives the same as flooring the exact sum, in fewer bits."""
    terms = [(-1, 1, one)] * node.rounds
    for tap in node.taps:
        whole, exponent = tap.weight.numerator, 1 - tap.weight.denominator.bit_length()
        slot = _SLOTS * tap.source + tap.delay
        while piece and exponent < 0 and whole.bit_length() > piece:
            bits = min(piece, -exponent)
            terms.append((exponent, whole % (1 << bits), slot))
            whole, exponent = whole >> bits, exponent + bits
        terms.append((exponent, whole, slot))
    terms.sort()
    terms += [(0, 0, one)] * (terms[-1][0] < 0)
    return [
        (exponent - terms[max(place - 1, 0)][0], factor, slot, target * (place == len(terms) - 1))
        for place, (exponent, factor, slot) in enumerate(terms)
    ]
