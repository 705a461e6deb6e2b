"""Why the core has this architecture: what the spec pinned, and what else the planner costed."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING

from hdlgen.export.datasheet.document import Findings, Item, Points, Table
from hdlgen.export.datasheet.hardware import cost_cells, logic_name
from hdlgen.export.datasheet.steps import Step
from hdlgen.findings import Finding
from hdlgen.plan.alternatives import Alternative
from hdlgen.plan.cost import CELLS_PER_MULTIPLIER, CELLS_PER_RAM

if TYPE_CHECKING:
    from hdlgen.core import Core

# The keys that take a choice away from the generator.
_PINS = (
    *("method", "length", "coefficient_bits", "coefficient_frac", "structure", "fft_size", "guard_bits", "prune"),
    *("factors", "stages", "cic", "optimise", "architecture", "multipliers", "output_bits", "output_frac"),
)
_MOST_ALTERNATIVES = 5


def is_split(finding: Finding) -> bool:
    return finding.label == "split" or finding.label.startswith("runner-up")


def choice_items(core: Core, steps: Sequence[Step]) -> Iterator[Item]:
    tables = [table for step in steps if (table := _alternatives(core, step))]
    splits = [finding for finding in core.design_findings if is_split(finding)]
    if tables or len(splits) > 1:
        yield (
            "Unless the spec says otherwise, the planner takes the form with the fewest cells that keeps up with the "
            f"samples and fits the part. Cells are the larger of logic and flip-flops, plus {CELLS_PER_MULTIPLIER} for "
            f"each hard multiplier and {CELLS_PER_RAM} for each block RAM. All are estimates, and may leave out what "
            "every form of a stage shares."
        )
    pins = list(_pins(core))
    yield Points("Pinned by the spec", pins) if pins else "The spec pins no choice of length, word or architecture."
    if splits:
        caption = "These were costed before the word lengths between stages were known."
        yield Findings("Stage split", splits, caption)
    yield from tables
    lone = [Finding(step.name, step.stage.manifest["architecture"]) for step in steps if len(_distinct(step)) < 2]
    yield Findings("With no other form costed", lone)


def _pins(core: Core) -> Iterator[str]:
    if core.spec.lanes:
        yield f"lanes = {core.spec.lanes}"
    for number, keys in enumerate(core.spec.stages, 1):
        values = {name: getattr(keys, name) for name in keys.given(*_PINS)}
        if told := [f"{name} = {_written(value)}" for name, value in values.items() if value != "auto"]:
            yield f"[[stage]] {number}, {keys.kind}: " * (len(core.spec.stages) > 1) + ", ".join(told)


def _written(value: object) -> str:
    if isinstance(value, tuple):
        return f"[{', '.join(map(_written, value))}]"
    return f'"{value}"' if isinstance(value, str) else str(value).lower()


def _distinct(step: Step) -> list[Alternative]:
    """The chosen one, and then the best of each other architecture."""
    chosen, others = step.stage.alternatives[:1], step.stage.alternatives[1:]
    best: dict[str, Alternative] = {}
    for each in (*chosen, *sorted(others, key=lambda each: (bool(each.objection), each.cost.cells))):
        best.setdefault(each.architecture, each)
    return list(best.values())


def _alternatives(core: Core, step: Step) -> Table | None:
    found = _distinct(step)
    if len(found) < 2:
        return None
    rows = [
        [
            each.architecture,
            *cost_cells(each.cost),
            f"{'≥ ' * each.at_least}{each.cost.cells:,.0f}",
            _verdict(each, found[0]),
        ]
        for each in found[:_MOST_ALTERNATIVES]
    ]
    remarks = [f"Costed but not listed: {len(found) - len(rows)}."] * (len(found) > len(rows))
    if any(each.at_least for each in found[:_MOST_ALTERNATIVES]):
        remarks.append("≥ marks a floor that had already lost, so the form was not planned in full.")
    headings = ["Form", logic_name(core), "Flip-flops", "Multipliers", "RAMs", "Cells", ""]
    return Table(step.titled("Forms costed"), headings, rows, " ".join(remarks), numeric=(1, 2, 3, 4, 5), strong=0)


def _verdict(each: Alternative, chosen: Alternative) -> str:
    if each is chosen:
        return "chosen" + f", though it {each.objection}" * bool(each.objection)
    if each.objection:
        return each.objection
    ratio = each.cost.cells / max(chosen.cost.cells, 1)
    return f"{'≥ ' * each.at_least}{ratio:.2f} ×"
