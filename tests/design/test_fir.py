import numpy as np
import pm_remez
import pytest
from scipy import signal

from hdlgen.design.fir import Designer, shortest
from hdlgen.design.length import estimate_length
from hdlgen.design.mask import Band, Mask
from hdlgen.design.request import FirRequest
from hdlgen.errors import InputError, UnmetError
from tests.masks import meets, worst_on_grid

LOWPASS = Mask.from_edges(0.2, 0.3, 0.1, 60)
HIGHPASS = Mask.from_edges(0.6, 0.5, 0.5, 50)
SHAPES = {
    "lowpass": LOWPASS,
    "highpass": HIGHPASS,
    "bandpass": Mask.from_edges((0.3, 0.5), (0.2, 0.65), 0.2, 50),
    "bandstop": Mask.from_edges((0.2, 0.7), (0.35, 0.55), 0.2, 45),
    "multiband": Mask((Band(0, 0.1, 2, 0.02), Band(0.25, 0.4, 0, 0.003), Band(0.55, 0.8, 0.5, 0.01))),
    "droop": Mask(Mask.from_edges(0.4, 0.6, 0.1, 50).bands, through=lambda f: np.sinc(f / 2) ** 4),
}


def peer(mask, length, symmetry="even"):
    edges = [edge for band in mask.bands for edge in (band.low, band.high)]
    gains, weights = [band.gain for band in mask.bands], [1 / band.deviation for band in mask.bands]
    return pm_remez.remez(length, edges, gains, weight=weights, fs=2, symmetry=symmetry)


@pytest.mark.parametrize("method", ["equiripple", "least_squares", "frequency_sampling", "kaiser", "blackman"])
@pytest.mark.parametrize("shape", SHAPES)
def test_every_method_meets_every_shape_with_mirrored_taps(method, shape):
    taps = shortest(FirRequest(SHAPES[shape], method))
    assert meets(SHAPES[shape], taps)
    assert np.array_equal(taps, taps[::-1])


@pytest.mark.parametrize("seed", range(8))
def test_no_shorter_filter_meets_the_mask(seed):
    random = np.random.default_rng(seed)
    edge = random.uniform(0.05, 0.7)
    mask = Mask.from_edges(edge, edge + random.uniform(0.02, 0.2), 10 ** random.uniform(-2, 0), random.uniform(30, 100))
    taps = shortest(FirRequest(mask))
    assert meets(mask, taps)
    assert min(peer(mask, len(taps) - fewer).weighted_error for fewer in (1, 2)) > 1
    assert estimate_length(mask) == pytest.approx(len(taps), rel=0.12, abs=3)


@pytest.mark.parametrize(("length", "symmetry"), [(61, "even"), (62, "even"), (61, "odd"), (62, "odd")])
def test_all_four_types_equal_pm_remez(length, symmetry):
    width = 6 / length
    mask = Mask.from_edges((0.3, 0.6), (0.3 - width, 0.6 + width), 0.5, 50)
    taps = shortest(FirRequest(mask, length=length, symmetry=symmetry))
    expected = np.array(peer(mask, length, symmetry).impulse_response)
    np.testing.assert_allclose(taps, expected * np.sign(expected @ taps), atol=1e-5)
    assert np.array_equal(taps[::-1], taps if symmetry == "even" else -taps)


@pytest.mark.parametrize("method", ["equiripple", "least_squares", "kaiser"])
def test_odd_symmetry_has_the_sign_of_a_textbook_hilbert_transformer(method):
    mask = Mask((Band(0, 0.01, 0, 0.01), Band(0.15, 0.85, 1, 0.01), Band(0.99, 1, 0, 0.01)))
    taps = shortest(FirRequest(mask, method, symmetry="odd"))
    response = signal.freqz(taps, worN=[0.5], fs=2)[1][0] * np.exp(0.25j * np.pi * (len(taps) - 1))
    assert response == pytest.approx(-1j, abs=0.01)


def test_a_long_filter_reaches_the_error_that_pm_remez_does():
    mask = Mask.from_edges(0.3, 0.31, 0.5, 50)
    expected = peer(mask, 601).weighted_error
    assert worst_on_grid(mask, shortest(FirRequest(mask, length=601)), 1 << 17) == pytest.approx(expected, rel=2e-3)


def test_unequal_transitions_hide_no_peak():
    mask = Mask.from_edges((0.3, 0.5), (0.27, 0.7), 0.1, 60)
    taps = shortest(FirRequest(mask))
    assert meets(mask, taps)
    assert not meets(mask, peer(mask, len(taps)).impulse_response)


def test_a_long_deep_filter_with_very_unequal_gaps():
    mask = Mask((Band.stopping(0, 0.54, 80), Band.passing(0.56, 0.69, 0.02), Band.stopping(0.83, 1, 137)))
    taps = shortest(FirRequest(mask))
    assert meets(mask, taps)
    assert len(taps) < 460


