"""Analog filters: against SciPy before rounding, and as netlists in ngspice after it."""

import shutil
import subprocess

import numpy as np
import pytest
from scipy import signal

from hdlgen import UnmetError
from hdlgen.analog.design import design_filter
from hdlgen.analog.mask import AnalogMask
from hdlgen.analog.netlist import placed_parts, spice_deck
from hdlgen.analog.sections import prototype, sections_of
from hdlgen.analog.series import Stock, between, nearest

SHAPES = {
    "lowpass": ((1e3,), (12e3,)),
    "highpass": ((300,), (20,)),
    "bandpass": ((900, 1100), (250, 4000)),
    "wide bandpass": ((300, 3400), (20, 50e3)),
    "bandstop": ((25, 100), (48, 52)),
    "wide bandstop": ((100, 10e3), (750, 1300)),
}
needs_ngspice = pytest.mark.skipif(not shutil.which("ngspice"), reason="ngspice is not installed")


def simulated(built, folder):
    """Frequencies, and the level in dB that ngspice gives the deck as it is written."""
    (folder / "filter.cir").write_text(spice_deck(built))
    done = subprocess.run(["ngspice", "-n", "-b", "filter.cir"], cwd=folder, capture_output=True, text=True, check=True)
    rows = [line.split() for line in done.stdout.splitlines() if line[:1].isdigit() and "\t" in line]
    assert len(rows) > 400
    return np.array(rows, float)[:, 1:3].T


def assert_spice_meets(built, folder):
    mask, (hz, levels) = built.mask, simulated(built, folder)
    size, modelled = 10 ** (levels / 20), np.abs(built.response(hz))
    np.testing.assert_allclose(size, modelled, rtol=2e-3, atol=1e-7)
    passing, stopping = (
        _inside(hz, edges, other) for edges, other in ((mask.passband, mask.stopband), (mask.stopband, mask.passband))
    )
    assert np.ptp(levels[passing]) <= mask.ripple_db + 1e-3
    assert levels[stopping].max(initial=-np.inf) - levels[passing].max() <= -mask.attenuation_db + 1e-2
    assert abs(levels[passing].mean()) <= 0.6 + mask.ripple_db


def _inside(hz, edges, other):
    if len(edges) == 1:
        return hz <= edges[0] if edges < other else hz >= edges[0]
    return (edges[0] <= hz) & (hz <= edges[1]) if other[0] < edges[0] else (hz <= edges[0]) | (hz >= edges[1])


@needs_ngspice
@pytest.mark.parametrize("family", ["butterworth", "chebyshev", "bessel"])
@pytest.mark.parametrize("shape", SHAPES)
def test_the_netlist_meets_the_mask_in_ngspice(shape, family, tmp_path):
    built = design_filter(AnalogMask(*SHAPES[shape], 1.5, 40), family, Stock())
    assert built.mask.shape == shape.split()[-1]
    assert_spice_meets(built, tmp_path)


@needs_ngspice
def test_a_very_wide_band_stop_makes_up_its_loss_on_the_way(tmp_path):
    assert_spice_meets(design_filter(AnalogMask((1, 4000), (6, 700), 1, 54), None, Stock()), tmp_path)


def random_mask(rng):
    centre, ratio, width = 10 ** rng.uniform(1, 5.5), rng.uniform(1.6, 12), 10 ** rng.uniform(-1.2, 1.3)

    def pair(width):
        upper = np.hypot(1, width / 2) + width / 2
        return centre / upper * rng.uniform(0.995, 1.005), centre * upper

    edges = ((centre,), (centre * ratio,)) if rng.random() < 0.4 else (pair(width), pair(width * ratio))
    return AnalogMask(*edges[:: rng.choice([1, -1])], rng.choice([0.2, 0.5, 1, 3]), rng.uniform(15, 60))


@needs_ngspice
@pytest.mark.parametrize("seed", [*range(4), *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 100))])
def test_a_random_mask(seed, tmp_path):
    assert_spice_meets(design_filter(random_mask(np.random.default_rng(seed)), None, Stock()), tmp_path)


@pytest.mark.parametrize("shape", SHAPES)
@pytest.mark.parametrize("order", [1, 2, 5])
def test_the_sections_hold_scipys_poles(shape, order):
    mask = AnalogMask(*SHAPES[shape], 1, 40)
    upper = np.hypot(mask.centre, mask.width / 2) + mask.width / 2
    edges = mask.passband[0] if len(mask.passband) == 1 else np.array([mask.centre**2 / upper, upper])
    expected = signal.cheby1(order, 1, 2 * np.pi * edges, mask.shape, analog=True, output="zpk")[1]
    sections = sections_of(prototype("chebyshev", order, 1), mask)
    polynomials = ([1, each.omega / each.q, each.omega**2] if each.q else [1, each.omega] for each in sections)
    poles = np.concatenate([np.roots(each) for each in polynomials])
    np.testing.assert_allclose(np.poly(poles), np.poly(expected), rtol=1e-9)


@pytest.mark.parametrize(("family", "least"), [("butterworth", signal.buttord), ("chebyshev", signal.cheb1ord)])
def test_rounding_costs_no_order(family, least):
    built = design_filter(AnalogMask((3400,), (12e3,), 0.5, 70), family, Stock())
    assert built.order == least(3400, 12e3, 0.5, 70, analog=True)[0]


def test_bessel_keeps_its_delay_flat():
    built = design_filter(AnalogMask((1e3,), (8e3,), 3, 50), "bessel", Stock())
    delays = np.diff(np.unwrap(np.angle(built.response(np.linspace(0, 700, 50)))))
    assert np.ptp(delays) < 0.01 * abs(delays.mean())


def test_the_series_are_the_standards():
    assert between(1, 9.9, "E6").tolist() == [1, 1.5, 2.2, 3.3, 4.7, 6.8]
    assert between(4600, 5200, "E96").tolist() == [4640, 4750, 4870, 4990, 5110]
    assert nearest([9.19, 9.6, 2.85e-9], "E192").tolist() == [9.2, 9.65, 2.84e-9]


def test_every_part_is_in_its_series():
    built = design_filter(AnalogMask(*SHAPES["bandstop"], 1.5, 30), None, Stock("E24", "E6"))
    for kind, series in (("R", "E24"), ("C", "E6")):
        values = {part.value for part in placed_parts(built) if part.name[0] == kind}
        assert values and values <= set(between(1e-12, 1e7, series))


def test_the_check_sees_a_wrong_filter():
    built = design_filter(AnalogMask((1e3,), (4e3,), 0.5, 40), None, Stock())
    assert built.check.ok
    assert not built.mask.check(lambda hz: built.response(hz * 1.3)).ok
    assert not built.mask.check(lambda hz: built.response(hz / 1.5)).ok


def test_coarse_parts_that_miss_are_refused():
    with pytest.raises(UnmetError, match=r"no values from E6.*--resistors E192"):
        design_filter(AnalogMask((1e3,), (1.6e3,), 0.01, 60), "chebyshev", Stock("E6", "E6"))
