"""The noise budget: each rounding's error, carried to the output."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from itertools import takewhile
from math import ldexp, log10, sqrt

from hdlgen.export.charts import Reals
from hdlgen.export.datasheet.document import Item, Table, figure, level
from hdlgen.export.datasheet.roundings import sources_of
from hdlgen.export.datasheet.steps import Step
from hdlgen.export.datasheet.tones import Tones, noise_tones, through
from hdlgen.stages.dac.sigma_delta import SigmaDeltaStage
from hdlgen.stages.envelope import EnvelopeStage
from hdlgen.stages.quantizer import QuantizerStage


@dataclass(frozen=True)
class Line:
    """`power` is in last bits squared, or None if it is not known."""

    point: str
    how: str
    power: float | None


@dataclass(frozen=True)
class NoiseBudget:
    """The mean square error of one part of the output of the last of `steps`, whose last bit is 2^-frac.

    A modulator's own error is no added noise, so the steps end before one.
    """

    steps: Sequence[Step]
    lines: Sequence[Line]
    frac: int
    bits: int  # of the full scale, sign included
    before_modulator: bool

    @property
    def total(self) -> float:
        return sum(line.power or 0 for line in self.lines)

    @property
    def known(self) -> bool:
        return all(line.power is not None for line in self.lines)

    def dbfs(self, power: float) -> float:
        """Against a full-scale sine."""
        return 10 * log10(2 * max(power, 1e-300)) - 20 * log10(2) * (self.bits - 1)


def noise_budget(every_step: Sequence[Step]) -> NoiseBudget | None:
    steps = list(takewhile(lambda step: not isinstance(step.design, SigmaDeltaStage), every_step))
    if not steps:
        return None
    last, output = steps[-1].design, steps[-1].stage.output
    frac, bits = (last.frac, last.keys.bits) if isinstance(last, QuantizerStage) else (output.frac, output.bits)
    modulator = every_step[len(steps)].design if len(steps) < len(every_step) else None
    if isinstance(modulator, SigmaDeltaStage):
        bits = frac + modulator.integer_bits
    lines, blank_bits = [], 0
    for index, step in enumerate(steps):
        for source in sources_of(step, blank_bits):
            power = source.power and ldexp(source.power * _gain(steps[index + 1 :], source.shape), 2 * frac)
            lines.append(Line(step.name + f", {source.place}" * (source.place != "all"), source.how, power))
        blank_bits = max(-step.stage.narrowing.drop, 0) if step.stage.narrowing else 0
    return NoiseBudget(steps, lines, frac, bits, modulator is not None)


def _gain(steps: Sequence[Step], shape: Callable[[Reals], Reals] | None = None) -> float:
    """From the noise power of one part at their input to that of one part at their output."""
    if not steps:
        return 1.0
    tones = noise_tones(steps, shape)
    for step in steps:
        tones = through(tones, step, Tones.merged)
    return float(tones.power.sum()) * steps[0].input.parts / steps[-1].stage.output.parts


def input_noise(budget: NoiseBudget) -> float:
    """What the rounding that made the input leaves at the output."""
    return ldexp(_gain(budget.steps) / 12, 2 * (budget.frac - budget.steps[0].input.frac))


def noise_items(budget: NoiseBudget | None, *, pdm_input: bool) -> Iterator[Item]:
    if budget is None:
        return
    end = "the modulator's input" if budget.before_modulator else "the output"
    if not budget.lines:
        yield f"Nothing is rounded on the way to {end}: short of overflow, it is exact."
        return
    rows = [[line.point, line.how, *_figures(budget, line.power)] for line in budget.lines]
    rows += [["Total", "", *_figures(budget, budget.total)]] * (len(rows) > 1 and budget.known)
    remarks = [
        f"Each is the error at {end}, in its last bits and against a full-scale sine, over the whole band and for a "
        "busy signal. The coefficients' own errors are not noise, and are left out."
    ]
    last = budget.steps[-1]
    if last.stage.output.complex:
        remarks.append(
            f"It is that of {'the magnitude' if isinstance(last.design, EnvelopeStage) else 'a part, on average'}."
        )
    narrowing = last.stage.narrowing
    if narrowing and narrowing.rounding == "floor" and narrowing.drop > 0:
        remarks.append("It includes the offset that floor leaves.")
    if not pdm_input:
        arriving = figure(sqrt(input_noise(budget)), 3)
        remarks.append(f"For comparison, the input's own rounding arrives as {arriving} last bits.")
    headings = ["Rounding point", "What it does", "RMS, last bits", "dBFS", "Share"]
    total = len(rows) - 1 if len(rows) > len(budget.lines) else None
    yield Table("Noise budget", headings, rows, " ".join(remarks), numeric=(2, 3, 4), strong=total)


def _figures(budget: NoiseBudget, power: float | None) -> list[str]:
    if power is None:
        return ["", "", ""]
    return [figure(sqrt(power), 3), level(budget.dbfs(power)), f"{power / (budget.total or 1):.1%}"]