def test_the_band_that_kills_scipy_and_masks_too_easy_for_it():
    narrow = Mask((Band(0.1, 0.10115, 1, 0.01),))
    assert shortest(FirRequest(narrow)) == pytest.approx([1])
    for mask, length in ((narrow, 101), (Mask.from_edges(0.1, 0.9, 1, 20), 301)):
        taps = shortest(FirRequest(mask, length=length))
        assert len(taps) == length
        assert meets(mask, taps)


def test_a_hundred_stop_bands_with_gaps_save_taps():
    stops = tuple(Band.stopping(k / 100 - 0.001, min(k / 100 + 0.001, 1), 60) for k in range(1, 101))
    mask = Mask((Band.passing(0, 0.001, 0.5), *stops))
    taps = shortest(FirRequest(mask))
    assert meets(mask, taps)
    assert len(taps) < len(shortest(FirRequest(Mask.from_edges(0.001, 0.009, 0.5, 60))))


def test_stop_bands_may_touch_and_overlap():
    stops = (Band.stopping(0.25, 0.4, 20), Band.stopping(0.4, 1, 50), Band.stopping(0.6, 0.7, 90))
    mask = Mask((Band.passing(0, 0.2, 0.1), *stops))
    assert 0.7 < worst_on_grid(mask, shortest(FirRequest(mask))) <= 1


def test_two_hundred_decibels():
    mask = Mask.from_edges(0.2, 0.4, 0.01, 200)
    assert worst_on_grid(mask, shortest(FirRequest(mask))) < 1.0001


def test_kaiser_low_pass_from_the_textbook():
    design = Designer(FirRequest(Mask((Band(0, 0.4, 1, 0.01), Band(0.8, 1, 0, 0.01))), "kaiser")).first()
    np.testing.assert_allclose(design.taps[6:], [0.6, 0.29097, -0.07963, -0.04292, 0.03772, 0, -0.00747], atol=6e-6)
    assert "3.3953" in design.notes[0]


def test_kaiser_makes_up_what_the_formula_lacks():
    mask = Mask.from_edges(0.2, 0.3, 0.1, 80)
    length, beta = signal.kaiserord(80, 0.1)
    assert not meets(mask, signal.firwin(length, 0.25, window=("kaiser", beta)))
    taps = shortest(FirRequest(mask, "kaiser"))
    assert meets(mask, taps)
    assert len(taps) <= length + 4


@pytest.mark.parametrize("window", ["rectangular", "bartlett", "hann", "hamming", "blackman", "kaiser"])
@pytest.mark.parametrize(
    ("response", "cutoff"), [("lowpass", 0.3), ("highpass", 0.3), ("bandpass", (0.2, 0.5)), ("bandstop", (0.2, 0.5))]
)
def test_windows_equal_firwin(window, response, cutoff):
    beta = 5.0 if window == "kaiser" else None
    taps = shortest(FirRequest(length=31, cutoff=cutoff, response=response, window=window, beta=beta, gain=-2))
    named = {"rectangular": "boxcar", "kaiser": ("kaiser", 5.0)}.get(window, window)
    np.testing.assert_allclose(taps, -2 * signal.firwin(31, cutoff, window=named, pass_zero=response), atol=1e-14)


@pytest.mark.parametrize("length", [61, 451])
def test_least_squares_equals_firls(length):
    stop = 0.2 + 7 / length
    mask = Mask((Band(0, 0.2, 1, 0.05), Band(stop, 1, 0, 0.02)))
    expected = signal.firls(length, [0, 0.2, stop, 1], [1, 1, 0, 0], weight=[0.05**-2, 0.02**-2], fs=2)
    np.testing.assert_allclose(shortest(FirRequest(mask, "least_squares", length)), expected, atol=1e-5)


def test_frequency_sampling_is_exact_at_the_samples_in_the_bands():
    taps = shortest(FirRequest(LOWPASS, "frequency_sampling"))
    samples, frequencies = np.abs(np.fft.rfft(taps)), 2 * np.fft.rfftfreq(len(taps))
    np.testing.assert_allclose(samples[frequencies <= 0.2], 1, atol=1e-9)
    np.testing.assert_allclose(samples[frequencies >= 0.3], 0, atol=1e-9)
    brick = shortest(FirRequest(method="frequency_sampling", length=9, cutoff=0.5))
    np.testing.assert_allclose(np.abs(np.fft.rfft(brick)), [1, 1, 1, 0, 0], atol=1e-12)


