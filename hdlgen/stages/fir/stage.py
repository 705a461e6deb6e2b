"""Quantised taps as a stage: their model and their hardware. Every kind that is a FIR ends here."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

import numpy as np

from hdlgen.design.response import frequency_response, group_delay
from hdlgen.findings import Finding
from hdlgen.fixed.fir import FirFilter, Reloading, TapSet, mirror_sign
from hdlgen.fixed.narrowing import Narrowing
from hdlgen.fixed.samples import Change, Integers, Samples
from hdlgen.fixed.taps import QuantisedTaps
from hdlgen.model.fir import convolve
from hdlgen.model.narrow import narrowed
from hdlgen.plan.fir.choice import FirOptions, FirPlan, plan_fir
from hdlgen.plan.fir.network import Layout, Network
from hdlgen.stages.base import Complex, Design, Hertz, Setting, Stage
from hdlgen.stages.common.findings import delay_finding, headroom
from hdlgen.stages.fir.controls import TapControls


@dataclass(frozen=True, eq=False)
class FirStage(Design):
    """`rate` is the input's, in Hz. All of `sets` share one binary point."""

    kind: str
    sets: tuple[QuantisedTaps, ...]
    rate: float
    complex_input: bool
    options: FirOptions
    up: int = 1
    down: int = 1
    reloading: Reloading = "no"
    reload_bits: int = 0

    def __post_init__(self) -> None:
        if self.sets:
            object.__setattr__(self, "complex_output", self.complex_input or self.fir.complex)
            object.__setattr__(self, "gain", self.sets[0].gain)
            object.__setattr__(self, "memory", -(-self.fir.length // self.up))

    @cached_property
    def fir(self) -> FirFilter:
        blank = (0,) * len(self.sets[0].taps) * any(taps.taps_imag for taps in self.sets)
        sets = tuple(TapSet(taps.taps, taps.taps_imag or blank) for taps in self.sets)
        return FirFilter(sets, self.sets[0].frac, self.up, self.down, self.reloading, self.reload_bits)

    def response(self, hz: Hertz) -> Complex:
        return frequency_response(self.sets[0].values, 2 * hz / (self.rate * self.up)) / self.up

    def ideal_response(self, hz: Hertz) -> Complex:
        ideal = self.sets[0].ideal
        return frequency_response(ideal, 2 * hz / (self.rate * self.up)) / self.up if ideal else self.response(hz)

    def plan(self, setting: Setting) -> tuple[FirPlan, Narrowing]:
        budget, after = setting.budget, setting.budget.after(self.ratio)
        layout = Layout(budget.turns, budget.abreast, setting.input.parts, budget.instants, after.instants)
        network = Network(self.fir, layout, setting.range)
        frac = setting.input.frac + self.fir.frac
        narrowing = setting.wanted.narrowing(network.result, frac, complex=self.complex_output, lanes=after.lanes)
        return plan_fir(network, narrowing, budget, self.options), narrowing

    def realise(self, setting: Setting) -> Stage:
        plan, narrowing = self.plan(setting)
        controls = TapControls(self.fir, plan)

        def stream(chunks: Iterable[Integers], changes: Sequence[Change]) -> Iterator[Samples]:
            exact = convolve(chunks, setting.range, self.fir, setting.budget.channels, controls.switches(changes))
            return narrowed(exact, narrowing)

        return Stage(
            design=self,
            output=narrowing.output,
            range=narrowing.range,
            blocks=plan.blocks,
            stream=stream,
            manifest=self._manifest(plan) | controls.manifest(),
            findings=(
                self._taps_finding(),
                self._delay_finding(),
                Finding("hardware", plan.architecture),
                *headroom(narrowing),
            ),
            notes=self.sets[0].notes,
            user_bits=int(narrowing.flagged),
            controls=controls.controls(live=setting.first),
            files=controls.files,
            narrowing=narrowing,
            alternatives=plan.alternatives,
        )

    def _manifest(self, plan: FirPlan) -> dict[str, object]:
        first = self.fir.sets[0]
        return {
            "architecture": plan.architecture,
            "taps": list(first.real),
            **({"taps_imag": list(first.imag)} if first.imag else {}),
            "frac": self.fir.frac,
            "coefficient_bits": self._bits,
            "multipliers": plan.cost.multipliers,
            "soft_multipliers": plan.soft_multipliers,
            "adders": plan.engine.adders,
        }

    @property
    def _bits(self) -> int:
        return self.reload_bits or max(taps.bits for taps in self.fir.sets)

    def _taps_finding(self) -> Finding:
        first = self.fir.sets[0]
        traits = [f"{self.fir.length} of {self._bits} bits, frac {self.fir.frac}"]
        traits += (
            ["complex"] if first.imag else {1: ["symmetric"], -1: ["antisymmetric"], 0: []}[mirror_sign(first.real)]
        )
        zeros = sum(not any(tap) for tap in zip(first.real, first.imag or first.real, strict=True))
        traits += [f"{zeros} zero"] * bool(zeros) + [f"{len(self.sets)} sets"] * (len(self.sets) > 1)
        return Finding("taps", ", ".join(traits + ["reloadable"] * (self.reloading != "no")))

    def _delay_finding(self) -> Finding:
        values = self.sets[0].values
        grid = np.linspace(-1, 1, 1025)
        size = np.abs(frequency_response(values, grid))
        return delay_finding(group_delay(values, grid[size >= 0.7 * size.max()]) / self.up)
