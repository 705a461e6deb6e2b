"""The FFT and the operations on frames around it, on arrays of (frame, channel, place, part)."""

from collections.abc import Iterable, Iterator

import numpy as np

from hdlgen.chunks import in_blocks
from hdlgen.fixed.fft.convolution import Convolution
from hdlgen.fixed.fft.exponent import BlockExponent
from hdlgen.fixed.fft.spectrum import Spectrum
from hdlgen.fixed.fft.split import Split
from hdlgen.fixed.fft.transform import Transform
from hdlgen.fixed.fft.weights import Weights, bit_reversal
from hdlgen.fixed.narrowing import Narrowing
from hdlgen.fixed.samples import Integers, Samples, integer_type
from hdlgen.model.narrow import narrow
from hdlgen.model.state import History


def to_frames(values: Integers, size: int, channels: int) -> Integers:
    """The whole frames in a stream."""
    count = len(values) // (size * channels)
    return values[: count * size * channels].reshape(count, size, channels, values.shape[1]).swapaxes(1, 2)


def in_frames(chunks: Iterable[Integers], size: int, channels: int) -> Iterator[Integers]:
    """The whole frames, a few at a time."""
    blocks = in_blocks(chunks, size * channels)
    return (to_frames(values, size, channels) for values in blocks if len(values) >= size * channels)


def to_stream(frames: Integers) -> Integers:
    return frames.swapaxes(1, 2).reshape(-1, frames.shape[-1])


def bit_reversed(frames: Integers) -> Integers:
    return frames[:, :, bit_reversal(frames.shape[2])]


def rounded(frames: Integers, narrowing: Narrowing) -> Integers:
    return narrow(frames.reshape(-1, frames.shape[-1]), narrowing).values.reshape(frames.shape)


def weighted(frames: Integers, weights: Weights, narrowing: Narrowing) -> Integers:
    """Each place times its weight, rounded once. Complex weights need complex frames."""
    wide = integer_type(narrowing.source.signed_bits + 1)
    frames = frames.astype(wide, copy=False)
    table: Integers = weights.values.astype(wide, copy=False)
    product = frames * table[:, :1]
    if weights.parts == 2:
        product += _times_j(frames, 1) * table[:, 1:]
    return rounded(product, narrowing)


def transformed(frames: Integers, transform: Transform) -> Integers:
    """From natural order to bit-reversed order, before the last rounding."""
    shape = (*frames.shape[:3], 2)
    widths = [transform.input_bits, *(each.narrowing.output.bits for each in transform.rotations)]
    values: Integers = np.zeros(shape, integer_type(max(widths) + 2))
    values[..., : frames.shape[3]] = frames
    for rotation, twiddles in zip(transform.rotations, transform.twiddles, strict=True):
        spread = _two_ranks(values, rotation.size, transform.inverse)
        values = weighted(spread, twiddles, rotation.narrowing).astype(values.dtype, copy=False)
    last = _rank(values, 2) if transform.ranks % 2 else _two_ranks(values, 4, transform.inverse)
    return last.reshape(shape)


def normalised(frames: Integers, scaling: BlockExponent) -> Samples:
    """A stream with its exponents. The channels of a frame share one."""
    peaks = np.maximum(frames, ~frames).max(axis=(1, 2, 3), initial=0)
    needed = np.array([int(peak).bit_length() - scaling.fitting_bits for peak in peaks], np.int64)
    exponents = needed.clip(0, scaling.most)
    kept: Integers = np.zeros(frames.shape, integer_type(scaling.finest.output.bits))
    for exponent in np.unique(exponents):
        kept[exponents == exponent] = rounded(frames[exponents == exponent], scaling.at(int(exponent)))
    return Samples(to_stream(kept), np.repeat(exponents, frames.shape[1] * frames.shape[2]))


def spectra(frames: Integers, spectrum: Spectrum, *, reversed_output: bool) -> Samples:
    """The stream that an `fft` stage gives for frames in natural order."""
    if spectrum.taper:
        frames = weighted(frames, spectrum.taper.weights, spectrum.taper.narrowing)
    if spectrum.split:
        return narrow(to_stream(_one_sided(frames, spectrum.transform, spectrum.split)), spectrum.narrowing)
    bins = transformed(frames, spectrum.transform)
    bins = bins if reversed_output else bit_reversed(bins)
    return normalised(bins, spectrum.exponent) if spectrum.exponent else narrow(to_stream(bins), spectrum.narrowing)


def convolved(chunks: Iterable[Integers], convolution: Convolution) -> Iterator[Samples]:
    """The stream that a filter by spectra gives for chunks of frames. Where frames overlap, these are its hops."""
    overlap, hop, last_frame = convolution.overlap, convolution.hop, History(1)
    for frames in chunks:
        if overlap == "overlap_save":
            frames = np.concatenate([last_frame.delayed(frames), frames], axis=2)
        elif overlap == "overlap_add":
            frames = np.concatenate([frames, np.zeros_like(frames)], axis=2)
        spectrum = rounded(transformed(frames, convolution.forward), convolution.spectrum)
        product = bit_reversed(weighted(spectrum, convolution.weights, convolution.product))
        result = bit_reversed(transformed(product, convolution.inverse))[..., : convolution.narrowing.output.parts]
        kept = result[:, :, -hop:]
        if overlap == "overlap_add":
            kept = result[:, :, :hop] + last_frame.delayed(kept)
        yield narrow(to_stream(kept), convolution.narrowing)


def _one_sided(frames: Integers, transform: Transform, split: Split) -> Integers:
    pairs = frames.reshape(*frames.shape[:2], transform.size, 2)
    bins = bit_reversed(rounded(transformed(pairs, transform), split.kept))
    mirrors = bins[:, :, -np.arange(transform.size)] * np.array([1, -1])
    even, odd = bins + mirrors, weighted(bins - mirrors, split.twiddles, split.rotation.narrowing)
    result = even + odd
    result[:, :, 0, 1] = even[:, :, 0, 0] - odd[:, :, 0, 0]
    return result


def _times_j(values: Integers, sign: int) -> Integers:
    return values[..., ::-1] * np.array([-sign, sign])


def _rank(values: Integers, size: int) -> Integers:
    """Of each `size` values, the sum of the halves and then their difference."""
    halves = values.reshape(-1, 2, size // 2, 2)
    return np.concatenate([halves[:, 0] + halves[:, 1], halves[:, 0] - halves[:, 1]], axis=1)


def _two_ranks(values: Integers, size: int, inverse: bool) -> Integers:
    values = _rank(values, size)
    values[:, -size // 4 :] = _times_j(values[:, -size // 4 :], 1 if inverse else -1)
    return _rank(values, size // 2).reshape(-1, size, 2)
