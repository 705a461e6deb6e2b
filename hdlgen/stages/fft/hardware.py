"""What every stage on frames does alike: choose an architecture for the clock, and say what it is."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, replace

from hdlgen.errors import InputError, UnmetError
from hdlgen.fixed.fft.transform import MOST_PRECISION
from hdlgen.plan.alternatives import Alternatives, alternative, rank
from hdlgen.plan.fft.engines import Architecture, Engine, architectures
from hdlgen.plan.fft.frames import FramesPlan, Site
from hdlgen.spec.units import format_frequency
from hdlgen.stages.base import Setting
from hdlgen.wording import counted

DESCRIPTIONS = {
    "streaming": "streaming, radix 2² with delay feedback",
    "in_place": "in place, one butterfly a clock",
}


@dataclass(frozen=True)
class Options:
    architecture: str = "auto"
    multipliers: str = "auto"


@dataclass(frozen=True)
class Hardware:
    architecture: Architecture
    block: FramesPlan
    alternatives: Alternatives = ()

    @property
    def description(self) -> str:
        return DESCRIPTIONS[self.architecture]

    def manifest(self) -> dict[str, object]:
        return {"architecture": self.description, "multipliers": self.block.cost.multipliers}


@dataclass(frozen=True)
class Framing:
    """Transforms of `size` points, for frames of `taken` samples that each give `given` words of `output_bits`."""

    size: int
    taken: int
    given: int
    output_bits: int


def choose_hardware(
    setting: Setting, options: Options, framing: Framing, plan: Callable[[Architecture, Site], Engine]
) -> Hardware:
    """The cheapest that keeps up with the input, and of those that fit the device if any does."""
    budget = setting.budget
    site = Site(budget.target, budget.channels, options.multipliers == "none")
    choices = []
    for architecture in architectures(framing.size):
        if options.architecture in ("auto", architecture):
            choices.append(Hardware(architecture, _block(setting, framing, plan(architecture, site))))
    _check_pace(setting, choices)
    choices.sort(key=lambda each: (each.block.gap > budget.interval, rank(each.block.cost, budget)))
    costed = []
    for each in choices:
        objection = f"too slow: {each.block.gap} clocks a sample" * (each.block.gap > budget.interval)
        costed.append(alternative(each.description, each.block.cost, budget, objection))
    return replace(choices[0], alternatives=tuple(costed))


def _block(setting: Setting, framing: Framing, engine: Engine) -> FramesPlan:
    source, channels = setting.input, setting.budget.channels
    return FramesPlan(
        steps=engine.steps,
        words=framing.taken * channels,
        given=framing.given * channels,
        parts=source.parts,
        part_bits=source.bits,
        signed=source.signed,
        output_bits=framing.output_bits,
        gap=engine.gap,
        target=setting.budget.target,
        spacing=engine.spacing,
        early=channels if engine.only_delays(framing.size) else 1,
    )


def _check_pace(setting: Setting, choices: Sequence[Hardware]) -> None:
    budget, gap = setting.budget, min(each.block.gap for each in choices)
    needed = gap * budget.rate * budget.channels
    if budget.clock < needed:
        problem = f"this stage needs {counted(gap, 'clock')} for each sample"
        raise UnmetError(problem, key="/clock", remedy=f"Give a clock of at least {format_frequency(float(needed))}.")
    if budget.lanes > 1:
        raise InputError("a stage on frames takes one sample a word", key="/lanes", remedy="Remove the key.")


def check_precision(bits: int) -> None:
    if bits > MOST_PRECISION:
        problem = f"the transform would need {bits} bits of precision, and the limit is {MOST_PRECISION}"
        remedy = f"Ask for {bits - MOST_PRECISION} fewer bits, or fraction bits, in the output."
        raise UnmetError(problem, key="/output.bits", remedy=remedy)
