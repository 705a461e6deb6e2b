"""An `fft` stage in integers: an optional window, the transform, and the last rounding."""

from dataclasses import dataclass, replace
from itertools import count
from math import sqrt

import numpy as np
from numpy.typing import NDArray

from hdlgen.fixed.fft.exponent import BlockExponent
from hdlgen.fixed.fft.split import TRANSFORM_GUARD_BITS, Split, quantise_split
from hdlgen.fixed.fft.transform import LEAST_PRECISION, Transform, precision, quantise_transform, rounding_to_even
from hdlgen.fixed.fft.weights import Weights
from hdlgen.fixed.formats import Format, Range
from hdlgen.fixed.narrowing import Narrowing, Wanted


@dataclass(frozen=True)
class Taper:
    """A window's product has no more integer bits than its input, and a last bit worth 2^`step` of the input's."""

    weights: Weights
    narrowing: Narrowing
    step: int


@dataclass(frozen=True)
class Spectrum:
    """With an `exponent`, `narrowing` is the rounding of a frame whose exponent is 0."""

    input_bits: int
    taper: Taper | None
    transform: Transform
    split: Split | None
    narrowing: Narrowing
    exponent: BlockExponent | None

    @property
    def error_bound(self) -> float:
        """The furthest that any input can put a bin from the truth, in last bits, unless it overflows."""
        last_part, narrowing = self.split or self.transform, self.narrowing
        error = last_part.error_bound
        if self.taper:
            weight = 2.0 ** (self.input_bits - 2 - self.taper.weights.frac - self.taper.step)
            error += len(self.taper.weights.values) * sqrt(2) * (1 + weight)
        last = sqrt(0.5) if narrowing.to_nearest else sqrt(2)
        return error / 2.0 ** (last_part.step + narrowing.drop) + last * (narrowing.drop > 0)


@dataclass(frozen=True)
class SpectrumRequest:
    size: int
    inverse: bool
    source: Format
    wanted: Wanted
    window: NDArray[np.float64] | None = None
    block_scaling: bool = False
    guard_bits: int = 0
    one_sided: bool = False

    @property
    def input_bits(self) -> int:
        return self.source.range.signed_bits

    @property
    def frac(self) -> int:
        """The fraction bits of an exact result: the inverse's factor 1/N only moves the binary point."""
        return self.source.frac + self.inverse * (self.size.bit_length() - 1)

    @property
    def step(self) -> int:
        """The inner words are sized for an output whose last bit is worth 2^step of the exact result's."""
        return (0 if self.wanted.frac is None else self.frac - self.wanted.frac) - self.guard_bits

    @property
    def precision(self) -> int:
        return max(precision(self.size, self.input_bits, self.step), LEAST_PRECISION)


def quantise_spectrum(request: SpectrumRequest) -> Spectrum:
    wanted, taper = request.wanted, _taper(request)
    bits, step = (taper.narrowing.output.bits, taper.step) if taper else (request.input_bits, 0)
    # Twiddle errors grow with the frame's own peak, so under an exponent they need only match the output's width.
    relative = request.block_scaling and wanted.bits
    twiddle_frac = min((wanted.bits or 0) + 2 + request.guard_bits, request.precision) if relative else None
    output_step, split = request.step - step, None
    if request.one_sided:
        transform = quantise_transform(request.size // 2, bits, output_step - TRANSFORM_GUARD_BITS, inverse=False)
        split = quantise_split(transform, min(output_step, bits + request.size.bit_length() - LEAST_PRECISION))
    else:
        transform = quantise_transform(
            request.size, bits, output_step, inverse=request.inverse, twiddle_frac=twiddle_frac
        )
    last_part = split or transform
    narrowing = wanted.narrowing(last_part.result, request.frac - step - last_part.step, complex=True, lanes=1)
    exponent = None
    if request.block_scaling:
        # A number just under a power of two may round up to it, and must not wrap.
        narrowing = replace(narrowing, overflow="saturate")
        most = next(e for e in count(1) if not replace(narrowing, drop=narrowing.drop + e).can_overflow)
        exponent = BlockExponent(narrowing, most)
    return Spectrum(request.input_bits, taper, transform, split, narrowing, exponent)


def _taper(request: SpectrumRequest) -> Taper | None:
    if request.window is None:
        return None
    bits = request.precision
    weights, step = Weights.nearest(request.window, bits), request.input_bits - bits
    product = Range.of_bits(request.input_bits) * weights.range
    return Taper(weights, rounding_to_even(product, weights.frac + step, bits), step)
