"""Quantised sections as a stage: their word lengths, model and hardware."""

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property

from hdlgen.design.iir.sections import Sections
from hdlgen.findings import Finding
from hdlgen.fixed.iir.gains import Gains, gains_of
from hdlgen.fixed.iir.network import Network
from hdlgen.fixed.iir.sizing import Sized, size
from hdlgen.fixed.samples import Change, Integers, Samples
from hdlgen.model.iir import run_network
from hdlgen.model.narrow import narrowed
from hdlgen.plan.iir.choice import IirOptions, IirPlan, plan_iir
from hdlgen.plan.narrow import NarrowPlan
from hdlgen.stages.base import Complex, Design, Hertz, Place, Setting, Stage
from hdlgen.stages.common.findings import headroom
from hdlgen.stages.iir.findings import arithmetic_findings
from hdlgen.stages.iir.trials import WorstCase

# An impulse has died away when what is left is this many bits below the output's last, or below the 24th.
_QUIET_BITS = 2
_MOST_AUDIBLE_BITS = 24


@dataclass(frozen=True, eq=False)
class RecursiveStage(Design):
    """`network` is `chains` as nodes. There is one chain, or one for each part of a complex output."""

    kind: str
    network: Network
    chains: tuple[Sections, ...]
    ideal_chains: tuple[Sections, ...]
    place: Place
    options: IirOptions
    findings: tuple[Finding, ...]
    gain: float = 1.0
    noise: float | None = None
    can_be_exact = False

    def __post_init__(self) -> None:
        share = 2.0 ** -(min(self.place.output_bits, _MOST_AUDIBLE_BITS) + _QUIET_BITS)
        object.__setattr__(self, "complex_output", self.place.complex or len(self.chains) > 1)
        object.__setattr__(self, "memory", self.gains.memory(share))

    @cached_property
    def gains(self) -> Gains:
        return gains_of(self.network)

    def response(self, hz: Hertz) -> Complex:
        return self._joined(self.chains, hz)

    def ideal_response(self, hz: Hertz) -> Complex:
        return self._joined(self.ideal_chains, hz)

    def _joined(self, chains: Sequence[Sections], hz: Hertz) -> Complex:
        real, *imaginary = (chain.response(2 * hz / self.place.rate) for chain in chains)
        return real + 1j * imaginary[0] if imaginary else real

    def realise(self, setting: Setting) -> Stage:
        budget, source, wanted = setting.budget, setting.input, setting.wanted
        assert wanted.frac is not None, "nothing exact is asked of a design that cannot be exact"
        sized = size(self.network, self.gains, setting.range, source.frac, wanted.frac, self.noise)
        network = sized.network
        result = network.ranges[network.outputs[0]]
        narrowing = wanted.narrowing(result, sized.frac, complex=self.complex_output, lanes=budget.lanes)
        plan = plan_iir(network, source.parts, budget, self.options)

        def stream(chunks: Iterable[Integers], _changes: Sequence[Change]) -> Iterator[Samples]:
            return narrowed(run_network(network, chunks, budget.channels), narrowing)

        return Stage(
            design=self,
            output=narrowing.output,
            range=narrowing.range,
            blocks=(*plan.blocks, NarrowPlan(narrowing, budget.target, budget.lanes, narrowing.output.parts)),
            stream=stream,
            manifest=self._manifest(plan, sized),
            findings=(
                *self.findings,
                *arithmetic_findings(sized, narrowing, self.noise),
                Finding("hardware", plan.architecture),
                *headroom(narrowing),
            ),
            notes=plan.notes,
            user_bits=int(narrowing.flagged),
            trials=WorstCase(self.chains, sized, narrowing, setting, self.memory).trials,
            narrowing=narrowing,
            alternatives=plan.alternatives,
            arithmetic=sized,
        )

    def _manifest(self, plan: IirPlan, sized: Sized) -> dict[str, object]:
        return {
            "architecture": plan.architecture,
            **{key: chain.rows for key, chain in zip(("sos", "sos_imag"), self.chains, strict=False)},
            "poles": _pairs(chain.poles for chain in self.chains),
            "zeros": _pairs(chain.zeros for chain in self.chains),
            "ideal_poles": _pairs(chain.poles for chain in self.ideal_chains),
            "ideal_zeros": _pairs(chain.zeros for chain in self.ideal_chains),
            "word_bits": max(span.bits for span in sized.network.ranges),
            "multipliers": plan.cost.multipliers,
            "soft_multipliers": plan.soft_multipliers,
            "adders": plan.adders,
        }


def _pairs(chains: Iterable[list[complex]]) -> list[list[float]]:
    return [[round(root.real, 12) + 0.0, round(root.imag, 12) + 0.0] for roots in chains for root in roots]
