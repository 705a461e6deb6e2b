import numpy as np
import pytest

from hdlgen.fixed.adders.graph import Adder, adder_for, csd_digits, csd_weight, least_depth, odd_part
from hdlgen.fixed.adders.sums import csd_weights, integers, sums, ways


def one_adder(a, b, limit):
    made = {odd_part(a + b)[0], odd_part(a - b)[0]}
    for shift in range(1, 52):
        made |= {(a << shift) + b, abs((a << shift) - b), a + (b << shift), abs(a - (b << shift))}
    return {value for value in made if 0 < value <= limit}


def test_odd_part():
    assert [odd_part(n) for n in (0, 1, -12, 7 << 60, np.int64(40))] == [(0, 0), (1, 0), (3, 2), (7, 60), (5, 3)]


def test_signed_digits_are_canonical():
    for n in [*range(-300, 300), 0xAAAA_AAAA_AAAB]:
        digits = csd_digits(n)
        assert sum(sign << position for sign, position in digits) == n
        assert (np.diff([position for _, position in digits]) > 1).all()
        assert len(digits) == csd_weight(n) == csd_weights(integers([abs(n)]))[0]


def test_depth():
    assert [least_depth(values) for values in ([], [0, 8], [7], [11], [85, 3], [341])] == [0, 0, 1, 2, 2, 3]


def test_adder_for_prefers_bits_that_pass_through():
    assert adder_for(3, 1, 1) == Adder(3, 1, 0, 1, 1, False, 0)
    assert adder_for(7, 1, 1) == Adder(7, 1, 3, 1, 0, True, 0)
    assert adder_for(19, 7, 31) == Adder(19, 31, 0, 7, 0, False, 1)
    assert [adder_for(*values).passed_bits for values in ((17, 1, 1), (15, 1, 1), (23, 31, 1))] == [4, 0, 3]
    with pytest.raises(ValueError, match="no single adder"):
        adder_for(11, 1, 1)


@pytest.mark.parametrize("bits", [6, 14, 48])
def test_sums_are_all_that_one_adder_makes(bits):
    random = np.random.default_rng(bits)
    a, b = (np.append(random.integers(0, 1 << bits, size) | 1, 1) for size in (3, 4))
    found = set(zip(*(part.tolist() for part in sums(a, b, 2 << bits)), strict=True))
    assert found == {(v, i, j) for i, j in np.ndindex(4, 5) for v in one_adder(int(a[i]), int(b[j]), 2 << bits)}


@pytest.mark.parametrize("wanted", [[45], [11, 19, 23, 43, 45, 683]])
def test_ways_from_either_end(wanted):
    a, b = [1, 5], [1, 3, 9, 31]
    found = set(zip(*(part.tolist() for part in ways(integers(wanted), integers(a), integers(b))), strict=True))
    assert found == {(v, x, y) for x in a for y in b for v in one_adder(x, y, 1000) if v in wanted}
