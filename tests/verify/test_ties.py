import numpy as np
import pytest
from scipy.signal import upfirdn

from hdlgen.fixed.formats import Range
from hdlgen.verify.ties import endings, tie_inputs

LOPSIDED = [311, -905, 2771, 15503, 9110, -707, 201]
LONG = np.rint(np.sinc(np.arange(-40, 41) / 4.3) * np.hanning(81) * 7000).astype(int).tolist()


def test_the_endings_are_ties_and_whole_numbers_with_at_most_one_more_bit():
    assert sorted(endings(3)) == [0, 1, 2, 4, 5, 6, 8, 9, 10, 12, 13, 14]


@pytest.mark.parametrize(
    ("taps", "up", "down", "drop", "bits"),
    [
        (LOPSIDED, 1, 1, 15, 16),
        (LOPSIDED, 1, 3, 20, 16),
        (LONG, 1, 1, 15, 16),
        (LONG, 3, 2, 13, 12),
        ([3, 1], 1, 1, 1, 8),
    ],
)
def test_every_ending_is_reached_at_both_signs(taps, up, down, drop, bits):
    span = Range.of_bits(bits)
    signal = tie_inputs(taps, up, down, drop, span, np.random.default_rng(0), 50_000)
    sums = np.rint(upfirdn(taps, signal, up, down)).astype(np.int64)[: -(-len(signal) * up // down)]
    assert span.low <= signal.min() and signal.max() <= span.high
    for side in (sums[sums > 0], sums[sums < 0]):
        assert set(endings(drop)) <= set((side % (2 << drop)).tolist())


@pytest.mark.parametrize(("drop", "most"), [(0, 100), (40, 100), (15, 0), (15, 30)])
def test_it_keeps_to_its_length_and_gives_nothing_where_it_cannot_help(drop, most):
    signal = tie_inputs(LOPSIDED, 1, 1, drop, Range.of_bits(16), np.random.default_rng(0), most)
    assert len(signal) <= (most if drop == 15 else 0)
