"""The 90° phase splitter of `kind = "analytic"`, on the arithmetic of the IIR filters."""

import numpy as np

from hdlgen.design.iir.allpass import chains
from hdlgen.errors import InputError
from hdlgen.findings import Finding
from hdlgen.fixed.iir.allpass import design_splitter
from hdlgen.fixed.iir.search import significant_bits
from hdlgen.fixed.iir.structures import allpass_pair
from hdlgen.plan.iir.choice import IirOptions
from hdlgen.stages.base import Place
from hdlgen.stages.common.findings import delay_finding
from hdlgen.stages.iir.findings import pole_finding
from hdlgen.stages.iir.stage import RecursiveStage

_DELAY_POINTS = 256


def design_allpass(
    place: Place, passband: tuple[float, float], image_rejection_db: float, multipliers: int | str = "auto"
) -> RecursiveStage:
    """Real in, complex out: over `passband`, in Hz, a cosine gives a phasor of the same amplitude."""
    low, high = (2 * edge / place.rate for edge in passband)
    if not 0 < low < high < 1:
        problem = "no filter can shift the phase by 90° at 0 Hz or at Nyquist"
        raise InputError(problem, key="passband", remedy="Give two rising edges, both strictly between them.")
    if place.complex:
        raise InputError("its input is complex already", remedy="Remove the stage, or give it a real signal.")
    ideal, links = design_splitter(low, high, image_rejection_db)
    quantised, unquantised = chains(links), chains(ideal)
    products = [link.coefficient for link in links if link.coefficient]
    words = f"{len(products)} of up to {max(map(significant_bits, products), default=0)} bits, in two all-pass chains"
    findings = (
        Finding("coefficients", words),
        pole_finding(*(real.poles + imaginary.poles for real, imaginary in (unquantised, quantised))),
        delay_finding(quantised[0].group_delay(np.linspace(low, high, _DELAY_POINTS))),
    )
    return RecursiveStage(
        "analytic", allpass_pair(links), quantised, unquantised, place, IirOptions(multipliers), findings
    )
