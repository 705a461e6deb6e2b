"""A generated core."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import takewhile
from math import lcm
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hdlgen.chunks import reuse_freed_memory
from hdlgen.core import description
from hdlgen.core.arrays import as_columns, check_controls, from_columns
from hdlgen.core.responses import Cascade, MaskView
from hdlgen.errors import InputError
from hdlgen.findings import Control, Finding, Trial
from hdlgen.fixed.formats import Format
from hdlgen.fixed.samples import Change, Integers, Samples
from hdlgen.model.codes import decode, encode
from hdlgen.model.streams import in_words
from hdlgen.plan.budget import Budget
from hdlgen.plan.chain import ChainPlan
from hdlgen.plan.cost import Cost
from hdlgen.plan.fir.coefficients import RELOAD_PORT
from hdlgen.plan.targets import Target
from hdlgen.rtl.axi import AxiTop
from hdlgen.rtl.chain import Chain, Ends
from hdlgen.rtl.emit import emit
from hdlgen.spec import Spec
from hdlgen.stages.base import Approach, Complex, Stage

if TYPE_CHECKING:
    from amaranth.lib import wiring


@dataclass(frozen=True, eq=False, repr=False)
class Core:
    """What `generate` gives. Public are `name`, `spec`, `input`, `output`, `gain`, `model`, `response`, `verilog`,
    `component`, `manifest`, `pack_taps` and `write`; the rest serves hdlgen's own tools."""

    spec: Spec
    budget: Budget
    input: Format
    stages: tuple[Stage, ...]
    chain: ChainPlan
    masks: tuple[MaskView, ...]
    design_findings: tuple[Finding, ...]
    notes: tuple[str, ...]

    def model(self, samples: ArrayLike, changes: Sequence[Change] = ()) -> NDArray[Any]:
        """The integer codes that the hardware gives for these codes, from reset."""
        values, by_column = as_columns(samples, self.input, self.channels)
        check_controls(changes, self.controls)
        result = self.stages[-1].gathered(self._through([values], changes, whole_words=False))
        return from_columns(result.values, self.output, self.channels if by_column else None)

    def response(self, frequencies: ArrayLike) -> Complex:
        """The quantised core's response at frequencies in Hz, as real values out over real values in."""
        if not self.linear:
            problem = "this core is not a linear filter, so it has no frequency response"
            raise InputError(problem, source=self.spec.source, remedy="Run a signal through core.model instead.")
        return self.cascade.response(frequencies)

    def verilog(self) -> str:
        return self._verilog

    def component(self) -> "wiring.Component":
        """A new Amaranth component in the `sync` domain, with streams `i` and `o`."""
        return Chain(self.chain, self.ends)

    def manifest(self) -> dict[str, Any]:
        return description.manifest(self)

    def pack_taps(self, taps: ArrayLike) -> list[int]:
        """The words that load these integer taps through the reload port."""
        for control in self.controls:
            if control.name == RELOAD_PORT and control.words:
                return list(control.words(taps))
        raise InputError("the taps are fixed", key="reloadable", source=self.spec.source, remedy="Set it to true.")

    def write(self, folder: str | PathLike[str], *, extras: str | Iterable[str] = ()) -> None:
        """Write the Verilog, the manifest, the report, the bench and any `extras` (as `--with`), all or nothing."""
        from hdlgen.export import write_core

        write_core(self, Path(folder), extras=extras)

    def __repr__(self) -> str:
        return f"<Core {self.name}: {' → '.join(stage.design.kind for stage in self.stages)}>"

    def _repr_html_(self) -> str:
        from hdlgen.export.datasheet import notebook_html

        return notebook_html(self)

    @property
    def name(self) -> str:
        return self.spec.name

    @property
    def output(self) -> Format:
        return self.stages[-1].output

    @property
    def gain(self) -> float:
        return self.cascade.gain

    @property
    def target(self) -> Target:
        return self.budget.target

    @property
    def sample_rate(self) -> float:
        return float(self.budget.rate)

    @property
    def clock(self) -> float:
        return float(self.budget.clock)

    @property
    def channels(self) -> int:
        return self.spec.channels

    @property
    def backpressure(self) -> bool:
        return self.spec.backpressure

    @cached_property
    def cascade(self) -> Cascade:
        return Cascade([stage.design for stage in self.stages], self.budget.rate)

    @property
    def up(self) -> int:
        return self.cascade.ratio.numerator

    @property
    def down(self) -> int:
        return self.cascade.ratio.denominator

    @property
    def memory(self) -> int:
        return self.cascade.memory

    @property
    def linear(self) -> bool:
        return all(stage.design.linear for stage in self.stages)

    @property
    def cost(self) -> Cost:
        return self.chain.cost

    @property
    def controls(self) -> tuple[Control, ...]:
        return tuple(control for stage in self.stages for control in stage.controls)

    @cached_property
    def _frames(self) -> tuple[int, int]:
        """Samples of one channel in a whole frame, at the input and at the output."""
        at_input, at_output, ratio = 1, Fraction(1), Fraction(1)
        for design in self.cascade.designs:
            if design.frame > 1:
                at_input, at_output = lcm(at_input, (design.frame / ratio).numerator), Fraction(design.frame)
            ratio *= design.ratio
            at_output = at_output * design.ratio if at_output > 1 else at_output
        return at_input, at_output.numerator

    @property
    def input_block(self) -> int:
        """Stream samples in a whole number of words, rounds of channels and frames.

        Frames behind a rate change with no short period are left out: they may take hours to line up with the input.
        """
        instants, ratio = 1, Fraction(1)
        for design in takewhile(lambda design: not design.horizon, self.cascade.designs):
            instants = lcm(instants, (design.frame / ratio).numerator if design.frame > 1 else 1)
            ratio *= design.ratio
        return lcm(self.channels * instants, self.input.lanes)

    @cached_property
    def ends(self) -> Ends:
        at_input, at_output = (self.channels * frame for frame in self._frames)
        input_frame = max(at_input // self.input.lanes, 1) * self.spec.ports.input_tlast
        output_frame = max(at_output // self.output.lanes, 1) * (at_output > 1)
        return Ends(self.input, self.output, self.backpressure, input_frame, output_frame, self.stages[-1].user_bits)

    def run(self, values: Integers, changes: Sequence[Change] = ()) -> Samples:
        """The model on integer columns, giving only the whole words that the hardware owes."""
        return self.stages[-1].gathered(self.stream([values], changes))

    def stream(self, chunks: Iterable[Integers], changes: Sequence[Change] = ()) -> Iterator[Samples]:
        """The same bits as `run`, for chunks of any size and in bounded memory."""
        return self._through(chunks, changes, whole_words=True)

    def owed(self, inputs: int) -> int:
        """How many samples `run` gives for so many, while the controls keep their first values."""
        for stage in self.stages:
            inputs = self._owed_by(stage, inputs, ()) // stage.output.lanes * stage.output.lanes
        return inputs

    def _owed_by(self, stage: Stage, inputs: int, changes: Sequence[Change]) -> int:
        return stage.owed(inputs, changes) if stage.owed else stage.design.owed(inputs, self.channels)

    def _through(
        self, chunks: Iterable[Integers], changes: Sequence[Change], *, whole_words: bool
    ) -> Iterator[Samples]:
        reuse_freed_memory()
        results: Iterator[Samples] = (Samples(decode(values, self.input)) for values in chunks)
        changes = sorted(changes, key=lambda change: change.at)
        for stage in self.stages:
            lanes = stage.output.lanes if whole_words else 1
            results = in_words(stage.stream((result.values for result in results), changes), lanes)
            changes = [replace(each, at=self._owed_by(stage, each.at, changes) // lanes * lanes) for each in changes]
        return results

    def trials(self) -> list[Trial]:
        """The first stage's own, and the sign patterns that drive it, and then the whole chain, to their extremes."""
        trials = []
        for trial in self.stages[0].trials():
            codes = encode(trial.values, self.input)
            as_meant = len(self.stages) == 1 and np.array_equal(decode(codes, self.input), trial.values)
            trials.append(Trial(trial.name, codes, trial.judge if as_meant else None))
        for count in sorted({1, len(self.stages)}):
            designs = self.cascade.designs[:count]
            if not all(design.linear for design in designs):
                continue
            if patterns := Cascade(designs, self.budget.rate).worst_inputs(self.input, designs[-1].complex_output):
                values = np.repeat(np.concatenate(patterns), self.channels, axis=0)
                padding = np.zeros((-len(values) % self.input_block, self.input.parts), values.dtype)
                name = "worst-case signs" + " for the first stage" * (count < len(self.stages))
                trials.append(Trial(name, np.concatenate([values, padding])))
        return [*trials, *self.stages[-1].closing_trials(self._approach())]

    def _approach(self) -> Approach:
        way = Cascade(self.cascade.designs[:-1], self.budget.rate)
        response = way.response if all(design.linear for design in way.designs) else None
        return Approach(self.input, way.rate, way.ratio, way.memory, self.channels, self.input_block, response)

    def findings(self) -> list[Finding]:
        return description.findings(self)

    def extra_files(self) -> dict[str, str]:
        return {name: text for stage in self.stages for name, text in stage.files(self.name).items()}

    @cached_property
    def _verilog(self) -> str:
        top = AxiTop(self.chain, self.ends, axi_names=self.spec.ports.axi_names)
        return emit(top, self.name, top.ports, description.header(self))
