import re
from dataclasses import replace

import numpy as np
import pytest

from hdlgen.design.fir import shortest
from hdlgen.design.mask import Band, Mask
from hdlgen.design.request import FirRequest
from hdlgen.errors import UnmetError
from hdlgen.fixed.quantise import default_price, design_quantised
from tests.masks import meets

LOWPASS = Mask.from_edges(0.2, 0.3, 0.1, 60)
REQUESTS = {
    "lowpass": FirRequest(LOWPASS),
    "inverted and loud": FirRequest(LOWPASS, gain=-300.0),
    "bandstop": FirRequest(Mask.from_edges((0.2, 0.7), (0.35, 0.55), 0.2, 75)),
    "hilbert": FirRequest(Mask((Band(0.1, 0.9, 1, 0.002),)), symmetry="odd"),
    "droop": FirRequest(Mask(Mask.from_edges(0.4, 0.6, 0.1, 50).bands, through=lambda f: np.sinc(f / 2) ** 4)),
    "kaiser": FirRequest(LOWPASS, "kaiser"),
    "minimum": FirRequest(Mask.from_edges(0.2, 0.35, 0.2, 50), phase="minimum"),
    "third band": FirRequest(Mask.from_edges(0.25, 0.42, 0.1, 55), nyquist=3),
    "one tap": FirRequest(Mask((Band(0, 1, 1, 0.01),))),
}


def rounding_bits(mask, taps):
    frac = next(frac for frac in range(48) if meets(mask, np.rint(taps * 2.0**frac) / 2.0**frac))
    return int(np.abs(np.rint(taps * 2.0**frac)).max()).bit_length() + 1


@pytest.mark.parametrize("any_gain", [False, True])
@pytest.mark.parametrize("name", REQUESTS)
def test_the_integers_meet_the_mask_and_keep_their_symmetry(name, any_gain):
    request = REQUESTS[name]
    found = design_quantised(request, any_gain=any_gain)
    assert meets(request.mask, np.array(found.taps) / 2.0**found.frac / found.gain / request.gain)
    assert 0.5 < found.gain <= 1 if any_gain else found.gain == 1
    assert found.values @ found.ideal == pytest.approx(found.values @ found.values, rel=0.01)
    if request.phase == "linear":
        assert found.taps[::-1] == tuple(-tap if request.odd else tap for tap in found.taps)


def test_the_search_saves_a_bit_on_average_at_the_same_length():
    random, saved = np.random.default_rng(5), []
    for _ in range(8):
        edge = random.uniform(0.1, 0.7)
        mask = Mask.from_edges(edge, edge + random.uniform(0.06, 0.2), 0.2, random.uniform(40, 90))
        taps = shortest(FirRequest(mask))
        found = design_quantised(FirRequest(mask, length=len(taps)))
        assert meets(mask, found.values)
        saved.append(rounding_bits(mask, taps) - found.bits)
    assert min(saved) >= 0
    assert np.mean(saved) >= 1


def test_the_price_decides_whether_taps_are_traded_for_bits():
    request = FirRequest(Mask.from_edges(0.2, 0.28, 0.1, 70))
    flat = design_quantised(request, price=lambda products, bits: products)
    traded = design_quantised(request)
    assert len(flat.taps) == len(shortest(request)) < len(traded.taps)
    assert default_price((len(traded.taps) + 1) // 2, traded.bits) < default_price((len(flat.taps) + 1) // 2, flat.bits)
    assert traded == design_quantised(request)


@pytest.mark.parametrize("how", [{"nyquist": 2}, {}])
def test_a_half_band_keeps_its_zeros_and_its_half_and_is_found_unasked(how):
    mask = Mask((Band(0, 0.42, 1, 1e-3), Band(0.58, 1, 0, 1e-3)))
    found = design_quantised(FirRequest(mask, **how), any_gain=bool(how))
    middle = len(found.taps) // 2
    assert meets(mask, found.values)
    assert found.values[middle] == 0.5
    assert np.count_nonzero(found.taps[middle % 2 :: 2]) == 1


@pytest.mark.parametrize(("key", "too_few"), [("bits", 6), ("frac", 5)])
@pytest.mark.parametrize("length", [None, 61])
def test_a_pinned_word_that_misses_names_one_that_works(key, too_few, length):
    request = FirRequest(LOWPASS, length=length)
    with pytest.raises(UnmetError, match=rf"coefficient_{key}: .* dB short of") as raised:
        design_quantised(request, **{key: too_few})
    enough = int(re.search(rf"coefficient_{key} = (\d+)", raised.value.remedy)[1])
    found = design_quantised(request, **{key: enough})
    assert meets(LOWPASS, found.values)
    assert getattr(found, key) == enough


def test_a_roomy_pinned_word_gets_plain_rounding():
    request = FirRequest(LOWPASS, length=71)
    found = design_quantised(request, bits=24, frac=22)
    assert found.taps == tuple(np.rint(shortest(request) * 2**22))
    with pytest.raises(UnmetError, match="does not fit in 12 bits"):
        design_quantised(request, bits=12, frac=22)


def test_a_cutoff_design_gets_the_default_accuracy():
    request = FirRequest(length=45, cutoff=0.3)
    for found in (design_quantised(request), design_quantised(request, any_gain=True)):
        assert np.abs(np.fft.rfft(found.values / found.gain - shortest(request), 4096)).max() <= 1.01e-4
    assert design_quantised(replace(request, gain=4.0)).taps == design_quantised(request).taps


def test_a_filter_long_enough_to_be_searched_in_blocks():
    request = FirRequest(Mask.from_edges(0.6, 0.6025, 0.5, 70), length=2101)
    found = design_quantised(request)
    assert meets(request.mask, found.values)
    assert found.bits < rounding_bits(request.mask, shortest(request))
