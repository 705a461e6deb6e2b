"""A core's hardware stages, each with its name and what it is fed."""

from __future__ import annotations

from dataclasses import dataclass
from fractions import Fraction
from typing import TYPE_CHECKING

from hdlgen.export.datasheet.document import stage_name
from hdlgen.fixed.formats import Format
from hdlgen.stages.base import Design, Stage

if TYPE_CHECKING:
    from hdlgen.core import Core


@dataclass(frozen=True, eq=False)
class Step:
    """`rate` is the input's, in Hz. `alone` says that it is the whole core."""

    number: int
    stage: Stage
    input: Format
    rate: Fraction
    channels: int
    alone: bool

    @property
    def design(self) -> Design:
        return self.stage.design

    @property
    def output_rate(self) -> Fraction:
        return self.rate * self.design.ratio

    @property
    def name(self) -> str:
        return stage_name(self.design) if self.alone else f"{self.number}. {stage_name(self.design)}"

    def titled(self, subject: str) -> str:
        return subject if self.alone else f"{subject}: {self.name}"


def steps_of(core: Core) -> list[Step]:
    steps, source, rate = [], core.input.decoded, core.budget.rate
    for number, stage in enumerate(core.stages, 1):
        steps.append(Step(number, stage, source, rate, core.channels, len(core.stages) == 1))
        source, rate = stage.output, rate * stage.design.ratio
    return steps
