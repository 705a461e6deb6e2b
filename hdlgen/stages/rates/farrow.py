"""A Farrow resampler as a stage, for ratios that no small L/M reaches."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction
from math import ceil

from hdlgen.design.farrow import MAX_DEGREE, MAX_LENGTH, KernelMask
from hdlgen.design.mask import ripple_deviation
from hdlgen.design.response import Reals
from hdlgen.errors import InputError, UnmetError
from hdlgen.findings import Finding
from hdlgen.fixed.farrow import HORIZON, FarrowFilter, FarrowWords, quantised_kernel
from hdlgen.fixed.narrowing import Wanted
from hdlgen.fixed.samples import Change, Integers, Samples
from hdlgen.model.farrow import run_farrow
from hdlgen.model.narrow import narrowed
from hdlgen.plan.cost import total
from hdlgen.plan.farrow.choice import FarrowPlan, plan_farrow
from hdlgen.plan.fir.choice import FirOptions
from hdlgen.plan.narrow import NarrowPlan
from hdlgen.spec.units import format_frequency
from hdlgen.stages.base import Complex, Design, Hertz, Setting, Stage
from hdlgen.stages.common.findings import headroom

WIDEST_RATIO = 16
# With these, all the rounding inside adds about a quarter of the noise of the output's own.
_GUARD_BITS = 2
_ANY_OPTIONS = FirOptions()


@dataclass(frozen=True, eq=False)
class FarrowStage(Design):
    """`rate` is the input's, in Hz. `ideal` holds the branches before quantising."""

    farrow: FarrowFilter
    ideal: Reals
    rate: float
    complex_input: bool
    options: FirOptions = _ANY_OPTIONS

    kind = "farrow"
    can_be_exact = False

    def __post_init__(self) -> None:
        up, down = self.farrow.ratio.as_integer_ratio()
        facts = {"complex_output": self.complex_input, "up": up, "down": down, "memory": self.farrow.length}
        facts["horizon"] = min(up, HORIZON) if max(up, down) > HORIZON else 0
        for name, value in facts.items():
            object.__setattr__(self, name, value)

    def response(self, hz: Hertz) -> Complex:
        return self.farrow.response(hz / self.rate)

    def ideal_response(self, hz: Hertz) -> Complex:
        return self.farrow.response(hz / self.rate, self.ideal)

    def realise(self, setting: Setting) -> Stage:
        budget, source = setting.budget, setting.input
        self._refuse_instants(setting)
        words = self._words(setting)
        plan = plan_farrow(words, budget, self.options)
        frac = words.rounding.output.frac + words.padding
        narrowing = setting.wanted.narrowing(words.partials[0], frac, complex=source.complex, lanes=source.lanes)

        def stream(chunks: Iterable[Integers], _changes: Sequence[Change]) -> Iterator[Samples]:
            return narrowed(run_farrow(chunks, words, budget.channels), narrowing)

        return Stage(
            design=self,
            output=narrowing.output,
            range=narrowing.range,
            blocks=(*plan.blocks, NarrowPlan(narrowing, budget.target, source.lanes, source.parts)),
            stream=stream,
            manifest=self._manifest(plan),
            findings=(*self._findings(plan), *headroom(narrowing)),
            user_bits=int(narrowing.flagged),
            narrowing=narrowing,
            alternatives=plan.alternatives,
            arithmetic=words,
        )

    def _refuse_instants(self, setting: Setting) -> None:
        budget = setting.budget
        if max(budget.instants, budget.after(self.ratio).instants) > 1:
            megahertz = ceil(max(budget.rate, budget.rate * self.ratio) * budget.turns) / 1e6
            remedy = f"Give a clock of at least {megahertz:.12g} MHz, and no more `lanes` than channels."
            problem = "a Farrow resampler cannot handle several samples of a channel in a clock"
            raise UnmetError(problem, key="/clock", remedy=remedy)

    def _words(self, setting: Setting) -> FarrowWords:
        source, farrow = setting.input, self.farrow
        frac = source.frac + farrow.frac if setting.wanted.frac is None else setting.wanted.frac + _GUARD_BITS
        exact = farrow.fir.output_range(setting.range, source.parts)
        rounding = Wanted(frac=frac).narrowing(exact, source.frac + farrow.frac, complex=source.complex, lanes=1)
        return FarrowWords(farrow, setting.range, rounding, frac - rounding.output.frac)

    def _manifest(self, plan: FarrowPlan) -> dict[str, object]:
        farrow = self.farrow
        return {
            "architecture": plan.architecture,
            "branches": [list(taps) for taps in farrow.branches],
            "frac": farrow.frac,
            "coefficient_bits": farrow.fir.sets[0].bits,
            "phase_bits": farrow.phase_bits,
            "multipliers": total(block.cost for block in plan.blocks).multipliers,
            "adders": plan.branches.engine.adders + len(plan.horner.multipliers) * plan.horner.columns,
        }

    def _findings(self, plan: FarrowPlan) -> list[Finding]:
        farrow = self.farrow
        taps = f"{farrow.degree + 1} branches of {farrow.length}, of {farrow.fir.sets[0].bits} bits, frac {farrow.frac}"
        return [
            Finding("taps", f"{taps}; a phase of {farrow.phase_bits} bits"),
            Finding("group delay", f"{farrow.length // 2} input samples"),
            Finding("hardware", plan.architecture),
        ]


def design_farrow(
    rate: float,
    ratio: Fraction,
    passband_hz: float,
    attenuation_db: float,
    ripple_db: float,
    complex_input: bool,
    *,
    signal_hz: float | None = None,
    stopband_hz: float | None = None,
    options: FirOptions = _ANY_OPTIONS,
) -> FarrowStage:
    """The smallest resampler that is flat to `passband_hz`. `ratio` is the output's rate over the input's, `rate`.

    It stops the images of the band up to `signal_hz`, by default the pass band; or all above `stopband_hz`.
    """
    rate = float(rate)
    if not 1 / WIDEST_RATIO <= ratio <= WIDEST_RATIO:
        problem = f"a Farrow resampler changes the rate by at most {WIDEST_RATIO} times"
        raise InputError(problem, key="method", remedy="Add a `decimate` or an `interpolate` stage for the rest.")
    signal = max(signal_hz or 0, passband_hz)
    if stopband_hz is None and 2 * signal >= rate:
        stopband_hz = rate - signal
    if not 0 < passband_hz < min(rate / 2, stopband_hz or rate):
        problem = f"{format_frequency(passband_hz)} leaves no room below its first image or the stop band"
        raise InputError(problem, key="passband", remedy="Lower it.")
    stopband = None if stopband_hz is None else stopband_hz / rate
    leakage = 10 ** (-attenuation_db / 20)
    mask = KernelMask(passband_hz / rate, signal / rate, stopband, ripple_deviation(ripple_db), leakage)
    if (found := quantised_kernel(mask, ratio)) is None:
        problem = f"no Farrow kernel of up to {MAX_LENGTH} taps and degree {MAX_DEGREE} meets the mask"
        remedy = "Lower the pass band or the attenuation, or put an `interpolate` stage with a factor of 2 first."
        raise UnmetError(problem, key="passband", remedy=remedy)
    return FarrowStage(*found, rate, complex_input, options)
