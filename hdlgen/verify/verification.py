"""Puts Verilog through the scenarios, and says what was found."""

import logging
import tempfile
from collections.abc import Callable, Sequence
from dataclasses import asdict, dataclass
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hdlgen.errors import InputError
from hdlgen.findings import Finding
from hdlgen.verify.bench import checks, errors, interface, run, scenario, tool_errors, tools
from hdlgen.verify.response import judge_response, measure_response
from hdlgen.verify.scenarios import Suite
from hdlgen.verify.simulation import check_simulator, run_alone
from hdlgen.verify.stimuli import QUICK, THOROUGH, THOROUGH_IN_ICARUS, Effort
from hdlgen.verify.sweep import Sweep, make_sweep, measure_sweep
from hdlgen.verify.tones import Probe, make_probe
from hdlgen.verify.words import output_samples

if TYPE_CHECKING:
    from hdlgen.core import Core

Player = Callable[[Sequence[scenario.Scenario]], list[checks.Outcome]]

_TONES = "tones"
_MOST_POINTS = 512
_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Verification:
    """`response` holds the measured points, frequencies in Hz and then magnitudes, or None if there are none.

    `scenarios` says which passed. `samples` counts the outputs that were compared with the model.
    """

    findings: list[Finding]
    scenarios: dict[str, bool]
    samples: int
    clocks: int
    response: tuple[list[float], list[float]] | None = None
    simulator: str | None = None
    waves: Path | None = None

    @property
    def ok(self) -> bool:
        return all(finding.ok is None or finding.ok for finding in self.findings)

    def as_dict(self) -> dict[str, Any]:
        return {
            "ok": self.ok,
            **asdict(self),
            "response": self.response and {"hz": self.response[0], "magnitude": self.response[1]},
            "waves": self.waves and str(self.waves),
        }


def verify(
    core: "Core",
    folder: str | PathLike[str],
    *,
    simulator: str | None = None,
    waves: bool = False,
    effort: Effort | None = None,
) -> Verification:
    """Check, under cocotb, the Verilog and the manifest that are written in `folder`."""
    check_simulator(simulator)
    manifest, chosen = core.manifest(), tools.choose_simulator(simulator)
    source, dump = Path(folder) / manifest["verilog"], Path(folder).absolute() / "waves.vcd" if waves else None
    if not source.is_file():
        raise InputError("there is no such file", source=str(source), remedy=interface.REGENERATE)
    stale = _manifest_findings(manifest, Path(folder) / "manifest.json")

    def play(scenarios: Sequence[scenario.Scenario]) -> list[checks.Outcome]:
        clocks = sum(played.clocks for played in scenarios)
        _log.info("Simulating %d scenarios, about %s clocks, in %s", len(scenarios), f"{clocks:,}", chosen.title())
        with tempfile.TemporaryDirectory(prefix="hdlgen-") as work, tool_errors():
            return run.run_scenarios(manifest, [source], scenarios, Path(work), simulator=chosen, waves=dump)

    found = _examine(core, effort or (THOROUGH_IN_ICARUS if chosen == "icarus" else THOROUGH), play)
    findings = [*stale, *found.findings, *([Finding("waveforms", str(dump))] if dump else [])]
    return Verification(findings, found.scenarios, found.samples, found.clocks, found.response, chosen, dump)


def verify_quickly(core: "Core", *, simulator: str | None = None) -> Verification:
    """The same checks on `core.verilog()`, with short stimuli and without cocotb: for regressions over many cores."""
    return _examine(core, QUICK, lambda scenarios: run_alone(core, scenarios, simulator))


