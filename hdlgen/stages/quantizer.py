"""`kind = "quantizer"`: a converter's levels and codes, with dither and noise shaping."""

from dataclasses import dataclass
from math import floor, log2, log10

import numpy as np

from hdlgen.design.purity import noise_share_db
from hdlgen.errors import InputError
from hdlgen.findings import Finding
from hdlgen.fixed.formats import Format
from hdlgen.fixed.quantizer import Quantizer, ideal_sqnr_db
from hdlgen.limits import MAX_SAMPLE_BITS
from hdlgen.model.quantizer import quantize
from hdlgen.plan.converters.columns import Columns
from hdlgen.plan.converters.quantizer import QuantizerPlan
from hdlgen.plan.plumbing import PacerPlan
from hdlgen.spec.quantizer import QuantizerKeys
from hdlgen.stages.base import Complex, Design, Designed, Hertz, Kind, Place, Setting, Stage
from hdlgen.stages.common.masks import check_edges
from hdlgen.stages.common.tone_trial import ToneTrial
from hdlgen.wording import listed

# Earlier stages keep so many bits below a step, and more for each order of shaping, so that theirs is not the noise.
_FINER_BITS = 3
_FINER_BITS_PER_ORDER = 4
_DITHER_DB = 10 * log10(3)


@dataclass(frozen=True, eq=False)
class QuantizerStage(Design):
    """A step is 2^-frac."""

    keys: QuantizerKeys
    frac: int
    rate: float
    complex_output: bool
    growth: int

    kind = "quantizer"
    linear = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "own_bits", self.keys.bits)
        object.__setattr__(
            self, "input_frac", self.frac + _FINER_BITS + _FINER_BITS_PER_ORDER * self.keys.noise_shaping
        )

    def response(self, hz: Hertz) -> Complex:
        return np.ones(hz.shape, complex)

    def realise(self, setting: Setting) -> Stage:
        keys, quantizer = self.keys, self._quantizer(setting)
        plan = QuantizerPlan(quantizer, Columns(setting.budget, setting.input.parts))
        manifest = {"architecture": self._traits(), "bits": keys.bits, "style": keys.style, "code": keys.code}
        manifest |= {"step": 2.0**-self.frac, "dither": keys.dither, "seed": quantizer.seed}
        manifest |= {"noise_shaping": keys.noise_shaping, "clip_count_bits": quantizer.count_bits, "multipliers": 0}
        return Stage(
            design=self,
            output=quantizer.output,
            range=quantizer.output.range if quantizer.coded else quantizer.levels.decoded_range,
            blocks=(*_pacer(plan, setting), plan),
            stream=lambda chunks, _changes: quantize(chunks, quantizer, setting.budget.channels),
            manifest=manifest,
            findings=self._findings(quantizer),
            user_bits=quantizer.user_bits,
            closing_trials=ToneTrial(
                quantizer.output, self._peak(quantizer), keys.bandwidth, f"; at full scale, {self._theory()}"
            ),
            narrowing=quantizer.narrowing,
            arithmetic=quantizer,
        )

    def _quantizer(self, setting: Setting) -> Quantizer:
        keys, wanted, source = self.keys, setting.wanted, setting.input
        if keys.clip_count_bits and not setting.last:
            problem = "the count goes out on m_axis_tuser, which only the last stage drives"
            raise InputError(problem, key="clip_count_bits", remedy="Remove it, or end the core with this stage.")
        binary = keys.code == "offset_binary"
        offset = (0.5 if keys.style == "mid_rise" else 0) - (binary << keys.bits - 1)
        return Quantizer(
            source=setting.range,
            frac=source.frac,
            levels=Format(keys.bits, self.frac, not binary, source.complex, source.lanes, keys.code, offset),
            coded=setting.last,
            rounding=wanted.rounding,
            overflow=wanted.overflow,
            seed=keys.seed if keys.dither == "triangular" else None,
            shaping=keys.noise_shaping,
            flagged=wanted.flagged,
            count_bits=keys.clip_count_bits or 0,
        )

    def _peak(self, quantizer: Quantizer) -> float:
        """The loudest tone that is not clipped, or half of full scale if the dither leaves less."""
        full = 2.0 ** (self.keys.bits - 1)
        stray = (1.5 if quantizer.dithered else 0.5) * 2**quantizer.shaping - 0.5
        short = 0 if quantizer.mid_rise and not quantizer.symmetric else 0.5 + 0.5 * quantizer.mid_rise
        return max(full - short - stray, full / 2) * 2.0**-self.frac

    def _traits(self) -> str:
        keys = self.keys
        traits = [keys.style.replace("_", "-")]
        traits += [f"triangular dither from seed {keys.seed}"] * (keys.dither == "triangular")
        return ", ".join(traits + [f"noise shaping of order {keys.noise_shaping}"] * bool(keys.noise_shaping))

    def _theory(self) -> str:
        keys = self.keys
        plain = ideal_sqnr_db(keys.bits)
        told = f"6.02·{keys.bits} + 1.76 = {plain:.1f} dB"
        causes = {"dither": keys.dither != "none", "shaping": keys.noise_shaping, "the narrower band": keys.bandwidth}
        if not any(causes.values()):
            return told
        share = noise_share_db(keys.noise_shaping, 2 * keys.bandwidth / self.rate if keys.bandwidth else 1)
        changed = plain - share - _DITHER_DB * (keys.dither != "none")
        return f"{told}, and {changed:.1f} dB with {listed([cause for cause, on in causes.items() if on], 'and')}"

    def _findings(self, quantizer: Quantizer) -> tuple[Finding, ...]:
        span, step = quantizer.levels.decoded_range, 2.0**-self.frac
        low, high = (end * step / quantizer.levels.halves for end in (span.low, span.high))
        action = "clips" if quantizer.overflow == "saturate" else "wraps"
        findings = [
            Finding("levels", f"{low:.9g} to {high:.9g} in steps of {step:.9g}; {self._traits()}"),
            Finding("input range", f"{low - step / 2:.9g} to {high + step / 2:.9g}; beyond it the output {action}"),
            Finding("SQNR in theory", self._theory() + "; not measured, as more stages follow" * (not quantizer.coded)),
        ]
        lowest = int(quantizer.flagged)
        place = f"m_axis_tuser[{quantizer.user_bits - 1}:{lowest}], since reset, wrapping"
        return (*findings, *[Finding("count of clipped samples", place)] * bool(quantizer.count_bits))


def _pacer(plan: QuantizerPlan, setting: Setting) -> tuple[PacerPlan, ...]:
    """Alone and with clocks to spare, it takes words slowly, so that the output queue need not hold a pipeline-full."""
    gap = min(floor(setting.budget.interval), plan.latency + 2)
    worthwhile = setting.first and setting.last and min(gap, plan.latency) > 1
    return (PacerPlan(plan.input_bits, gap, setting.budget.target),) * worthwhile


def design(keys: QuantizerKeys, place: Place) -> Designed:
    check_edges(keys, place.rate)
    frac = -round(log2(keys.step)) if keys.step else keys.bits - place.integer_bits
    growth = keys.bits - frac - place.integer_bits
    if abs(growth) > MAX_SAMPLE_BITS:
        remedy = f"Remove it: by default the step is {2.0 ** (place.integer_bits - keys.bits):g}."
        raise InputError("the levels are far from the signal's full scale", key="step", remedy=remedy)
    return Designed((QuantizerStage(keys, frac, place.rate, place.complex, growth),))


KIND = Kind(design)
