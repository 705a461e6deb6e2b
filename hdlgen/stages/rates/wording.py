"""Rate changes and chains of them, in words."""

from collections.abc import Sequence

from hdlgen.findings import Finding
from hdlgen.stages.base import Design
from hdlgen.stages.cic.stage import CicStage
from hdlgen.stages.fir.stage import FirStage
from hdlgen.stages.rates.costing import Costed

_RUNNERS_UP = 4


def change(up: int, down: int) -> str:
    return f"×{up}/{down}" if up > 1 < down else f"÷{down}" if down > 1 else f"×{up}"


def split_findings(ranked: Sequence[Costed]) -> tuple[Finding, ...]:
    """The winner, and then the runners-up."""
    labels = ["split", *(f"runner-up {place}" for place in range(1, _RUNNERS_UP + 1))]
    described = dict.fromkeys(map(_described, ranked))
    return tuple(Finding(label, text) for label, text in zip(labels, described, strict=False))


def _described(chain: Costed) -> str:
    stages = ", ".join(map(_named, chain.designs))
    return f"{stages}: about {chain.cost.cells:,.0f} cells, {chain.products:.3g} products an input"


def _named(design: Design) -> str:
    factors = f" {change(design.up, design.down)}" * (design.ratio != 1)
    if isinstance(design, CicStage):
        return f"CIC{factors} of order {design.order}"
    if not isinstance(design, FirStage):
        return f"Farrow ×{float(design.ratio):.9g} of {design.memory} taps"
    taps = design.sets[0].taps
    half_band = len(taps) % 4 == 3 and len(taps) > 3 and sum(map(bool, taps[1::2])) == 1
    return f"{'half-band' if half_band else 'FIR'}{factors} of {len(taps)} taps"
