import numpy as np
import pytest

from hdlgen.errors import InputError
from hdlgen.fixed.samples import Change
from hdlgen.verify import HardwareError, simulate
from tests.verify.reference import Reference


@pytest.mark.parametrize("stalls", [False, True])
def test_samples_and_changes_go_through(stalls):
    changes = [Change(3, "scale", 1), Change(6, "tap", 2)]
    output = simulate(Reference(), [1, -2, 3, 10, 20, 30, -512, 0, 511], changes=changes, stalls=stalls)
    assert output.values[:, 0].tolist() == [5, -10, 15, 13, 14, 39, -492, 40, 571]
    assert output.user.tolist() == [0, 1, 0, 0, 0, 0, 1, 0, 0]


@pytest.mark.parametrize("bits", [52, 56, 60, 64])
def test_wide_complex_lanes_keep_their_order(bits):
    top = 1 << bits - 1
    values = [[-top + row, top - 1 - row] for row in range(6)]
    output = simulate(Reference(bits=bits, complex=True, lanes=2), values)
    assert output.values.tolist() == [[5 * real, 5 * imaginary] for real, imaginary in values]


def test_the_output_is_the_hardware_s_and_not_the_model_s():
    assert simulate(Reference(edits=(("now * scale", "now"),)), [1, 2, 3]).values[:, 0].tolist() == [1, 2, 3]


def test_no_input_gives_no_output():
    assert simulate(Reference(), []).values.shape == (0, 1)


def test_a_lost_sample_is_an_error():
    with pytest.raises(HardwareError, match="missing output"):
        simulate(Reference(edits=(("m_axis_tvalid <= 1;", "m_axis_tvalid <= place != 2;"),)), [1, 2, 3])


@pytest.mark.parametrize(
    ("values", "changes", "message"),
    [
        ([1, 2], [], "multiple of 3"),
        ([1, 2, 512], [], "holds -512 to 511"),
        ([1, 2, 0.5], [], "not all whole numbers"),
        (np.zeros((3, 2), int), [], "their shape is"),
        ([1, 2, np.inf], [], "not all whole numbers"),
        ([1, 2, None], [], "not numbers"),
        ([[1], [2], [3, 4]], [], "rows differ"),
        ([1, 2, 3], [Change(0, "gain", 1)], "scale, tap"),
        ([1, 2, 3], [Change(1, "tap", 1)], "multiple of 3 from 0 to 3"),
    ],
)
def test_bad_input_is_refused_with_a_remedy(values, changes, message):
    with pytest.raises(InputError, match=message):
        simulate(Reference(), values, changes=changes)
