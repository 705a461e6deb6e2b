"""A filter as a product of spectra, in integers: transform, multiply, transform back."""

from dataclasses import dataclass
from math import ceil, floor, log2, sqrt
from typing import Any, Literal

import numpy as np
from numpy.typing import NDArray

from hdlgen.fixed.fft.transform import LEAST_PRECISION, Transform, quantise_transform, rounding_to_even, within
from hdlgen.fixed.fft.weights import Weights
from hdlgen.fixed.formats import Format
from hdlgen.fixed.narrowing import Narrowing, Wanted

Overlap = Literal["none", "overlap_save", "overlap_add"]

# A spectrum is rounded this many bits finer than would add as much noise as the output's own rounding.
_GUARD_BITS = 2


@dataclass(frozen=True)
class Convolution:
    """`weights` are in bit-reversed order, as the spectrum between the two transforms is."""

    overlap: Overlap
    forward: Transform
    spectrum: Narrowing
    weights: Weights
    product: Narrowing
    inverse: Transform
    narrowing: Narrowing

    @property
    def hop(self) -> int:
        """New samples in each frame."""
        return self.forward.size >> (self.overlap != "none")


def _peak_bits(response: NDArray[Any]) -> int:
    """The bits that the peak gain adds. A pass band's ripple adds none."""
    return ceil(log2(np.abs(response).max()) - 0.05)


def signal_bits(response: NDArray[Any], source: Format, wanted: Wanted) -> int:
    """The width of a full-scale tone at the response's peak, in the output's steps."""
    assert wanted.frac is not None
    return max(source.range.signed_bits + _peak_bits(response) + wanted.frac - source.frac, LEAST_PRECISION)


def quantise_convolution(
    response: NDArray[Any], overlap: Overlap, source: Format, wanted: Wanted, *, complex_output: bool
) -> Convolution:
    """`response` is the taps' spectrum. Steps here are powers of two of the input's last bit."""
    size, bits, needed = len(response), source.range.signed_bits, signal_bits(response, source, wanted)
    ranks, peak = size.bit_length() - 1, _peak_bits(response)
    output_step = bits + peak - needed
    product_step = output_step + floor(ranks / 2) - _GUARD_BITS

    forward = quantise_transform(size, bits, product_step - peak, inverse=False, twiddle_frac=needed)
    spectrum = rounding_to_even(forward.result, max(product_step - peak - forward.step, 0))
    spectrum_step = forward.step + spectrum.drop
    weights = Weights.nearest(response, needed - peak).simplified()
    kept = weights.values @ np.array([1, 1j])[: weights.parts]
    longest, exact_step = np.abs(kept).max(), spectrum_step - weights.frac
    product_step = max(product_step, exact_step)
    product = rounding_to_even(within((spectrum.rounded.peak + 1) * longest), product_step - exact_step)

    # Every value inside the inverse is an average of its results, so the filter's worst case bounds them all.
    worst = sqrt(source.parts) * 2 ** (bits - 1) * np.abs(np.fft.ifft(kept)).sum() * 2.0**-weights.frac
    error = (forward.error_bound + 2.0**spectrum_step) * longest * 2.0**-weights.frac + 2.0**product_step
    ceiling = size * (worst + 2 * error) / 2.0**product_step
    step = output_step + ranks - product_step
    inverse = quantise_transform(size, product.output.bits, step, inverse=True, twiddle_frac=needed, ceiling=ceiling)
    added = within((ceiling + 2 * inverse.error_bound) / 2.0**inverse.step)
    frac = source.frac + ranks - product_step - inverse.step
    result = added if overlap == "overlap_add" else inverse.result
    narrowing = wanted.narrowing(result, frac, complex=complex_output, lanes=1)
    return Convolution(overlap, forward, spectrum, weights.bit_reversed(), product, inverse, narrowing)
