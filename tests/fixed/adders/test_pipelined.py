import csv
from pathlib import Path

import numpy as np
import pytest
from scipy.signal import firwin

from hdlgen.fixed.adders.fewest import fewest_adders
from hdlgen.fixed.adders.graph import Adder, Register, csd_weight, least_depth, odd_constants
from hdlgen.fixed.adders.levels import LevelSearch
from hdlgen.fixed.adders.pipelined import pipelined_graph
from hdlgen.fixed.adders.sums import integers
from hdlgen.fixed.adders.wiring import level_graph

DATA = Path(__file__).parents[3] / "benchmarks" / "data"
SAMPLE = -12345


def product(node, products):
    if isinstance(node, Register):
        return products[node.value]
    left, right = products[node.left] << node.left_shift, products[node.right] << node.right_shift
    return (left - right if node.subtract else left + right) >> node.down_shift


def assert_multiplies(graph, constants):
    products = {1: SAMPLE}
    for level in graph.levels:
        assert {operand for node in level for operand in node.operands} == set(products)
        products = {node.value: product(node, products) for node in level}
        assert len(products) == len(level)
        assert all(value > 0 and value % 2 and made == value * SAMPLE for value, made in products.items())
    assert tuple(sorted(products)) == (odd_constants(constants) or (1,))


def random_constants(count, bits):
    return np.random.default_rng([count, bits]).integers(-(1 << (bits - 1)), 1 << (bits - 1), count).tolist()


def lowpass(length, cutoff):
    taps = firwin(length, cutoff)
    return np.rint(taps / taps.max() * 32767).astype(int).tolist()


@pytest.mark.parametrize("fewest", [False, True])
@pytest.mark.parametrize("constants", [[], [0], [1, -1, 0, 64], [-(1 << 47)]])
def test_shifts_need_no_graph(constants, fewest):
    assert pipelined_graph(constants, 16, fewest=fewest).levels == ()


def test_signs_shifts_and_repeats_share_one_adder():
    graph = pipelined_graph(np.array([5, -5, 0, 40, -2]), 8)
    assert graph.levels == ((Register(1), Adder(5, 1, 0, 1, 2, False, 0)),)
    assert (graph.depth, graph.adders, graph.node_bits(8)) == (1, 1, 19)


@pytest.mark.parametrize("bits", [3, 8, 16, 23, 33, 48])
@pytest.mark.parametrize("count", [1, 3, 11])
def test_graphs_multiply(count, bits):
    constants = random_constants(count, bits)
    graph = pipelined_graph(constants, 12, effort=0.1)
    assert_multiplies(graph, constants)
    assert graph.depth - least_depth(constants) in (0, 1)
    fewest = pipelined_graph(constants, 12, effort=0.03, fewest=True)
    assert_multiplies(fewest, constants)
    assert fewest.adders == len(fewest_adders(constants, 0.03))


@pytest.mark.parametrize("constants", [[(1 << 48) - 1, 0xAAAA_AAAA_AAAB, 0x5555_5555_5555, 1, 3], [(1 << 47) + 1]])
def test_widest_constants(constants):
    assert_multiplies(pipelined_graph(constants, 64, effort=0.2), constants)


def test_many_wide_constants_are_halved():
    constants = [*random_constants(700, 48), 1, 3, 1 << 20 | 1]
    graph = pipelined_graph(constants, 16, effort=0.01)
    assert_multiplies(graph, constants)
    assert graph.adders < 0.4 * sum(csd_weight(constant) - 1 for constant in constants)


@pytest.mark.slow
@pytest.mark.parametrize("bits", [12, 18, 24, 48])
@pytest.mark.parametrize("fewest", [False, True])
def test_two_thousand_constants(bits, fewest):
    constants = random_constants(2000, bits)
    assert_multiplies(pipelined_graph(constants, 16, fewest=fewest), constants)


@pytest.mark.parametrize(("length", "cutoff", "most"), [(31, 0.3, 670), (63, 0.13, 1170), (95, 0.27, 1500)])
def test_filters_stay_small(length, cutoff, most):
    assert pipelined_graph(lowpass(length, cutoff), 16).node_bits(16) <= most


def test_cheap_registers_replace_adders():
    wanted = integers(odd_constants(lowpass(63, 0.13)))
    cheap, dear = (level_graph(LevelSearch(16, weight).best(wanted, 1)) for weight in (0.1, 1.0))
    assert cheap.adders < dear.adders


def test_search_is_repeatable():
    wanted = integers(odd_constants(random_constants(12, 16)))
    first, second = (level_graph(LevelSearch(16, 1.0).best(wanted, 0.3)) for _ in range(2))
    assert first == second


def test_fewest_adders_of_published_sets():
    with (DATA / "constants.csv").open() as file:
        rows = list(csv.reader(file))[1:]
    total = 0
    for _, fewest, text in rows:
        constants = [int(value) for value in text.split()]
        products = {1: SAMPLE}
        for adder in fewest_adders(constants, 0.1):
            products[adder.value] = product(adder, products)
        assert all(products[constant] == constant * SAMPLE for constant in constants)
        assert len(products) - 1 >= int(fewest)
        total += len(products) - 1
    assert total <= 1.02 * sum(int(row[1]) for row in rows)


@pytest.mark.parametrize(("constant", "adders"), [(3, 1), (11, 2), (45, 2), (43, 3), (683, 4), (14709, 5)])
def test_single_constants_at_their_known_cost(constant, adders):
    assert len(fewest_adders([constant], 0.2)) == adders
