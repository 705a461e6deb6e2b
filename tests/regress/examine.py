"""One spec through every step, to a verdict."""

import re
import tempfile
import tomllib
import traceback
from collections.abc import Sequence
from pathlib import Path

import hdlgen
from hdlgen.core import Core
from hdlgen.errors import InputError, UnmetError
from hdlgen.findings import Finding
from hdlgen.synth.flow import Flow
from hdlgen.synth.netlist import netlist_sources
from hdlgen.verify import check_sources, verification
from hdlgen.verify.bench import checks, run, scenario, tools
from hdlgen.verify.stimuli import QUICK
from tests.regress.coverage import reached_by
from tests.regress.oracle import OracleError, hold_to_oracle
from tests.regress.verdict import Case, Verdict

_NETLIST_CLOCKS = 4000
# In statements times clocks. Past the first a compile pays for itself, and past the second Icarus takes minutes.
_ICARUS_IS_QUICKER = 30_000_000
_ICARUS_IS_BEARABLE = 200_000_000


class CheckError(Exception):
    def __init__(self, symptom: str, message: str) -> None:
        super().__init__(message)
        self.symptom = symptom


def examine(case: Case) -> Verdict:
    verdict = Verdict(step="generate")
    try:
        core = _generated(case, verdict)
        if core:
            with tempfile.TemporaryDirectory(prefix="hdlgen-regress-") as work:
                _check(case, core, Path(work), verdict)
    except CheckError as error:
        verdict.status, verdict.symptom, verdict.message = "failed", error.symptom, str(error)
    except OracleError as error:
        verdict.status, verdict.symptom, verdict.message = "failed", "not as stated", str(error)
    except Exception as error:
        symptom = f"{type(error).__name__} in {traceback.extract_tb(error.__traceback__)[-1].name}"
        verdict.status, verdict.symptom, verdict.message = "failed", symptom, traceback.format_exc()
    return verdict


def _generated(case: Case, verdict: Verdict) -> Core | None:
    """A refusal is clean if it comes now, and names a key and a remedy."""
    try:
        return hdlgen.generate(hdlgen.load(case.spec))
    except (InputError, UnmetError) as error:
        if case.shows or not (error.key and error.remedy):
            raise CheckError("refused" if case.shows else "refused with no key or no remedy", str(error)) from None
        verdict.status, verdict.message = "refused", str(error)
        return None


def _check(case: Case, core: Core, work: Path, verdict: Verdict) -> None:
    _check_description(case, core)
    verdict.reached = reached_by(core)
    verdict.step = "oracle"
    if hold_to_oracle(core):
        verdict.reached.add(("check", "oracle"))
    verdict.step = "write"
    source = _written(core, work / "core", whole=case.both)
    _simulate(core, source, work, verdict, both=case.both)
    if case.netlist:
        verdict.step = "netlist"
        flow = Flow([source], core.name, core.target, work / "synth", clock=core.manifest()["ports"]["clock"])
        flow.area()
        _require([check_sources(core, netlist_sources(flow), work=work / "netlist", clock_budget=_NETLIST_CLOCKS)])
        verdict.reached.add(("netlist", core.target.name))


def _check_description(case: Case, core: Core) -> None:
    built = "; ".join(stage["architecture"] for stage in core.manifest()["stages"])
    if not re.search(case.shows, built):
        raise CheckError("another architecture", f"the case is there for {case.shows!r}, but got {built!r}")
    if hdlgen.load(tomllib.loads(core.spec.as_toml())).as_toml() != core.spec.as_toml():
        raise CheckError("header", "the spec in the Verilog's header does not load to the same spec")
    _require(core.findings())


def _written(core: Core, folder: Path, *, whole: bool) -> Path:
    """The Verilog's path. The report and the delivered bench take longer than all else, so few cores get them."""
    source = folder / f"{core.name}.v"
    if whole:
        core.write(folder)
    else:
        folder.mkdir()
        source.write_text(core.verilog(), encoding="utf-8")
    return source


def _simulate(core: Core, source: Path, work: Path, verdict: Verdict, *, both: bool) -> None:
    """Every check that `verify` makes, under cocotb, on short stimuli."""

    def play(scenarios: Sequence[scenario.Scenario]) -> list[checks.Outcome]:
        simulators = _simulators(core.verilog().count(";") * sum(each.clocks for each in scenarios), both=both)
        for name in simulators:
            verdict.step = name
            (work / name).mkdir()
            outcomes = run.run_scenarios(core.manifest(), [source], scenarios, work / name, simulator=name)
            if any(outcome.failures for outcome in outcomes):
                break
        verdict.reached |= {("check", name) for name in simulators + ["both simulators"] * (len(simulators) > 1)}
        return outcomes

    found = verification._examine(core, QUICK, play)
    _require(found.findings)
    if found.response:
        verdict.reached.add(("check", "measured response"))


def _simulators(work: int, *, both: bool) -> list[str]:
    icarus = tools.find_icarus() and work < (_ICARUS_IS_BEARABLE if both else _ICARUS_IS_QUICKER)
    return ["icarus"] * bool(icarus) + ["verilator"] * (both or not icarus)


def _require(findings: list[Finding]) -> None:
    if failed := [one for one in findings if one.ok is not None and not one.ok]:
        lines = (f"{one.label}: {one.achieved} (asked: {one.asked or 'no fault'})" for one in failed)
        raise CheckError(re.sub(r"\d+", "N", failed[0].label), "\n".join(lines))
