"""One spec through every step, to a verdict."""

import json
import re
import tempfile
import tomllib
import traceback
from dataclasses import dataclass, field
from pathlib import Path
from typing import Literal

import hdlgen
from hdlgen.core import Core
from hdlgen.errors import InputError, UnmetError
from hdlgen.findings import Finding
from hdlgen.synth.flow import Flow
from hdlgen.synth.netlist import netlist_sources
from hdlgen.verify import check_sources, verification
from hdlgen.verify.bench import run, tools
from hdlgen.verify.stimuli import QUICK
from tests.regress.cases import Case
from tests.regress.coverage import Reached, reached_by
from tests.regress.oracle import OracleError, hold_to_oracle

_NETLIST_CLOCKS = 4000
# Icarus starts at once, but past so many statements times clocks for each input a compile pays for itself.
_MOST_ICARUS_WORK = 150_000


@dataclass
class Verdict:
    """`symptom` is the fault without its figures, by which a smaller spec is known to show the same one."""

    status: Literal["passed", "refused", "failed"] = "passed"
    step: str = ""
    symptom: str = ""
    message: str = ""
    reached: Reached = field(default_factory=set)
    seconds: float = 0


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
    manifest = core.manifest()
    built = "; ".join(stage["architecture"] for stage in manifest["stages"])
    if not re.search(case.shows, built):
        raise CheckError("another architecture", f"the case is there for {case.shows!r}, but got {built!r}")
    if hdlgen.load(tomllib.loads(core.spec.as_toml())).as_toml() != core.spec.as_toml():
        raise CheckError("header", "the spec in the Verilog's header does not load to the same spec")
    _require(core.findings())
    verdict.reached = reached_by(core)

    verdict.step = "oracle"
    if hold_to_oracle(core):
        verdict.reached.add(("check", "oracle"))

    verdict.step = "write"
    folder = work / "core"
    source = folder / manifest["verilog"]
    if case.both:
        core.write(folder)
    else:
        folder.mkdir()
        source.write_text(core.verilog(), encoding="utf-8")
        (folder / "manifest.json").write_text(json.dumps(manifest), encoding="utf-8")

    for simulator in _simulators(core, both=case.both):
        verdict.step = simulator
        (work / simulator).mkdir()
        found = verification._examine(
            core,
            QUICK,
            lambda played, name=simulator: run.run_scenarios(manifest, [source], played, work / name, simulator=name),
        )
        _require(found.findings)
        verdict.reached |= {("check", simulator), *[("check", "measured response")] * bool(found.response)}
    if {("check", name) for name in tools.SIMULATORS} <= verdict.reached:
        verdict.reached.add(("check", "both simulators"))

    if case.netlist:
        verdict.step = "netlist"
        flow = Flow([source], core.name, core.target, work / "synth", clock=manifest["ports"]["clock"])
        flow.area()
        _require([check_sources(core, netlist_sources(flow), work=work / "netlist", clock_budget=_NETLIST_CLOCKS)])
        verdict.reached.add(("netlist", core.target.name))


def _simulators(core: Core, *, both: bool) -> list[str]:
    if not tools.find_icarus():
        return ["verilator"]
    if both:
        return ["icarus", "verilator"]
    work = core.verilog().count(";") * core.chain.clocks_per_input * max(core.memory, 16) / 16 * core.channels
    return ["icarus" if work < _MOST_ICARUS_WORK else "verilator"]


def _require(findings: list[Finding]) -> None:
    if failed := [one for one in findings if one.ok is not None and not one.ok]:
        lines = (f"{one.label}: {one.achieved} (asked: {one.asked or 'no fault'})" for one in failed)
        raise CheckError(re.sub(r"\d+", "N", failed[0].label), "\n".join(lines))
