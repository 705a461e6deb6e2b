"""Sections as nodes.

Every quadratic is written (1 − σz⁻¹)(lead + slope·z⁻¹) + rest·z⁻². With σ = 0 that is direct form I, one node:

    y = lead·x + slope_b·x₁ + rest_b·x₂ − slope_a·y₁ − rest_a·y₂

With σ = ±1 it is the delta form, for poles at a small angle θ from z = σ. The rests are then of size θ², and go
through an integrator with a binary point of its own:

    s = σ·s₁ + rest_b·x₁ − rest_a·y₁
    y = lead·x + slope_b·x₁ − slope_a·y₁ + s₁

Rounding then grows by 1/θ rather than 1/θ², and the coefficients keep few significant bits however small θ is.
"""

from collections.abc import Iterable, Sequence
from fractions import Fraction

from hdlgen.design.iir.allpass import Link
from hdlgen.design.iir.sections import Quadratic, Sections, nearer_end, value_at
from hdlgen.fixed.iir.network import Network, Node, Tap

# The delta form costs a node, which pays once it saves about three bits.
_DELTA_BELOW = 2.0**-6


def centres(sections: Sections, structures: str | Sequence[str]) -> tuple[int, ...]:
    """Each section's σ. One with a single pole gains nothing from the delta form."""

    def centre(denominator: Quadratic, structure: str) -> int:
        end = nearer_end(denominator)
        wanted = value_at(denominator, end) < _DELTA_BELOW if structure == "auto" else structure == "delta"
        return end if wanted and denominator[2] else 0

    each = [structures] * len(sections.pairs) if isinstance(structures, str) else structures
    return tuple(map(centre, sections.denominators, each))


def about(quadratic: Quadratic, centre: int) -> tuple[Fraction, Fraction, Fraction]:
    """The lead, the slope and the rest."""
    lead, middle, last = map(Fraction, quadratic)
    slope = middle + centre * lead
    return lead, slope, last + centre * slope


def _node(name: str, taps: Iterable[tuple[int, int, Fraction | int]], exact: bool = False) -> Node:
    return Node(name, tuple(Tap(source, delay, Fraction(weight)) for source, delay, weight in taps if weight), exact)


def cascade(sections: Sections, sigmas: Sequence[int]) -> Network:
    """The gain is applied once, at the input, where the word is shortest. Each numerator leads with a power of two."""
    nodes, sign = [Node("x")], Fraction(sections.mantissa)
    if abs(sign) != 1:
        nodes.append(_node("scaled", [(0, 0, sign)]))
        sign = Fraction(1)
    for number, ((upper, lower), scale, centre) in enumerate(zip(sections.pairs, sections.scales, sigmas, strict=True)):
        lead, slope_b, rest_b = (part * sign * Fraction(2) ** scale for part in about(upper, centre))
        _, slope_a, rest_a = about(lower, centre)
        x, y, sign = len(nodes) - 1, len(nodes) + abs(centre), Fraction(1)
        older: list[tuple[int, int, Fraction | int]] = [(x, 2, rest_b), (y, 2, -rest_a)]
        if centre:
            nodes.append(_node(f"s{number + 1}", [(y - 1, 1, centre), (x, 1, rest_b), (y, 1, -rest_a)]))
            older = [(y - 1, 1, 1)]
        nodes.append(_node(f"y{number + 1}", [(x, 0, lead), (x, 1, slope_b), (y, 1, -slope_a), *older]))
    return Network(tuple(nodes), (len(nodes) - 1,))


def structures_of(network: Network) -> tuple[str, ...]:
    """The form of each section of a `cascade`."""
    names = [node.name for node in network.nodes]
    return tuple("delta" if f"s{name[1:]}" in names else "direct" for name in names if name[0] == "y")


def allpass_pair(links: Sequence[Link]) -> Network:
    """Each link is y = c·(y_d − x) + x_d: one product, and all-pass whatever c is rounded to."""
    nodes, ends = [Node("x")], [0, 0]
    for number, link in enumerate(links, 1):
        x, at = ends[link.chain], len(nodes)
        if link.coefficient:
            nodes.append(_node(f"d{number}", [(at + 1, link.delay, 1), (x, 0, -1)], exact=True))
        nodes.append(_node(f"y{number}", [(at, 0, Fraction(link.coefficient)), (x, link.delay, 1)]))
        ends[link.chain] = len(nodes) - 1
    for chain in (0, 1):
        if not ends[chain]:
            ends[chain] = len(nodes)
            nodes.append(_node("through", [(0, 0, 1)]))
    return Network(tuple(nodes), tuple(ends))
