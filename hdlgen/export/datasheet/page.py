"""The datasheet's sections, in order."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from dataclasses import replace
from itertools import chain, groupby
from math import sqrt
from typing import TYPE_CHECKING, Any

from hdlgen import __version__
from hdlgen.export.charts import Chart, templates
from hdlgen.export.datasheet.assurance import assurance_items, untimed, verdicts
from hdlgen.export.datasheet.choices import choice_items, is_split
from hdlgen.export.datasheet.diagram import diagram_of
from hdlgen.export.datasheet.document import Findings, Item, Points, Section, counted, duration, figure, hertz, level
from hdlgen.export.datasheet.hardware import port_items, resource_items
from hdlgen.export.datasheet.headroom import headroom_items
from hdlgen.export.datasheet.noise import NoiseBudget, noise_budget, noise_items
from hdlgen.export.datasheet.passages import Passage, filters_of, masks_of
from hdlgen.export.datasheet.responses import Measured, detail_charts, image_charts, response_chart, stage_charts
from hdlgen.export.datasheet.roots import root_charts
from hdlgen.export.datasheet.spectra import output_items
from hdlgen.export.datasheet.steps import Step, steps_of
from hdlgen.export.datasheet.transfers import transfer_charts
from hdlgen.export.datasheet.transients import delay_charts, delay_text, pass_band_delays, transient_items
from hdlgen.findings import Finding

if TYPE_CHECKING:
    from hdlgen.core import Core

_MOST_ARRAY_LINES = 12
_NOTEBOOK_HEIGHT = 190


def render_report(core: Core, verification: Any = None, synthesis: Any = None, remarks: Sequence[str] = ()) -> str:
    steps, findings = steps_of(core), core.findings()
    filters, budget = filters_of(core, steps), noise_budget(steps)
    checks = [finding for finding in findings if finding.ok is not None]
    failed = [row for check in (verification, synthesis) if check for row in check.findings if row.ok is False]
    summary: list[Item] = [Findings("What failed", failed), Findings("Against the spec", checks)]
    contents: dict[str, Iterable[Item]] = {
        "Summary": [*summary, Points("Notes", [*remarks, *core.notes])],
        "Response": response_items(core, steps, filters, verification.response if verification else None),
        "Noise and headroom": chain(
            noise_items(budget, pdm_input=core.input.code == "pdm"), headroom_items(steps, filters)
        ),
        "Ports and timing": port_items(core),
        "Resources": resource_items(core, steps, synthesis),
        "Stages": _stage_items(core, steps),
        "Why this architecture": choice_items(core, steps),
        "Verification": assurance_items(core, verification, synthesis),
    }
    sections = [Section(title, [item for item in items if _has_content(item)]) for title, items in contents.items()]
    return _render(
        "datasheet.html",
        core=core,
        verdicts=verdicts(all(finding.ok for finding in checks), verification, synthesis),
        figures=_key_figures(core, filters, budget, synthesis),
        diagram=diagram_of(core, steps),
        sections=[section for section in sections if section.items],
        spec="\n".join(_shortened(core.spec.as_toml().splitlines())),
        version=__version__,
    )


def notebook_html(core: Core) -> str:
    """A fragment with the main chart and the key figures. Its styles are all on its own elements."""
    steps = steps_of(core)
    filters = filters_of(core, steps)
    items = map(response_chart, filters) if core.linear else output_items(core, steps)
    charts = [replace(item, height=_NOTEBOOK_HEIGHT) for item in items if isinstance(item, Chart)]
    checks = [finding for finding in core.findings() if finding.ok is not None]
    ends = [Finding("input", str(core.input)), Finding("output", str(core.output))]
    rows = [*ends, *_key_figures(core, filters, noise_budget(steps), None), *checks]
    return _render("notebook.html", core=core, steps=steps, charts=charts, rows=rows)


def response_items(
    core: Core, steps: Sequence[Step], filters: Sequence[Passage], measured: Measured | None
) -> Iterator[Item]:
    if len(steps) > 1:
        yield from output_items(core, steps)
    for step in steps:
        yield from transfer_charts(step)
    if len(steps) == 1:
        yield from output_items(core, steps)
    for passage in filters:
        yield response_chart(passage, measured)
        yield from stage_charts(passage)
        yield from chain(detail_charts(passage, measured), image_charts(passage))
        yield from chain(delay_charts(passage), transient_items(passage))
    for passage in masks_of(core, steps, filters):
        yield response_chart(passage)
        yield from detail_charts(passage)
    for step in steps:
        yield from root_charts(step)
    if core.linear and not filters:
        gain = complex(core.cascade.product([0.0])[0])
        imaginary = f" and {figure(gain.imag, 9)}j" * (abs(gain.imag) > 1e-12 * abs(gain))
        yield f"The core does not filter: its gain is {figure(gain.real, 9)}{imaginary} at every frequency."


def _render(template: str, **facts: Any) -> str:
    return templates("hdlgen.export.datasheet").get_template(template).render(facts)


def _has_content(item: Item) -> bool:
    return isinstance(item, Chart | str) or bool(item.rows)


def _key_figures(core: Core, filters: Sequence[Passage], budget: NoiseBudget | None, synthesis: Any) -> list[Finding]:
    rates = dict.fromkeys(hertz(rate, 7) for rate in (core.sample_rate, core.sample_rate * core.up / core.down))
    reached = f"; reaches {figure(synthesis.fmax_mhz)} MHz" if synthesis and synthesis.fmax_mhz else ""
    reached += " in the fabric alone" * bool(reached and untimed(synthesis))
    latency = core.chain.latency
    figures = [
        Finding("sample rate", " to ".join(rates) + f", {core.channels} channels" * (core.channels > 1)),
        Finding("clock", hertz(core.clock) + reached),
        Finding("latency at full speed", f"{counted(latency, 'clock')} ({duration(latency / core.clock)})"),
    ]
    if core.linear and filters and (found := pass_band_delays(filters[0])):
        figures.append(Finding("group delay", delay_text(found[1], core.sample_rate)))
    figures += [Finding("gain", figure(core.gain, 9))] * (core.gain != 1)
    if budget and budget.known and not budget.before_modulator:
        noise = f"{figure(sqrt(budget.total), 3)} last bits, {level(budget.dbfs(budget.total))} dBFS"
        figures.append(Finding("rounding noise", noise if budget.lines else "none"))
    area = str(synthesis.area if synthesis else core.cost)
    area = area.replace("LUT", "logic cell") if core.target.family == "ice40" else area
    return [*figures, Finding(f"{'measured' if synthesis else 'estimated'} on {core.target.name}", area)]


def _stage_items(core: Core, steps: Sequence[Step]) -> Iterator[Item]:
    """What the other sections do not say."""
    overall = [finding for finding in core.design_findings if finding.ok is None and not is_split(finding)]
    for step in steps:
        own = [finding for finding in step.stage.findings if finding.ok is None and finding.label != "headroom"]
        if step.alone:
            yield Findings("", [finding for finding in overall + own if finding.label != "group delay"])
            return
        yield Findings("As a whole", overall * (step.number == 1))
        yield Findings(step.name, own)


def _shortened(lines: Sequence[str]) -> Iterator[str]:
    """Long lists of taps would fill many printed pages."""
    for in_array, group in groupby(lines, lambda line: line.startswith(" ")):
        run = list(group)
        if in_array and len(run) > _MOST_ARRAY_LINES + 1:
            left = len(run) - _MOST_ARRAY_LINES
            run[_MOST_ARRAY_LINES:] = [f"  … {left:,} more lines, which the Verilog's header has"]
        yield from run
