"""The bounds, against sums of impulse responses that are worked out here from the nodes alone."""

from fractions import Fraction
from math import floor

import numpy as np
import pytest
from scipy import signal

from hdlgen.design.iir.sections import Sections
from hdlgen.fixed.formats import Range
from hdlgen.fixed.iir.gains import gains_of
from hdlgen.fixed.iir.quantise import quantise
from hdlgen.fixed.iir.sizing import size
from hdlgen.fixed.iir.structures import cascade, centres
from hdlgen.model import iir as model

LENGTH = 1500
SOURCE = Range.of_bits(12)
DESIGNS = {
    "elliptic": signal.ellip(5, 1, 50, 0.3, output="sos"),
    "narrow": signal.butter(3, 0.02, output="sos"),
    "near Nyquist": signal.cheby2(2, 30, 0.93, "highpass", output="sos"),
}


def network_of(rows, structure="auto"):
    ideal = Sections.of_rows(rows)
    sigmas = centres(ideal, structure)
    quantised = quantise(ideal, sigmas, None, None)
    return cascade(quantised, sigmas), quantised


def impulse_responses(network):
    """[sample, node, the node that the impulse was added to]."""
    count = len(network.nodes)
    history = np.zeros((LENGTH + 2, count, count))
    history[2] = np.eye(count)
    for now in range(2, LENGTH + 2):
        for index, node in enumerate(network.nodes):
            for tap in node.taps:
                history[now, index] += float(tap.weight) * history[now - tap.delay, tap.source]
    return history[2:]


def by_definition(network, samples):
    """Every node on every sample, in exact fractions."""
    history = [[0] * len(network.nodes)] * 2
    for sample in samples:
        history.append([int(sample)])
        for node in network.nodes[1:]:
            total = sum(tap.weight * history[-1 - tap.delay][tap.source] for tap in node.taps)
            history[-1].append(floor(total + Fraction(1, 2)))
    return history[2:]


@pytest.mark.parametrize("name", DESIGNS)
@pytest.mark.parametrize("structure", ["direct", "delta"])
def test_the_nodes_are_the_rows_and_their_gains_are_bounded_closely(name, structure):
    network, quantised = network_of(DESIGNS[name], structure)
    responses, gains = impulse_responses(network), gains_of(network)
    np.testing.assert_allclose(responses[:, -1, 0], signal.sosfilt(quantised.rows, np.eye(1, LENGTH)[0]), atol=1e-12)
    sums = np.abs(responses).sum(axis=0)
    assert (sums <= gains.worst).all()
    assert (gains.worst <= 1.12 * sums + 1e-9).all()
    np.testing.assert_allclose(gains.power, (responses**2).sum(axis=0), rtol=1e-6)
    tail = np.abs(responses[gains.memory(1e-4) :, -1, 0]).sum()
    assert 1e-5 < tail / sums[-1, 0] <= 1.12e-4


def test_the_tail_of_a_billion_samples_is_counted():
    gap = 2.0**-27
    network = cascade(Sections.of_rows([[gap, 0, 0, 1, gap - 1, 0]]), [0])
    gains = gains_of(network)
    assert 1 <= gains.worst[1, 0] < 1.002
    assert 1 / gap <= gains.worst[1, 1] < 1.002 / gap
    assert gains.memory(1e-4) == pytest.approx(np.log(1e4) / gap, rel=0.02)


@pytest.mark.parametrize("name", DESIGNS)
def test_each_nodes_worst_input_fills_its_range_and_stays_in_it(name):
    network, _ = network_of(DESIGNS[name])
    integers = size(network, gains_of(network), SOURCE, 11, 11).network
    responses = impulse_responses(network)[:400]
    for index in range(1, len(network.nodes)):
        worst = np.where(responses[::-1, index, 0] > 0, SOURCE.low, SOURCE.high)
        reached = np.abs(by_definition(integers, worst)).max(axis=0)
        assert all(peak <= span.peak for peak, span in zip(reached, integers.ranges, strict=True))
        assert reached[index] > 0.85 * integers.ranges[index].peak


@pytest.mark.parametrize("name", DESIGNS)
def test_the_worst_roundings_stay_under_half_a_last_bit(name):
    network, _ = network_of(DESIGNS[name])
    sized = size(network, gains_of(network), SOURCE, 11, 9)
    rounds = [node.rounds for node in sized.network.nodes]
    worst = np.abs(impulse_responses(sized.network)[:, -1, rounds]).sum() / 2 / 2 ** (sized.frac - 9)
    assert 0.25 < worst <= sized.error < 0.5


@pytest.mark.parametrize("bits", [12, 44, 64])
@pytest.mark.parametrize("compiled", [False, True])
def test_the_model_is_the_definition_at_any_width(bits, compiled, monkeypatch):
    monkeypatch.setattr(model, "_WORTH_COMPILING", 1 if compiled else 1 << 60)
    monkeypatch.setattr(model, "_compiled", model.cache(model._compiled.__wrapped__))
    network, _ = network_of(DESIGNS["narrow"])
    span = Range.of_bits(bits)
    integers = size(network, gains_of(network), span, bits - 1, bits - 1).network
    samples = np.random.default_rng(bits).integers(span.low, span.high, (301, 2), endpoint=True).astype(object)
    samples[:150] = span.low
    got = np.concatenate(list(model.run_network(integers, np.array_split(samples, 4), channels=2)))
    assert model._compiled.cache_info().currsize == (compiled and bits < 64)
    for channel, part in np.ndindex(2, 2):
        assert got[channel::2, part].tolist() == [row[-1] for row in by_definition(integers, samples[channel::2, part])]
