import csv
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import freqz

from hdlgen.design.mask import Band, Mask
from hdlgen.design.request import FirRequest
from hdlgen.errors import InputError, UnmetError
from hdlgen.fixed.adders.joint import count_adders, design_multiplierless
from hdlgen.fixed.quantise import design_quantised
from hdlgen.fixed.taps import QuantisedTaps

with (Path(__file__).parents[3] / "benchmarks" / "data" / "multiplierless.csv").open() as file:
    PUBLISHED = {
        name: (Mask(tuple(Band(*map(float, band.split())) for band in bands.split(";"))), int(adders))
        for name, bands, adders in list(csv.reader(file))[1:]
    }

LOWPASS = Mask.from_edges(0.2, 0.45, 0.1, 55)
REQUESTS = {
    "highpass": FirRequest(Mask.from_edges(0.7, 0.45, 0.2, 50)),
    "multiband": FirRequest(Mask((Band(0, 0.1, 1, 0.02), Band(0.3, 0.4, 0, 0.003), Band(0.6, 0.7, 0.5, 0.02)))),
    "through": FirRequest(Mask(LOWPASS.bands, through=lambda f: np.sinc(f / 2) ** 4)),
    "odd": FirRequest(Mask.from_edges((0.3, 0.5), (0.1, 0.7), 0.05, 65), symmetry="odd"),
    "negative gain": FirRequest(Mask.from_edges(0.2, 0.45, 0.1, 55, gain=3), gain=-1.7),
    "third band": FirRequest(Mask.from_edges(0.26, 0.41, 0.1, 55), nyquist=3),
    "half band": FirRequest(Mask.from_edges(0.4, 0.6, 0.02, 65), nyquist=2),
    "long": FirRequest(LOWPASS, length=37),
}


def assert_meets(request, taps):
    mask, values = request.mask, taps.values / taps.gain / request.gain

    def magnitude(low, high):
        frequencies = np.linspace(low, high, 8001)
        return np.abs(freqz(values, worN=frequencies, fs=2)[1]) * mask.rest(frequencies)

    for band in mask.bands:
        assert np.abs(magnitude(band.low, band.high) - band.gain).max() <= band.deviation * (1 + 1e-8)
    assert magnitude(0, 1).max() <= mask.limit * (1 + 1e-8)


def test_count_is_block_and_structural():
    assert count_adders(QuantisedTaps((-3, 0, 12, 19, 12, 0, -3), 5)) == 2 + 4


@pytest.mark.parametrize("any_gain", [False, True])
@pytest.mark.parametrize("name", REQUESTS)
def test_meets_any_mask_with_fewer_adders(name, any_gain):
    request = REQUESTS[name]
    taps = design_multiplierless(request, any_gain=any_gain, effort=0.02)
    assert_meets(request, taps)
    assert 0.5 < taps.gain < 1.01 if any_gain else taps.gain == 1
    assert taps.taps == tuple(-tap if request.odd else tap for tap in taps.taps[::-1])
    assert len(taps.taps) == (request.length or len(taps.taps))
    plain = design_quantised(request, any_gain=any_gain)
    # Half of a half-band's taps are zero already, which leaves little to save.
    assert count_adders(taps) <= count_adders(plain) - (name != "half band")
    assert np.sign(taps.taps[len(taps.taps) // 2]) == np.sign(plain.taps[len(plain.taps) // 2])
    assert_meets(request, QuantisedTaps(taps.ideal, 0, gain=taps.gain))
    if request.nyquist:
        middle = len(taps.taps) // 2
        assert not any(taps.taps[middle + request.nyquist :: request.nyquist])
        assert abs(taps.taps[middle] - 2**taps.frac * taps.gain / request.nyquist) <= 0.5


@pytest.mark.parametrize(("bits", "frac", "any_gain"), [(11, None, True), (None, 15, False), (12, 12, True)])
def test_pinned_word(bits, frac, any_gain):
    request = FirRequest(LOWPASS)
    taps = design_multiplierless(request, any_gain=any_gain, effort=0.02, bits=bits, frac=frac)
    assert_meets(request, taps)
    assert taps.bits <= (bits or 48) and taps.frac == (frac or taps.frac)
    assert count_adders(taps) < count_adders(design_quantised(request, any_gain=any_gain, bits=bits, frac=frac))


def test_impossible_word_is_refused():
    with pytest.raises(UnmetError, match="coefficient_bits"):
        design_multiplierless(FirRequest(LOWPASS), any_gain=True, effort=0.02, bits=4)


@pytest.mark.parametrize("effort", [0, -1, float("nan"), float("inf")])
def test_bad_effort_is_refused(effort):
    with pytest.raises(InputError, match="effort"):
        design_multiplierless(FirRequest(LOWPASS), any_gain=True, effort=effort)


@pytest.mark.parametrize(
    "asked",
    [
        FirRequest(LOWPASS, phase="minimum"),
        FirRequest(LOWPASS, method="kaiser"),
        FirRequest(length=21, cutoff=0.3),
        FirRequest(Mask.from_edges(0.2, 0.207, 1, 40)),
    ],
)
def test_falls_back_on_plain_quantising(asked):
    assert design_multiplierless(asked, any_gain=False).taps == design_quantised(asked).taps


def test_is_repeatable():
    first, second = (design_multiplierless(FirRequest(LOWPASS), any_gain=True, effort=0.02) for _ in range(2))
    assert first == second


@pytest.mark.parametrize(
    ("name", "effort"), [("G1", 0.3), ("S2b", 0.05), *(pytest.param(n, 1, marks=pytest.mark.slow) for n in PUBLISHED)]
)
def test_matches_best_known(name, effort):
    mask, known = PUBLISHED[name]
    taps = design_multiplierless(FirRequest(mask), any_gain=True, effort=effort)
    assert_meets(FirRequest(mask), taps)
    assert count_adders(taps) <= known
