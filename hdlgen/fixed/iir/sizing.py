"""Each node's binary point and range.

Rounding adds at most half a step to a node on each sample, and the filter is linear in those errors. So any node, for
any input, is off by at most Σ gain × half a step. The steps are chosen to keep that under half of the output's last
bit. Rounded to nearest, the output is then within one last bit; and in silence, once the ideal output has died away,
what is left rounds to zero.
"""

import math
from dataclasses import dataclass, replace
from fractions import Fraction

import numpy as np

from hdlgen.design.response import Reals
from hdlgen.fixed.adders.graph import odd_part
from hdlgen.fixed.formats import Range
from hdlgen.fixed.iir.gains import Gains
from hdlgen.fixed.iir.network import Network, Node

# Short of a half, so that the output falls silent soon after the ideal one does.
MOST_ERROR = 0.49


@dataclass(frozen=True)
class Sized:
    """The network in integers. Its outputs have `frac` fraction bits.

    Before their own rounding they are off by at most `error`, and by about `noise` RMS, in the output's last bits.
    """

    network: Network
    frac: int
    error: float
    noise: float


def size(
    network: Network, gains: Gains, source: Range, input_frac: int, output_frac: int, noise: float | None = None
) -> Sized:
    """With `noise`, that RMS level is kept to in place of `MOST_ERROR`."""
    outputs = list(network.outputs)

    def levels(fracs: list[int]) -> tuple[float, float]:
        steps = _steps(_scaled(network, fracs), fracs) * 2.0**output_frac
        return (gains.worst[outputs] @ steps).max() / 2, math.sqrt((gains.power[outputs] @ steps**2).max() / 12)

    # Both limits have the form Σ weight × step^exponent ≤ 1.
    weights = gains.power[outputs] / (12 * noise**2) if noise else gains.worst[outputs] / (2 * MOST_ERROR)
    free = [index for index, node in enumerate(network.nodes) if node.taps and not node.exact]
    guards = _guard_bits(weights[:, free], 2 if noise else 1)
    fracs = _fracs(network, input_frac, {index: output_frac + guard for index, guard in zip(free, guards, strict=True)})
    integers = _scaled(network, fracs)
    reach = gains.worst[:, 0] * math.ldexp(source.peak, -input_frac) + gains.worst @ _steps(integers, fracs) / 2
    peaks = [max(int(math.ldexp(peak, frac)), 1) for peak, frac in zip(reach.tolist(), fracs, strict=True)]
    shared = max(peaks[index] for index in outputs)
    peaks = [shared if index in outputs else peak for index, peak in enumerate(peaks)]
    ranges = (source, *(Range(-peak, peak) for peak in peaks[1:]))
    return Sized(replace(integers, ranges=ranges), fracs[outputs[0]], *map(float, levels(fracs)))


def _guard_bits(weights: Reals, exponent: int) -> list[int]:
    """Equal shares of the limit first; then bits are given back, the least missed first, while it holds."""
    count = weights.shape[1]
    guards = np.ceil(np.log2(weights.max(axis=0) * count) / exponent)
    while True:
        used = weights * 2.0 ** (-exponent * guards)
        after = (used.sum(axis=1, keepdims=True) + used * (2**exponent - 1)).max(axis=0)
        if after.min() > 1:
            return [int(guard) for guard in guards]
        guards[after.argmin()] -= 1


def _fracs(network: Network, input_frac: int, wanted: dict[int, int]) -> list[int]:
    """No node outside a loop gets more bits than its exact sum has. The outputs share one binary point."""
    fracs = {0: input_frac} | wanted

    def exact(node: Node) -> int:
        return max(fracs[tap.source] - _exponent(tap.weight) for tap in node.taps)

    for index in network.outputs:
        fracs[index] = max(wanted[output] for output in network.outputs)
    for index, node in enumerate(network.nodes):
        shared = len(network.outputs) > 1 and index in network.outputs
        looped = range(index, index + 1) not in network.loops or any(tap.source == index for tap in node.taps)
        if node.exact:
            fracs[index] = exact(node)
        elif not looped and not shared:
            fracs[index] = min(fracs[index], exact(node))
    return [fracs[index] for index in range(len(network.nodes))]


def _exponent(weight: Fraction) -> int:
    """Of its lowest bit."""
    return odd_part(weight.numerator)[1] - odd_part(weight.denominator)[1]


def _scaled(network: Network, fracs: list[int]) -> Network:
    nodes = []
    for node, frac in zip(network.nodes, fracs, strict=True):
        taps = (replace(tap, weight=tap.weight * Fraction(2) ** (frac - fracs[tap.source])) for tap in node.taps)
        nodes.append(replace(node, taps=tuple(taps)))
    return replace(network, nodes=tuple(nodes))


def _steps(integers: Network, fracs: list[int]) -> Reals:
    """The step that each node rounds to, or 0."""
    return np.array([math.ldexp(node.rounds, -frac) for node, frac in zip(integers.nodes, fracs, strict=True)])