@pytest.mark.parametrize("method", ["equiripple", "least_squares", "kaiser"])
@pytest.mark.parametrize(("bands", "edges"), [(2, (0.4, 0.58)), (2, (0.6, 0.4)), (3, (0.25, 0.42)), (4, (0.17, 0.33))])
def test_mth_band_filters_have_exact_zeros_and_centre(method, bands, edges):
    mask = Mask.from_edges(*edges, 0.1, 55)
    taps = shortest(FirRequest(mask, method, nyquist=bands))
    assert meets(mask, taps)
    assert taps[len(taps) // 2] == 1 / bands
    assert np.count_nonzero(taps[len(taps) // 2 % bands :: bands]) == 1


def test_long_mth_band_least_squares():
    mask = Mask.from_edges(0.49, 0.51, 0.1, 55)
    taps = shortest(FirRequest(mask, "least_squares", 451, nyquist=2))
    assert meets(mask, taps)
    assert np.count_nonzero(taps[1::2]) == 1


@pytest.mark.parametrize("shape", SHAPES)
def test_minimum_phase_is_shorter_with_its_zeros_inside(shape):
    taps = shortest(FirRequest(SHAPES[shape], phase="minimum"))
    assert meets(SHAPES[shape], taps)
    assert len(taps) < len(shortest(FirRequest(SHAPES[shape])))
    assert np.abs(np.roots(taps)).max() < 1 + 1e-6


def test_minimum_phase_of_a_window_design_keeps_its_magnitude():
    taps = shortest(FirRequest(length=31, cutoff=0.3, phase="minimum"))
    expected = np.abs(np.fft.rfft(signal.firwin(31, 0.3), 512))
    np.testing.assert_allclose(np.abs(np.fft.rfft(taps, 512)), expected, atol=1e-4)
    assert np.abs(taps).argmax() < 8


def test_a_pinned_length_that_misses_says_by_how_much_and_what_would_do():
    with pytest.raises(UnmetError, match=r"length: with 41 taps .* dB short of the 60 dB") as raised:
        shortest(FirRequest(LOWPASS, length=41))
    assert raised.value.remedy.startswith(f"{len(shortest(FirRequest(LOWPASS)))} taps")


@pytest.mark.parametrize("how", [{"mask": HIGHPASS}, {"cutoff": 0.5, "response": "highpass"}])
def test_an_even_length_high_pass_is_refused_naming_its_neighbours(how):
    with pytest.raises(InputError, match="127 or 129"):
        shortest(FirRequest(length=128, **how))


@pytest.mark.parametrize(
    ("how", "key"),
    [
        ({"mask": Mask.from_edges(0.2, 0.20001, 0.1, 60)}, "stopband"),
        ({"mask": Mask.from_edges(0.2, 0.3, 0.1, 400)}, "attenuation_db"),
        ({"mask": Mask.from_edges(0.2, 0.3, 1e-15, 40)}, "ripple_db"),
        ({"mask": LOWPASS, "method": "rectangular"}, "method"),
        ({"mask": LOWPASS, "nyquist": 2}, "nyquist"),
        ({"mask": Mask(LOWPASS.bands, through=lambda f: np.sinc(10 * f))}, "passband"),
    ],
)
def test_hopeless_requests_are_refused(how, key):
    with pytest.raises(UnmetError) as raised:
        shortest(FirRequest(**how))
    assert raised.value.key == key


@pytest.mark.parametrize(
    ("how", "key"),
    [
        ({}, "passband"),
        ({"mask": LOWPASS, "method": "remez"}, "method"),
        ({"mask": LOWPASS, "length": 0}, "length"),
        ({"mask": LOWPASS, "length": 10**9}, "length"),
        ({"mask": LOWPASS, "symmetry": "odd"}, "symmetry"),
        ({"mask": LOWPASS, "method": "hann", "beta": 3}, "beta"),
        ({"mask": LOWPASS, "method": "least_squares", "window": "hann"}, "window"),
        ({"mask": LOWPASS, "gain": 0}, "gain"),
        ({"mask": LOWPASS, "phase": "minimum", "nyquist": 4}, "nyquist"),
        ({"mask": LOWPASS, "length": 80, "nyquist": 4}, "length"),
        ({"mask": Mask((Band(0, 0.5, 1, 0.1), Band(0.5, 1, 0, 0.1)))}, "bands"),
        ({"mask": Mask((Band(0, 0.5, 0, 0.1),))}, "bands"),
        ({"cutoff": 0.3}, "length"),
        ({"cutoff": 1.0, "length": 9}, "cutoff"),
        ({"cutoff": 0.3, "length": 9, "response": "bandpass"}, "cutoff"),
        ({"cutoff": 0.3, "length": 9, "window": "kaiser"}, "beta"),
        ({"cutoff": 0.3, "length": 9, "method": "equiripple"}, "method"),
        ({"cutoff": 0.3, "length": 2, "window": "hann"}, "length"),
    ],
)
def test_bad_requests_name_their_key(how, key):
    with pytest.raises(InputError) as raised:
        shortest(FirRequest(**how))
    assert raised.value.key == key
    assert raised.value.remedy
