import numpy as np
import pytest
from scipy.signal import upfirdn

from hdlgen.fixed.fir import FirFilter, TapSet
from hdlgen.fixed.formats import Range
from hdlgen.model import fir as model

SAMPLES = Range.of_bits(16)


def convolve(values, *arguments):
    return np.concatenate(list(model.convolve(np.array_split(values, 4), *arguments)))


@pytest.mark.parametrize(("up", "down"), [(1, 1), (1, 4), (4, 1), (3, 2), (2, 3), (4, 6), (20, 1), (1, 50)])
@pytest.mark.parametrize("channels", [1, 3])
@pytest.mark.parametrize("rounds", [41, 9001])
def test_complex_taps_on_complex_channels_equal_upfirdn(up, down, channels, rounds):
    rng = np.random.default_rng(up * down)
    real, imag = rng.integers(-999, 999, (2, 13))
    values = rng.integers(-32768, 32768, (rounds * channels, 2))
    fir = FirFilter((TapSet(tuple(real.tolist()), tuple(imag.tolist())),), 0, up, down)
    result = convolve(values, SAMPLES, fir, channels) @ [1, 1j]
    owed = -(-rounds * up // down)
    assert len(result) == owed * channels
    for channel in range(channels):
        expected = upfirdn(real + 1j * imag, np.append(values[channel::channels] @ [1, 1j], 0), up, down)
        assert np.array_equal(result[channel::channels], expected[:owed])


@pytest.mark.parametrize(("sample_bits", "tap_bits"), [(26, 24), (32, 26), (64, 48)])
def test_wide_words_lose_nothing(sample_bits, tap_bits):
    span = Range.of_bits(sample_bits)
    taps = ((1 << tap_bits - 1) - 1, -(1 << tap_bits - 1), 3)
    samples = [span.high, span.low, span.high, span.low + 1, 1]
    values = np.array(samples, np.int64 if sample_bits < 63 else object)[:, None]
    expected = [sum(tap * samples[n - k] for k, tap in enumerate(taps) if k <= n) for n in range(5)]
    assert convolve(values, span, FirFilter((TapSet(taps),), 0), 1)[:, 0].tolist() == expected


def test_a_part_of_a_round_of_channels_owes_its_part():
    fir = FirFilter((TapSet((1, 10)),), 0, up=2)
    assert convolve(np.array([[1], [2], [3]]), SAMPLES, fir, 2)[:, 0].tolist() == [1, 2, 10, 20, 3]


def test_the_output_range_is_reached_and_never_passed():
    fir = FirFilter((TapSet((3, -5, 7)),), 0)
    span = Range.of_bits(3)
    every = np.array(np.meshgrid(*[range(-4, 4)] * 3)).reshape(3, -1).T.reshape(-1, 1)
    result = convolve(every, span, fir, 1)
    assert fir.output_range(span, 1) == Range(result.min(), result.max())
