"""A CIC filter as a stage: its response, its model and its hardware."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property

from hdlgen.design.cic import boxcar_response
from hdlgen.errors import UnmetError
from hdlgen.findings import Control, Finding
from hdlgen.fixed.cic import CicFilter, CicWords
from hdlgen.fixed.narrowing import Wanted
from hdlgen.fixed.samples import Change, Integers, Samples
from hdlgen.fixed.taps import QuantisedTaps
from hdlgen.limits import MAX_COEFFICIENT_BITS
from hdlgen.model.cic import cic_outputs_owed, run_cic
from hdlgen.model.narrow import narrowed
from hdlgen.plan.cic.factor import FACTOR_PORT, FactorPlan, factor_bits
from hdlgen.plan.cic.filter import CicPlan, plan_cic
from hdlgen.plan.fir.choice import FirOptions
from hdlgen.plan.narrow import NarrowPlan
from hdlgen.plan.timing import BlockPlan
from hdlgen.stages.base import Complex, Design, Hertz, Setting, Stage
from hdlgen.stages.common.findings import headroom
from hdlgen.stages.fir.stage import FirStage

_MOST_FIR_TAPS = 1024
_EXACT = Wanted(signed=None)


@dataclass(frozen=True, eq=False)
class CicStage(Design):
    """`rate` is the input's, in Hz. At most one of `up` and `down` is above 1.

    `factors` are those that a port may choose, if there is one; `up` or `down` is then the one with the most outputs.
    """

    rate: float
    complex_input: bool
    up: int = 1
    down: int = 1
    order: int = 1
    delay: int = 1
    prune: bool = True
    factors: range | None = None

    kind = "cic"

    def __post_init__(self) -> None:
        object.__setattr__(self, "complex_output", self.complex_input)
        object.__setattr__(self, "gain", self.cic.gain(self.cic.factor))
        object.__setattr__(self, "memory", -(-(self.order * (self._length - 1) + 1) // self.up))

    @cached_property
    def cic(self) -> CicFilter:
        factor = self.up * self.down
        return CicFilter(self.up > 1, self.factors or range(factor, factor + 1), self.order, self.delay)

    @property
    def _length(self) -> int:
        return self.up * self.down * self.delay

    def response(self, hz: Hertz) -> Complex:
        return self.gain * boxcar_response(hz / (self.rate * self.up), self._length, self.order)

    def realise(self, setting: Setting) -> Stage:
        if max(setting.budget.instants, setting.budget.after(self.ratio).instants) > 1:
            return self._with_fir(setting)
        return self._recursive(setting, self.cic.frac)

    def _recursive(self, setting: Setting, frac: int) -> Stage:
        """The exact result has `frac` more fraction bits than the input."""
        budget, source, cic = setting.budget, setting.input, self.cic
        frac += source.frac
        spare = 0 if setting.wanted.frac is None or not self.prune else frac - setting.wanted.frac
        words = CicWords(cic, setting.range, spare)
        narrowing = setting.wanted.narrowing(
            words.result, frac - words.drops[-1], complex=source.complex, lanes=source.lanes
        )
        plan = plan_cic(words, budget, source.parts)
        front: tuple[BlockPlan, ...] = (FactorPlan(words, plan.columns, plan.turns, plan.target),) * cic.adjustable

        def stream(chunks: Iterable[Integers], changes: Sequence[Change]) -> Iterator[Samples]:
            return narrowed(run_cic(chunks, words, budget.channels, _settings(changes, cic)), narrowing)

        return Stage(
            design=self,
            output=narrowing.output,
            range=narrowing.range,
            blocks=(*front, plan, NarrowPlan(narrowing, budget.target, source.lanes, source.parts)),
            stream=stream,
            manifest=self._manifest(_architecture(plan)) | _registers_manifest(plan),
            findings=(*self._findings(_architecture(plan)), _registers_finding(words), *headroom(narrowing)),
            user_bits=int(narrowing.flagged),
            controls=self._controls(live=setting.first),
            owed=lambda inputs, changes: cic_outputs_owed(inputs, cic, budget.channels, _settings(changes, cic)),
            narrowing=narrowing,
            alternatives=plan.alternatives,
            arithmetic=words,
        )

    def _with_fir(self, setting: Setting) -> Stage:
        """A recursion takes one instant a clock, so the part of the rate change that is faster than that is a FIR."""
        cic, budget = self.cic, setting.budget
        factor, fastest = cic.factor, budget.rate * self.up * budget.turns
        wide = (part for part in range(2, factor) if factor % part == 0 and fastest <= budget.clock * part)
        part = factor if cic.interpolates and budget.instants > 1 else next(wide, factor)
        fir = self._fir(part, setting)
        if part == factor:
            stage = fir.realise(setting)
            stages, architecture = [stage], f"the equal FIR: {stage.manifest['architecture']}"
        else:
            rest = replace(self, up=max(self.up // part, 1), down=max(self.down // part, 1), factors=None)
            exact = replace(setting, wanted=_EXACT)
            if cic.interpolates:
                first = rest._recursive(exact, 0)
                stages = [first, fir.realise(_following(setting, first))]
            else:
                first = fir.realise(exact)
                stages = [first, rest._recursive(_following(setting, first), 0)]
            own = stages[not cic.interpolates].manifest["architecture"]
            architecture = f"a FIR for a factor of {part} at the high rate; for the rest, {own}"

        def stream(chunks: Iterable[Integers], _changes: Sequence[Change]) -> Iterator[Samples]:
            for stage in stages[:-1]:
                chunks = (samples.values for samples in stage.stream(chunks, ()))
            return stages[-1].stream(chunks, ())

        return replace(
            stages[-1],
            design=self,
            blocks=tuple(block for stage in stages for block in stage.blocks),
            stream=stream,
            owed=None,
            manifest=self._manifest(architecture),
            findings=(*self._findings(architecture), stages[-1].findings[-1]),
        )

    def _fir(self, part: int, setting: Setting) -> FirStage:
        """For so much of the factor, with the whole filter's binary point."""
        cic = self.cic
        own = replace(cic, factors=range(part, part + 1), delay=cic.delay if part == cic.factor else 1)
        length = part * own.delay
        if (
            cic.adjustable
            or length * cic.order > _MOST_FIR_TAPS
            or length ** (cic.order - 1) >> MAX_COEFFICIENT_BITS - 1
        ):
            budget = setting.budget
            reason = "a factor set at run time" if cic.adjustable else "a filter this long with no small divisor"
            megahertz = float(budget.rate * self.up * budget.turns) / 1e6
            remedy = f"Give a clock of at least {megahertz:.9g} MHz, and no more `lanes` than channels."
            raise UnmetError(
                f"{reason} cannot take several samples of a channel in a clock", key="/clock", remedy=remedy
            )
        up, down = (part, 1) if cic.interpolates else (1, part)
        rate = self.rate * self.up / up
        return FirStage("cic", (QuantisedTaps(own.taps(), cic.frac),), rate, self.complex_input, FirOptions(), up, down)

    def _controls(self, *, live: bool) -> tuple[Control, ...]:
        cic, bits = self.cic, factor_bits(self.cic)
        if not cic.adjustable:
            return ()
        factors = cic.factors
        examples = (factors[-1], factors[1], 0, factors[len(factors) // 2], (1 << bits) - 1, factors[0])
        return (Control(FACTOR_PORT, bits, cic.factor, examples, live),)

    def _manifest(self, architecture: str) -> dict[str, object]:
        cic = self.cic
        manifest = {"architecture": architecture, "order": self.order, "delay": self.delay, "gain": self.gain}
        if cic.adjustable:
            shifts = [{"up_to": end, "shift": cic.shift(end)} for end in cic.lift_ends]
            manifest |= {"factors": [cic.factors[0], cic.factors[-1]], "shifts": shifts}
        return manifest

    def _findings(self, architecture: str) -> list[Finding]:
        cic = self.cic
        delay = Fraction(self.order * (self._length - 1), 2 * self.up)
        findings = [
            Finding("filter", f"CIC of order {self.order}, delay {self.delay}"),
            Finding("group delay", f"{float(delay):.9g} input samples"),
            Finding("hardware", architecture),
        ]
        span = f"{cic.factors[0]} to {cic.factors[-1]} on {FACTOR_PORT}; every figure here is for {cic.factor}"
        return findings + [Finding("factor", span)] * cic.adjustable


def _settings(changes: Sequence[Change], cic: CicFilter) -> list[tuple[int, int]]:
    remedy, most = f"Give a factor from {cic.factors[0]} to {cic.factors[-1]}.", (1 << factor_bits(cic)) - 1
    return [(each.at, each.level(remedy, most)) for each in changes if each.control == FACTOR_PORT and cic.adjustable]


def _following(setting: Setting, stage: Stage) -> Setting:
    budget = setting.budget.after(stage.design.ratio, stage.cost)
    return Setting(budget, stage.output, stage.range, setting.wanted, first=False)


def _architecture(plan: CicPlan) -> str:
    cic = plan.words.cic
    parts = ["pruned integrators and combs" if any(plan.words.drops) else "exact integrators and combs"]
    parts += ["a hold at the rate change" if cic.interpolates else "the last integrator dumped"] * cic.merged
    parts += ["combs on one subtractor"] * plan.shared
    parts += [f"carry chains in {len(plan.cuts) - 1} slices"] * (len(plan.cuts) > 2)
    return ", ".join(parts)


def _registers_manifest(plan: CicPlan) -> dict[str, object]:
    words = plan.words
    return {
        "integrator_bits": [len(bits) for bits in words.integrators],
        "comb_bits": [len(bits) for bits in words.combs],
        "multipliers": 0,
        "adders": plan.columns * (len(words.integrators) + (1 if plan.shared else len(words.combs))),
    }


def _registers_finding(words: CicWords) -> Finding:
    sections = (("integrators", words.integrators), ("combs", words.combs))
    told = (f"{name} of {', '.join(str(len(bits)) for bits in each)} bits" for name, each in sections if each)
    return Finding("registers", "; ".join(told) or "one, which holds the input")
