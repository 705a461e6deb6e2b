"""Coefficient bits by plain rounding against bits by the search: `python benchmarks/quantising.py`."""

import argparse
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hdlgen.design.fir import shortest
from hdlgen.design.mask import Band, Edges, Mask, check_taps
from hdlgen.design.request import FirRequest
from hdlgen.fixed.quantise import design_quantised
from hdlgen.fixed.tap_word import frac_for, rounded
from hdlgen.fixed.taps import QuantisedTaps
from hdlgen.limits import MAX_COEFFICIENT_BITS


def random_masks(count: int, seed: int) -> Iterator[tuple[str, Mask]]:
    """Drawn, not chosen, so that none is there for suiting the search."""
    random = np.random.default_rng(seed)
    for index in range(count):
        kind = ("lowpass", "highpass", "bandpass", "bandstop")[index % 4]
        ripple, attenuation = float(random.choice([0.01, 0.05, 0.1, 0.5, 1.0])), int(random.integers(40, 101))
        width, low = 0.025 * 6 ** random.random(), random.uniform(0.2, 0.45)
        high = low + random.uniform(0.08, 0.3)
        inner, outer = (low, high), (low - width, high + width * random.uniform(1, 1.5))
        edges: dict[str, tuple[Edges, Edges]] = {
            "lowpass": (outer[0], low),
            "highpass": (outer[1], high),
            "bandpass": (inner, outer),
            "bandstop": (outer, inner),
        }
        yield f"{kind} {ripple:g} dB, {attenuation} dB", Mask.from_edges(*edges[kind], ripple, attenuation)


def rounding_bits(mask: Mask, taps: np.ndarray) -> int:
    widths = range(2, MAX_COEFFICIENT_BITS + 1)
    return next(bits for bits in widths if check_taps(mask, rounded(taps, frac_for(taps, bits)).values).ok)


def checked(mask: Mask, found: QuantisedTaps) -> QuantisedTaps:
    """Held to the mask on a dense FFT grid, which shares no code with the search."""
    magnitude = np.abs(np.fft.rfft(found.values / found.gain, 1 << 17))
    frequencies = np.linspace(0, 1, len(magnitude))
    for band in (*mask.bands, Band(0, 1, 0, mask.limit)):
        inside = magnitude[(frequencies >= band.low) & (frequencies <= band.high)]
        if np.abs(inside - band.gain).max() > band.deviation * (1 + 1e-6):
            raise SystemExit(f"{found} misses {band}")
    return found


def main() -> None:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--masks", type=int, default=24)
    parser.add_argument("--seed", type=int, default=1)
    options = parser.parse_args()
    print("| mask | taps | rounded | searched | searched, any gain | traded: taps | traded: bits | CPU s |")
    print("|---|" + "--:|" * 7)
    rows = []
    for name, mask in random_masks(options.masks, options.seed):
        request = FirRequest(mask)
        taps = shortest(request)
        pinned = replace(request, length=len(taps))
        same_length = [checked(mask, design_quantised(pinned, any_gain=free)).bits for free in (False, True)]
        start = time.process_time()
        traded = checked(mask, design_quantised(request))
        seconds = time.process_time() - start
        rows.append([len(taps), rounding_bits(mask, taps), *same_length, len(traded.taps), traded.bits, seconds])
        print(f"| {name} | " + " | ".join(f"{round(figure, 2):g}" for figure in rows[-1]) + " |", flush=True)
    means = np.mean(rows, axis=0)
    print("| mean | " + " | ".join(f"{figure:.2f}" for figure in means) + " |")
    print(
        f"\nBits saved on average: {means[1] - means[2]:.2f} at the same length, {means[1] - means[3]:.2f} with any "
        f"gain, {means[1] - means[5]:.2f} with {means[4] / means[0] - 1:.1%} more taps."
    )


if __name__ == "__main__":
    main()
