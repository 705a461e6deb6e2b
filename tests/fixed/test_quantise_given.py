import numpy as np
import pytest
from scipy import signal

from hdlgen.design.mask import Mask
from hdlgen.errors import InputError, UnmetError
from hdlgen.fixed.quantise_given import quantise_given
from tests.masks import meets


def magnitude(taps):
    return np.abs(np.fft.fft(taps, 1 << 14))


@pytest.mark.parametrize(("taps", "frac"), [([1, 2, 1], 2), ([1], 0), ([0, 7, 0], 3), ([1, -1], 1), ([-32768, 5], 15)])
def test_integers_stay_and_their_point_puts_the_peak_near_one(taps, frac):
    found = quantise_given(taps)
    assert (found.taps, found.frac) == (tuple(taps), frac)
    assert f"coefficient_frac = {frac}" in found.notes[0]


def test_integers_with_a_pinned_word():
    found = quantise_given(np.array([3, -128]), bits=8, frac=-2)
    assert (found.taps, found.frac, found.bits, found.notes) == ((3, -128), -2, 8, ())
    with pytest.raises(UnmetError, match=r"128 does not fit in 8 bits\. 9 bits"):
        quantise_given([3, 128], bits=8)


@pytest.mark.parametrize("gain", [0.25, -1, 3, 0.1])
def test_gain_multiplies_integers_and_reals(gain):
    for taps in ([1, 2, 1], [0.25, 0.5, 0.25]):
        expected = np.array([0.25, 0.5, 0.25]) * gain
        np.testing.assert_allclose(quantise_given(taps, gain=gain).values, expected, atol=1e-4 * abs(gain))


@pytest.mark.parametrize("bits", [None, 2, 16])
def test_one_stays_one(bits):
    assert list(quantise_given([1.0], bits=bits).values) == [1.0]
    assert list(quantise_given([-1.0], bits=bits).values) == [-1.0]


def test_one_stays_one_beside_a_huge_tap():
    assert quantise_given([1.0, 65536.0]).values[0] == 1


def test_the_binary_point_is_chosen_after_rounding():
    found = quantise_given([0.25, 0.99999, 0.25], bits=16)
    assert (found.taps, found.frac) == ((4096, 16384, 4096), 14)
    assert quantise_given([0.25, -0.99999, 0.25], bits=16).taps == (8192, -32768, 8192)


@pytest.mark.parametrize("scale", [1, 1e-9, 1e6])
@pytest.mark.parametrize(("beta", "stop"), [(3, 0.34), (8, 0.39), (13, 0.44)])
def test_default_accuracy(scale, beta, stop):
    taps = signal.firwin(63, 0.3, window=("kaiser", beta)) * scale
    found = quantise_given(taps)
    stopped = slice(int(stop * 8192), 8193)
    assert magnitude(found.values - taps).max() <= 1e-4 * magnitude(taps).max()
    assert magnitude(found.values)[stopped].max() <= 10 ** (1 / 20) * magnitude(taps)[stopped].max()
    assert found.bits <= 15 + 1.3 * beta


def test_a_deep_stop_band_beside_a_shallow_one_is_kept():
    taps = signal.remez(81, [0, 0.2, 0.28, 0.55, 0.56, 1], [1, 0, 0], weight=[1, 1, 1000], fs=2)
    deep = slice(int(0.6 * 8192), 8193)
    assert magnitude(quantise_given(taps).values)[deep].max() <= 10 ** (1 / 20) * magnitude(taps)[deep].max()


@pytest.mark.parametrize("sign", [1, -1])
def test_nearly_mirrored_reals_come_out_mirrored(sign):
    found = quantise_given([2.5 / 8 + 1e-15, 0.9, sign * 0.9, sign * (2.5 / 8 - 1e-15), 0.0], frac=3)
    assert found.taps[:2] == (sign * found.taps[3], sign * found.taps[2])
    assert quantise_given([0.1, 0.2, 0.2, 0.1001], bits=16).taps[::3] == (13107, 13120)


def test_complex_taps_share_one_binary_point():
    taps = signal.firwin(31, 0.2) * np.exp(-0.7j * np.arange(31))
    assert magnitude(quantise_given(taps).values - taps).max() <= 1e-4 * magnitude(taps).max()
    found = quantise_given([0, 2, 0], imag=[-1, 0, 1])
    assert (found.taps, found.taps_imag, found.frac) == ((0, 2, 0), (-1, 0, 1), 2)


def test_a_mask_sets_the_word_or_refuses_the_taps():
    taps, mask = signal.firwin(63, 0.3), Mask.from_edges(0.2, 0.4, 0.2, 45)
    found = quantise_given(taps, mask=mask, gain=3)
    assert meets(mask, found.values / 3)
    assert found.bits < quantise_given(taps).bits
    with pytest.raises(UnmetError, match=r"coefficient_bits: .* bits meet the mask"):
        quantise_given(taps, mask=mask, bits=4)
    for missing in ([0.25, 0.5, 0.25], [1, 2, 1]):
        with pytest.raises(UnmetError, match="taps: they miss the mask"):
            quantise_given(missing, mask=mask)


@pytest.mark.parametrize("taps", [[], [0, 0], [0.0], [1.0, np.nan], [np.inf], [1e300], [1 << 60], [10**400, 0.5]])
def test_bad_taps_are_refused(taps):
    with pytest.raises(InputError) as raised:
        quantise_given(taps)
    assert raised.value.key == "taps"


def test_a_word_that_loses_every_tap_is_refused():
    with pytest.raises(UnmetError, match="coefficient_frac: every tap rounds to zero"):
        quantise_given([0.01, 0.02], frac=2)
