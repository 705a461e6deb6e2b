"""The compiler's driver: design every stage, then fix word lengths and hardware from the input onwards."""

import logging
from collections import Counter
from collections.abc import Sequence
from dataclasses import replace
from fractions import Fraction

from hdlgen.core.core import Core
from hdlgen.core.responses import Cascade, MaskView
from hdlgen.core.word_lengths import default_output_bits, input_format, integer_bits, wanted_outputs
from hdlgen.errors import HdlgenError, InputError, UnmetError, located
from hdlgen.fixed.formats import ZERO
from hdlgen.plan.budget import Budget, first_budget
from hdlgen.plan.chain import plan_chain
from hdlgen.plan.cost import total
from hdlgen.plan.targets import TARGETS
from hdlgen.spec import Spec
from hdlgen.spec.units import format_frequency
from hdlgen.stages.base import Designed, Place, Setting, Stage, kind_named
from hdlgen.stages.fir.fusing import fused

log = logging.getLogger(__name__)

# A clock that every target reaches, for the hint of what giving one would save.
_MODEST_CLOCK = Fraction(24_000_000)


def generate(spec: Spec) -> Core:
    """Design, quantise and plan the core that `spec` describes. Nothing is written."""
    if not isinstance(spec, Spec):
        raise InputError("it is not a spec", key="spec", remedy="Pass the path or the dict to hdlgen.load first.")
    with located(source=spec.source):
        budget = _first_budget(spec, None if spec.clock is None else _exact(spec.clock))
        groups = _design(spec, budget)
        masks = _masks(groups, budget.rate)
        stages = _realise(spec, groups, budget)
        blocks = [block for stage in stages for block in stage.blocks]
        chain = plan_chain(blocks, budget.interval, budget.target, backpressure=spec.backpressure)
    findings = tuple(finding for group in groups for finding in group.findings)
    notes = [note for keys in spec.stages for note in keys.file_notes]
    notes += [note for group in groups for note in group.notes] + [note for stage in stages for note in stage.notes]
    notes += _clock_hint(spec, groups, budget, chain.cost.cells)
    return Core(spec, budget, input_format(spec, budget), stages, chain, masks, findings, tuple(dict.fromkeys(notes)))


def _exact(hz: float) -> Fraction:
    return Fraction(repr(hz))


def _table(index: int) -> str:
    return f"stage[{index + 1}]"


def _first_budget(spec: Spec, clock: Fraction | None) -> Budget:
    rates = [_exact(spec.sample_rate)]
    needs = []
    for index, keys in enumerate(spec.stages):
        with located(table=_table(index)):
            kind = kind_named(keys.kind)
            needs.append(rates[-1] * kind.least_clocks(keys))
            rates.append(rates[-1] * kind.ratio(keys, rates[-1]))
    clock = clock or max(*rates, *needs) * spec.channels / (spec.lanes or 1)
    return first_budget(TARGETS[spec.target], clock, rates[0], max(rates), spec.channels, spec.lanes)


def _design(spec: Spec, budget: Budget) -> list[Designed]:
    output_bits = spec.output.bits if isinstance(spec.output.bits, int) else default_output_bits(spec)
    port = input_format(spec, budget)
    place = Place(budget, port.decoded.bits, spec.input.complex, output_bits, integer_bits((), port, signed=True))
    groups: list[Designed] = []
    for index, keys in enumerate(spec.stages):
        log.info("Designing stage %d: %s", index + 1, keys.kind)
        with located(table=_table(index)):
            group = kind_named(keys.kind).design(keys, place)
            after = place.budget.after(Cascade(group.designs, place.budget.rate).ratio)
        scale = place.integer_bits + sum(design.growth for design in group.designs)
        place = Place(after, place.inner_bits, group.designs[-1].complex_output, output_bits, scale)
        pinned = any(each.given("output_bits", "output_frac") for each in spec.stages[max(index - 1, 0) : index + 1])
        if groups and not pinned and (both := fused(groups[-1], group)):
            groups[-1], group = both, Designed(())
        groups.append(group)
    return groups


def _masks(groups: Sequence[Designed], rate: Fraction) -> tuple[MaskView, ...]:
    """Whatever designed them, the integers are held to each mask once more, end to end."""
    views = []
    for index, group in enumerate(groups):
        cascade = Cascade(group.designs, rate)
        if group.mask:
            mask = group.mask if cascade.periodic else group.mask.up_to(cascade.span / cascade.up)
            view = MaskView(f"stage {index + 1}", mask, cascade, whole=sum(bool(each.designs) for each in groups) == 1)
            if not view.check.ok:
                problem = f"the quantised filter misses its mask: {view.check.shortfall(view.nyquist)}"
                raise UnmetError(problem, key=_table(index), remedy="Relax the mask, or allow more taps or bits.")
            views.append(view)
        rate *= cascade.ratio
    return tuple(views)


def _realise(spec: Spec, groups: Sequence[Designed], budget: Budget) -> tuple[Stage, ...]:
    placed = [(index, design) for index, group in enumerate(groups) for design in group.designs]
    port = input_format(spec, budget)
    source, values = port.decoded, port.decoded_range
    stages: list[Stage] = []
    for (index, design), wanted in zip(placed, wanted_outputs(spec, groups, port, budget.rate), strict=True):
        log.info("Planning the hardware of stage %d", index + 1)
        with located(table=_table(index)):
            stage = design.realise(
                Setting(budget, source, values | ZERO, wanted, not stages, len(stages) == len(placed) - 1)
            )
            budget = budget.after(design.ratio, stage.cost)
        stages.append(stage)
        # The next block reads the wires as they are, so its range must be as wide as they are.
        source = stage.output
        values = stage.range if (stage.range.bits, stage.range.signed) == (source.bits, source.signed) else source.range
    ports = Counter(control.name for stage in stages for control in stage.controls)
    if shared := [name for name, count in ports.items() if count > 1]:
        raise InputError(f"two stages need the port {shared[0]}", key="stage", remedy="Put them in separate cores.")
    return tuple(stages)


def _clock_hint(spec: Spec, groups: Sequence[Designed], budget: Budget, cells: float) -> list[str]:
    if spec.clock is not None or budget.clock * 2 > _MODEST_CLOCK:
        return []
    try:
        faster = replace(budget, clock=min(_MODEST_CLOCK, budget.clock * 4096))
        smaller = total(stage.cost for stage in _realise(spec, groups, faster)).cells
    except HdlgenError:
        return []
    if smaller > 0.9 * cells:
        return []
    clock = format_frequency(float(faster.clock))
    return [
        f'No clock was given, so the core takes a sample on every clock. With clock = "{clock}" it would share '
        f"hardware and need about {smaller:,.0f} cells, not {cells:,.0f}."
    ]
