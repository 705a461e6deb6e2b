from dataclasses import replace
from fractions import Fraction

import numpy as np
import pytest
from scipy import signal

from hdlgen.errors import InputError, UnmetError
from hdlgen.fixed.formats import Format
from hdlgen.fixed.narrowing import Wanted
from hdlgen.plan.budget import Budget
from hdlgen.plan.targets import TARGETS
from hdlgen.stages.base import Place, Setting
from hdlgen.stages.common.estimates import estimate_cells
from hdlgen.stages.iir.allpass import design_allpass
from tests.hardware import assert_verified

RATE = 48_000
PLACE = Place(Budget(TARGETS["up5k"], Fraction(RATE), Fraction(RATE)), 16, False, 16)


def realised(design):
    source = Format(16, 15)
    return design.realise(Setting(PLACE.budget, source, source.range, Wanted(18, 15), first=True))


@pytest.mark.parametrize(
    ("band", "rejection", "products"),
    [((300, 3400), 60, 6), ((2400, 21_600), 50, 3), ((20, 20_000), 80, 15), ((11_000, 13_000), 20, 0)],
)
def test_the_quantised_rows_reject_the_image(band, rejection, products):
    design = design_allpass(PLACE, band, rejection)
    manifest, hz = realised(design).manifest, np.geomspace(*band, 20_000)
    real, imaginary = (signal.sosfreqz(manifest[key], hz, fs=RATE)[1] for key in ("sos", "sos_imag"))
    np.testing.assert_allclose(design.response(hz), real + 1j * imaginary, atol=1e-9)
    np.testing.assert_allclose(np.abs([real, imaginary]), 1, atol=1e-9)
    assert (np.abs(real - 1j * imaginary) <= np.abs(real + 1j * imaginary) * 10 ** (-rejection / 20)).all()
    assert sum(node.exact for node in design.network.nodes) == products


@pytest.mark.parametrize("band", [(300, 3400), (1500, 22_500)])
def test_a_cosine_gives_a_phasor_that_turns_forwards(band):
    design = design_allpass(PLACE, band, 60)
    stage = realised(design)
    turns = 2 * np.pi * 2000 / RATE * np.arange(design.memory + 200)
    values = stage.run(np.rint(30_000 * np.cos(turns)).astype(np.int64)[:, None], ()).values
    due = 30_000 * np.exp(1j * turns) * design.response(np.array([2000.0])) / 2
    assert np.abs(values @ [1, 1j] - due)[-200:].max() < 30_000 * 1e-3 + 3
    assert np.abs(due).min() > 29_999
    for trial in stage.trials():
        assert all(finding.ok for finding in trial.judge(stage.run(trial.values, ())))


def test_a_faster_clock_costs_fewer_cells_and_a_slower_one_cannot_be_had():
    design = design_allpass(PLACE, (300, 3400), 60)
    budgets = (replace(PLACE.budget, clock=Fraction(24e6)), PLACE.budget, replace(PLACE.budget, instants=2))
    fast, plain, slow = (estimate_cells(design, replace(PLACE, budget=budget)) for budget in budgets)
    assert 0 < fast < plain < slow == np.inf


def test_refusals():
    with pytest.raises(InputError, match=r"passband: .*0 Hz"):
        design_allpass(PLACE, (0, 3000), 40)
    with pytest.raises(InputError, match="complex already"):
        design_allpass(replace(PLACE, complex=True), (300, 3000), 40)
    with pytest.raises(UnmetError, match="image_rejection_db"):
        design_allpass(PLACE, (1e-7, 23_000), 100)


@pytest.mark.parametrize(
    ("band", "clocks"),
    [
        ([3000, 9000], 1),
        ([4000, 20_000], 26),
        *(
            pytest.param(band, clocks, marks=pytest.mark.slow)
            for band in ([3000, 9000], [4000, 20_000], [11_900, 12_100], [5000, 5100])
            for clocks in (2, 15, 30, 200)
        ),
    ],
)
def test_the_hardware_is_the_model(band, clocks):
    stage = {"kind": "analytic", "method": "allpass", "passband": band, "image_rejection_db": 38}
    assert_verified({"sample_rate": RATE, "clock": 2 * RATE * clocks, "channels": 2, "stage": [stage]})