def check_sources(
    core: "Core",
    sources: Sequence[Path],
    *,
    defines: Sequence[str] = (),
    work: Path,
    clock_budget: int,
    simulator: str | None = None,
) -> Finding:
    """Hold other Verilog with the core's top and ports, such as its netlist, to the model for about so many clocks.

    `defines` are `NAME` or `NAME=VALUE`. A core needs a few whole frames, even if they take more than the budget.
    """
    check_simulator(simulator)
    suite = Suite(core, Effort(4096, clock_budget, 4096, clock_budget))
    work.mkdir(parents=True, exist_ok=True)
    with tempfile.TemporaryDirectory(dir=work) as folder, tool_errors():
        outcomes = run.run_scenarios(
            core.manifest(),
            sources,
            suite.short_run(),
            Path(folder),
            simulator=simulator,
            defines=defines,
            under_cocotb=False,
        )
    failures = [failure for outcome in outcomes for failure in outcome.failures]
    agreed = f"{_samples(core, outcomes):,} samples equal, with stalls and a reset"
    return Finding("netlist against the model", failures[0] if failures else agreed, "equal", not failures)


def _examine(core: "Core", effort: Effort, play: Player) -> Verification:
    suite = Suite(core, effort)
    probed = core.linear and not suite.abridged
    probe = (make_probe if core.cascade.periodic else make_sweep)(core, suite.stimuli) if probed else None
    tones = [suite.plain(_TONES, probe.values)] if isinstance(probe, Probe | Sweep) else []
    # The tones must come before any change of a control.
    scenarios = suite.scenarios()
    outcomes = play([scenarios[0], *tones, *scenarios[1:]])
    samples = _samples(core, outcomes)
    findings = _word_findings(outcomes, samples) + _timing_findings(outcomes)
    sound = {outcome.name: outcome.log.segments[0] for outcome in outcomes if not outcome.fault}
    for name, trial in suite.trials.items():
        if trial.judge and name in sound:
            findings += trial.judge(output_samples(sound[name], core.output, suite.ports))
    if suite.abridged:
        left_out = "timing, controls and the response were not checked"
        findings.append(Finding("coverage", f"the core repeats so seldom that one scenario was played: {left_out}"))
    response = None
    if isinstance(probe, str):
        findings.append(Finding("measured response", f"not measured: {probe}"))
    elif probe and _TONES in sound:
        output = output_samples(sound[_TONES], core.output, suite.ports)
        if isinstance(probe, Sweep):
            measured, leakage = measure_sweep(core, probe, output)
            findings.append(leakage)
        else:
            measured = measure_response(core, probe, output)
        findings += judge_response(core, probe.response, measured)
        stride = -(-len(measured.hz) // _MOST_POINTS)
        response = measured.hz[::stride].tolist(), abs(measured.response[::stride]).tolist()
    passed = {outcome.name: not outcome.failures for outcome in outcomes}
    return Verification(findings, passed, samples, sum(outcome.log.clocks for outcome in outcomes), response)


def _samples(core: "Core", outcomes: Sequence[checks.Outcome]) -> int:
    return core.output.lanes * sum(len(words) for outcome in outcomes for words in outcome.log.segments)


def _word_findings(outcomes: Sequence[checks.Outcome], samples: int) -> list[Finding]:
    """One fault usually spoils many scenarios, so only the first few are spelt out."""
    failed = [outcome for outcome in outcomes if outcome.fault]
    if not failed:
        return [Finding("against the model", f"{samples:,} samples equal in {len(outcomes)} scenarios", "equal", True)]
    findings = [Finding("against the model", f"{len(failed)} of {len(outcomes)} scenarios fail", "equal", False)]
    return findings + [Finding(outcome.name, outcome.fault, ok=False) for outcome in failed[:3]]


def _timing_findings(outcomes: Sequence[checks.Outcome]) -> list[Finding]:
    measures = [measure for outcome in outcomes for measure in outcome.measures]
    return [Finding(measure.label, str(measure.measured), measure.stated, measure.ok) for measure in measures]


def _manifest_findings(manifest: dict[str, Any], path: Path) -> list[Finding]:
    """The hardware is held to the core's manifest, so the one on disk must say the same."""
    try:
        written = vars(interface.Interface.read(path))
    except errors.BenchError as error:
        raise InputError(error.problem, remedy=error.remedy) from None
    return [
        Finding(f"manifest.json, {key}", str(written[key]), str(value), False)
        for key, value in vars(interface.Interface.of(manifest)).items()
        if written[key] != value
    ]
