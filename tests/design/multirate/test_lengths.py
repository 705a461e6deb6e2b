"""The estimates, against filters that are really designed."""

from fractions import Fraction

import numpy as np
import pytest

from hdlgen.design.fir import shortest
from hdlgen.design.mask import Mask
from hdlgen.design.multirate.conversion import Conversion, Step
from hdlgen.design.multirate.lengths import Lengths
from hdlgen.design.multirate.step_masks import StepMask
from hdlgen.design.request import FirRequest

# From 48 Hz down to 1 Hz.
BY_48 = Conversion(Fraction(48), 1, 48, Mask.from_edges(0.3 / 24, 0.7 / 24, 0.1, 80))
SHARP = Step("flat", Fraction(1), 2)


@pytest.mark.parametrize(("shape", "near", "spread"), [("loose", 4, 12), ("loose", 12, 4), ("half_band", 24, 2)])
def test_an_outer_step_is_about_as_long_as_estimated(shape, near, spread):
    step = Step(shape, Fraction(near), spread)
    estimate = Lengths(BY_48).taps(step, sharp=False)
    mask = StepMask(BY_48, step, int(estimate), (), (SHARP,)).mask(1.0)
    designed = shortest(FirRequest(mask, nyquist=2 if shape == "half_band" else None))
    assert len(designed) == pytest.approx(estimate, rel=0.25, abs=1)


def test_an_outer_step_need_not_care_between_images():
    mask = StepMask(BY_48, Step("loose", Fraction(12), 4), 12, (), (SHARP,)).mask(1.0)
    stopped = [any(b.low <= hz / 24 <= b.high for b in mask.bands if not b.passes) for hz in (6, 11.7, 12.3, 18, 24)]
    assert stopped == [False, True, True, False, True]


@pytest.mark.parametrize("spread", [4, 8, 12])
def test_a_cic_has_the_fewest_sections_that_stop_the_pass_band_s_first_image(spread):
    near = 48 / spread
    order = Lengths(BY_48).with_order(Step("cic", Fraction(48, spread), spread)).order
    each = 20 * np.log10(np.sin(np.pi * (near - 0.3) / 48) / np.sin(np.pi * 0.3 / 48))
    assert 80 <= order * each < 80 + 1.5 * each


def test_a_cropped_mask_keeps_its_edges_in_hertz():
    mask = Mask.from_edges(0.1, 0.2, 0.1, 60)
    assert [(band.low, band.high) for band in mask.up_to(0.5).bands] == [(0, 0.2), (0.4, 1)]
    assert [(band.low, band.high) for band in mask.up_to(2).bands] == [(0, 0.05), (0.1, 1)]
