"""`fir` by overlap-save or overlap-add."""

from bisect import bisect_right
from typing import Any, cast

import numpy as np
from numpy.typing import NDArray

from hdlgen.design.mask import Mask
from hdlgen.errors import InputError, UnmetError
from hdlgen.findings import Finding
from hdlgen.fixed.fft.convolution import Overlap
from hdlgen.fixed.fir import mirror_sign
from hdlgen.spec.fft_size import LARGEST_FFT, SMALLEST_FFT
from hdlgen.spec.fir import FirKeys
from hdlgen.stages.base import Complex, Designed, Hertz, Place, Setting
from hdlgen.stages.fft.convolution import FrameFilter, taps_manifest
from hdlgen.stages.fft.hardware import Options
from hdlgen.stages.fir.single import Pricing, asked_gain, one_filter
from hdlgen.stages.fir.stage import FirStage


def design_fast_fir(keys: FirKeys, place: Place, mask: Mask | None) -> Designed:
    direct = one_filter(keys, place, mask)
    fast = FastFir(direct, cast(Overlap, keys.method), _size(keys, direct.fir.length), place)
    return Designed((fast,), mask.scaled(asked_gain(keys)) if mask else None, notes=direct.sets[0].notes)


def _most_taps(size: int) -> int:
    return size // 2 + 1


def _size(keys: FirKeys, length: int) -> int:
    least = max(1 << (2 * length - 3).bit_length(), SMALLEST_FFT)
    if least > LARGEST_FFT:
        problem = f"the largest FFT takes {_most_taps(LARGEST_FFT):,} taps, and there are {length:,}"
        raise UnmetError(problem, key="method", remedy="Remove it, or shorten the filter.")
    if (keys.fft_size or least) < least:
        raise InputError(f"it is too small for {length:,} taps", key="fft_size", remedy=f"Use {least} or more.")
    # Adding a tail of two samples would take a third clock for each.
    return keys.fft_size or max(least, 2 * SMALLEST_FFT * (keys.method == "overlap_add"))


class FastFir(FrameFilter):
    """The taps of `direct`, applied to frames that overlap by half."""

    linear = True
    reference_name = "the exact convolution"

    def __init__(self, direct: FirStage, overlap: Overlap, size: int, place: Place) -> None:
        self.direct, self.overlap, self.place, self.taps = direct, overlap, place, direct.sets[0]
        options = Options(multipliers=str(direct.options.multipliers))
        super().__init__("fir", np.fft.fft(self.taps.values, size), direct.complex_output, options)
        self.frame, self.memory, self.gain = size // 2, direct.memory, direct.gain

    def response(self, hz: Hertz) -> Complex:
        return self.direct.response(hz)

    def ideal_response(self, hz: Hertz) -> Complex:
        return self.direct.ideal_response(hz)

    def exact(self, frames: Complex) -> Complex:
        from scipy.signal import fftconvolve

        count, channels, hop = frames.shape
        filtered = fftconvolve(frames.swapaxes(0, 1).reshape(channels, -1), self.taps.values[None], axes=1)
        return np.asarray(filtered[:, : count * hop].reshape(channels, count, hop).swapaxes(0, 1))

    def details(self, setting: Setting) -> tuple[dict[str, object], list[Finding]]:
        taps, length = self.taps, len(self.taps.taps)
        method = f"{self.overlap.replace('_', '-')}, {self.frame:,} new samples a frame"
        start = self._break_even(setting)
        cheaper = f"from about {start:,} taps" if start else f"at no length up to {_most_taps(LARGEST_FFT):,} taps"
        return {"method": self.overlap} | taps_manifest(taps), [
            Finding("taps", f"{length} of {taps.bits} bits, frac {taps.frac}; {method}"),
            Finding("cheaper than the exact form", f"{cheaper}, by estimate, at this rate and clock"),
        ]

    def _break_even(self, setting: Setting) -> int | None:
        """The shortest filter like this one whose exact form would take more cells."""
        pricing, folds = Pricing(self.place, self.direct), 1 + bool(mirror_sign(self.taps.taps))

        def direct_cells(length: int) -> float:
            return pricing.cells(-(-length // folds) * (1 + bool(self.taps.taps_imag)), self.taps.bits)

        for size in (1 << ranks for ranks in range(4, LARGEST_FFT.bit_length())):
            lengths = range(_most_taps(size // 2) + 1, _most_taps(size) + 1)
            cells = self.plan(setting, self._stand_in(size))[1].block.cost.cells
            if direct_cells(lengths[-1]) > cells:
                return lengths[bisect_right(lengths, cells, key=direct_cells)]
        return None

    def _stand_in(self, size: int) -> NDArray[Any]:
        """A spectrum of another size with this one's peak, and with no pattern that would shrink its table."""
        return np.asarray(np.abs(self.spectrum).max() * np.exp(1j * np.arange(size) * 0.7))
