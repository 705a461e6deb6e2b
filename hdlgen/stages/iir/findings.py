"""What the summary says of a recursive filter."""

from collections.abc import Sequence

import numpy as np

from hdlgen.design.iir.sections import Sections, peaks
from hdlgen.findings import Finding
from hdlgen.fixed.accuracy import MOST_ERROR
from hdlgen.fixed.iir.quantise import coefficient_bits
from hdlgen.fixed.iir.sizing import Sized
from hdlgen.fixed.narrowing import Narrowing
from hdlgen.stages.common.findings import delay_finding
from hdlgen.wording import counted

_PASSING = 0.7


def coefficient_findings(
    described: str, ideal: Sections, quantised: Sections, centres: Sequence[int], *, bounded: bool
) -> tuple[Finding, ...]:
    deltas = sum(map(abs, centres))
    sections = f"{described}; {counted(len(centres), 'section')}" + f", {deltas} in delta form" * bool(deltas)
    moved = peaks(lambda at: np.abs(quantised.response(at) - ideal.response(at)), ideal.grid)[1].max() / ideal.peak
    words = f"up to {coefficient_bits(quantised, centres)} bits; the response moves by {moved:.2g} of its peak"
    passing = quantised.grid[np.abs(quantised.response(quantised.grid)) >= _PASSING * quantised.peak]
    return (
        Finding("filter", sections),
        Finding("coefficients", words, f"≤ {MOST_ERROR:g}" * bounded, bool(moved <= MOST_ERROR) if bounded else None),
        pole_finding(ideal.poles, quantised.poles),
        delay_finding(quantised.group_delay(passing)),
    )


def pole_finding(ideal: Sequence[complex], quantised: Sequence[complex]) -> Finding:
    before, after = (max(map(abs, poles), default=0.0) for poles in (ideal, quantised))
    return Finding("largest pole radius", f"{after:.10g} ({before:.10g} before quantising)", "< 1", after < 1)


def _within_half_a_bit(narrowing: Narrowing) -> bool:
    return narrowing.to_nearest or narrowing.drop <= 0


def error_bound(sized: Sized, narrowing: Narrowing) -> float:
    """In last bits, from the ideal filter with the quantised coefficients."""
    return sized.error + (narrowing.drop > 0) * (0.5 if _within_half_a_bit(narrowing) else 1.0)


def falls_silent(sized: Sized, narrowing: Narrowing) -> bool:
    return _within_half_a_bit(narrowing) and sized.error < 0.5


def arithmetic_findings(sized: Sized, narrowing: Narrowing, noise: float | None) -> tuple[Finding, ...]:
    widths = [span.bits for span in sized.network.ranges[1:]]
    bound, promised = error_bound(sized, narrowing), noise is None and _within_half_a_bit(narrowing)
    silence = "gives exactly zero" if falls_silent(sized, narrowing) else f"may leave up to {int(bound)} last bits"
    inside = f"{sized.noise:.2g} last bits RMS, before the output's own rounding"
    return (
        Finding("words", f"{min(widths)} to {max(widths)} bits; no input can overflow them"),
        Finding("worst-case error", f"{bound:.3g} last bits", "≤ 1" * promised, bound <= 1 if promised else None),
        Finding("rounding noise", inside, f"≤ {noise:g}" if noise else "", sized.noise <= noise if noise else None),
        Finding("silence", silence),
    )
