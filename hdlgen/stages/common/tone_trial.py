"""A loud tone through a core that ends in a converter, and the SQNR, ENOB and spurs that the Verilog gives it."""

from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor

import numpy as np

from hdlgen.design.mask import decibels
from hdlgen.design.purity import measure_purity
from hdlgen.findings import Finding, Trial
from hdlgen.fixed.formats import Format
from hdlgen.fixed.quantizer import ideal_sqnr_db
from hdlgen.fixed.samples import Integers, Samples, integer_type
from hdlgen.model.codes import decode, encode
from hdlgen.spec.units import hertz
from hdlgen.stages.base import Approach

_FEWEST_OUTPUTS = 2048
_BINS_IN_BAND = 256
_MOST_SAMPLES = 600_000
_SETTLING_OUTPUTS = 16


@dataclass(frozen=True)
class ToneTrial:
    """The tone's `peak` is a real value at the last stage's input. `band` is in Hz, if not all.

    `theory` ends the line that gives the SQNR.
    """

    output: Format
    peak: float
    band: float | None
    theory: str

    def __call__(self, approach: Approach) -> list[Trial]:
        if approach.response is None:
            return _unmeasured(approach, "an earlier stage is not a linear filter")
        if approach.source.code == "pdm":
            return _unmeasured(approach, "a PDM input takes no plain tone")
        rate = approach.rate * approach.ratio
        band = Fraction(self.band or rate / 2)
        lowest = min(band, approach.rate / 2)
        outputs = max(_FEWEST_OUTPUTS, 1 << (ceil(_BINS_IN_BAND * rate / 2 / lowest) - 1).bit_length())
        skipped = ceil(approach.memory * approach.ratio) + _SETTLING_OUTPUTS
        inputs = ceil((skipped + outputs + _SETTLING_OUTPUTS) / approach.ratio)
        if (samples := max(inputs, outputs) * approach.channels) > _MOST_SAMPLES:
            return _unmeasured(approach, f"it would take {samples:,} samples")
        bin_hz = rate / outputs
        cycles, gain = _loudest(approach, bin_hz, floor(lowest / bin_hz))
        values = self._tone(approach, cycles * bin_hz / approach.rate, gain, inputs)
        if values is None:
            return _unmeasured(approach, "no tone gets through unclipped")

        def judge(given: Samples) -> list[Finding]:
            first = decode(given.values, self.output)[:: approach.channels, 0][skipped : skipped + outputs]
            return self._findings(first.astype(float), cycles, floor(band / bin_hz), float(bin_hz))

        return [Trial("a tone for SQNR", values, judge)]

    def _tone(self, approach: Approach, cycles: Fraction, gain: float, inputs: int) -> Integers | None:
        """As codes, at so many `cycles` a sample."""
        assert approach.response
        source, span = approach.source, approach.source.decoded_range
        step = 2.0**-source.decoded.frac
        middle = 0 if span.signed else span.high // 2
        room = self.peak - middle * step * abs(approach.response(np.zeros(1))[0]) * source.parts
        amplitude = min(span.high - middle, room / (gain * step)) if gain > 1e-9 else 0
        if amplitude < 1:
            return None
        count = -(-inputs // approach.block) * approach.block
        turns = (np.arange(count, dtype=object) * cycles.numerator % cycles.denominator / cycles.denominator).astype(
            float
        )
        waves = np.column_stack([np.cos(2 * np.pi * turns), np.sin(2 * np.pi * turns)][: source.parts])
        whole = np.frompyfunc(round, 1, 1)(waves * float(amplitude)) + middle
        codes: Integers = encode(whole, source).astype(integer_type(source.range.signed_bits))
        return np.repeat(codes, approach.channels, axis=0)

    def _findings(self, levels: np.ndarray, cycles: int, top: int, bin_hz: float) -> list[Finding]:
        if not np.ptp(levels):
            return [Finding("measured SQNR", "not measured: the tone is below one step")]
        purity = measure_purity(levels, cycles, top)
        level = decibels(max(purity.amplitude / self._full_scale, 1e-30))
        within = f" up to {hertz(top * bin_hz, 5)}" if self.band else ""
        tone = f"for {hertz(cycles * bin_hz, 5)} at {round(level, 1) + 0:.1f} dBFS"
        bits = (purity.sqnr_db - level - ideal_sqnr_db(0)) / (ideal_sqnr_db(1) - ideal_sqnr_db(0))
        return [
            Finding("measured SQNR", f"{purity.sqnr_db:.1f} dB{within}, {tone}{self.theory}"),
            Finding("measured ENOB", f"{bits:.2f} bits{within}"),
            Finding("measured worst spur", f"{purity.spur_db:.1f} dBc, at {hertz(purity.spur * bin_hz, 5)}"),
        ]

    @property
    def _full_scale(self) -> int:
        """In decoded integers. A pin's two levels are its full scale, while a quantizer's stop short of it."""
        return 1 if self.output.code == "pdm" else 1 << self.output.decoded.bits - 1


def _loudest(approach: Approach, bin_hz: Fraction, top: int) -> tuple[int, float]:
    """A bin that the earlier stages pass, low enough to have harmonics in band, and their gain there.

    It is odd, so that the tone meets every phase of a power-of-two record.
    """
    assert approach.response
    bins = np.arange(3, top - 2, 2)
    hz = bins.astype(np.float64) * float(bin_hz)
    rising, falling = np.abs(approach.response(hz)), np.abs(approach.response(-hz))
    gains = rising if approach.source.complex else (rising + falling) / 2
    choice = int(np.argmin(np.where(gains >= 0.9 * gains.max(), np.abs(bins - top / 7), np.inf)))
    return int(bins[choice]), float(gains[choice])


def _unmeasured(approach: Approach, reason: str) -> list[Trial]:
    zeros: Integers = np.zeros((approach.block, approach.source.parts), integer_type(approach.source.range.signed_bits))
    return [Trial("no tone for SQNR", zeros, lambda _: [Finding("measured SQNR", f"not measured: {reason}")])]
