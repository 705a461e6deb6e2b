"""`kind = "sample_hold"`: by period, or on a strobe port."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass

import numpy as np

from hdlgen.findings import Control, Finding
from hdlgen.fixed.samples import Change, Integers, Samples
from hdlgen.model.narrow import narrowed
from hdlgen.model.sample_hold import hold
from hdlgen.plan.converters.columns import Columns
from hdlgen.plan.converters.hold import STROBE_PORT, HoldPlan
from hdlgen.plan.narrow import NarrowPlan
from hdlgen.spec.sample_hold import SampleHoldKeys
from hdlgen.stages.base import Complex, Design, Designed, Hertz, Kind, Place, Setting, Stage
from hdlgen.stages.common.findings import headroom

# `memory` sizes the stimuli, and a longer hold than this would only make them slow.
_MOST_MEMORY = 4096


@dataclass(frozen=True, eq=False)
class HoldStage(Design):
    period: int | None
    complex_output: bool

    kind = "sample_hold"
    linear = False

    def __post_init__(self) -> None:
        object.__setattr__(self, "memory", min(self.period or 1, _MOST_MEMORY))

    def response(self, hz: Hertz) -> Complex:
        return np.ones(hz.shape, complex)

    def realise(self, setting: Setting) -> Stage:
        budget, source = setting.budget, setting.input
        narrowing = setting.wanted.narrowing(setting.range, source.frac, complex=source.complex, lanes=source.lanes)
        plan = HoldPlan(setting.range.bits, self.period, Columns(budget, source.parts))

        def stream(chunks: Iterable[Integers], changes: Sequence[Change]) -> Iterator[Samples]:
            strobes = [(each.at, each.level("Give 0 or 1.") & 1) for each in changes if each.control == STROBE_PORT]
            if setting.first:
                # Changes at one sample take no time. Further on, a decimator may have brought a real pulse to one.
                strobes = list(dict(strobes).items())
            return narrowed(hold(chunks, budget.channels, self.period, strobes), narrowing)

        when = f"every {self.period:,} samples" if self.period else f"while {STROBE_PORT} is high, and once for a pulse"
        return Stage(
            design=self,
            output=narrowing.output,
            range=narrowing.range,
            blocks=(plan, NarrowPlan(narrowing, budget.target, source.lanes, source.parts)),
            stream=stream,
            manifest={"architecture": "a register", "period": self.period, "multipliers": 0, "adders": 0},
            findings=(Finding("samples", when), *headroom(narrowing)),
            user_bits=int(narrowing.flagged),
            controls=() if self.period else (Control(STROBE_PORT, 1, 1, (0, 1, 0), setting.first),),
            narrowing=narrowing,
        )


def design(keys: SampleHoldKeys, place: Place) -> Designed:
    return Designed((HoldStage(keys.period, place.complex),))


KIND = Kind(design)
