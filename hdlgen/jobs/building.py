"""One spec's way through generate, verify and synth."""

from __future__ import annotations

import logging
from collections.abc import Sequence
from dataclasses import asdict, dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

import hdlgen
from hdlgen.errors import HdlgenError, InputError, describe, located

if TYPE_CHECKING:
    from hdlgen.findings import Finding

_log = logging.getLogger(__name__)


@dataclass(frozen=True)
class Steps:
    """`verify` and `synth` hold those steps' options, or None to leave a step out."""

    verify: dict[str, Any] | None = None
    synth: dict[str, Any] | None = None
    keep_edits: bool = False
    extras: Sequence[str] = ()


@dataclass
class Job:
    """Filled in as the steps end, so that a fault in one does not hide what the earlier ones found."""

    path: Path
    spec: hdlgen.Spec
    folder: Path
    core: hdlgen.Core | None = None
    findings: Sequence[Finding] = ()
    verification: Any = None
    synthesis: Any = None
    edited: bool = False
    remarks: list[str] = field(default_factory=list)
    fault: HdlgenError | None = None
    extra_paths: Sequence[str] = ()

    @property
    def exit_status(self) -> int:
        if self.fault:
            return self.fault.exit_status
        checks = [check.ok for check in (self.verification, self.synthesis) if check is not None]
        return 0 if all(checks) and all(finding.ok is not False for finding in self.findings) else 1

    @property
    def notes(self) -> list[str]:
        extras = [f"Also written: {', '.join(self.extra_paths)}."] if self.extra_paths else []
        return [*self.remarks, *(self.core.notes if self.core else ()), *extras]

    def run(self, steps: Steps) -> None:
        from hdlgen.export.folder import reserved

        try:
            with located(source=self.spec.source), reserved(self.folder):
                self._check(self._generate(steps), steps)
        except HdlgenError as fault:
            self.fault = fault

    def _generate(self, steps: Steps) -> hdlgen.Core:
        _log.info("Designing %s", self.spec.name)
        from hdlgen.export import has_edited_verilog, write_core
        from hdlgen.export.extras import recorded
        from hdlgen.synth.verdicts import capacity_warning

        core = hdlgen.generate(self.spec)
        _log.info("Writing %s", self.folder)
        self.edited = steps.keep_edits and has_edited_verilog(core, self.folder)
        write_core(core, self.folder, keep_verilog=self.edited, extras=steps.extras)
        if steps.extras:
            self.extra_paths = [path for paths in recorded(self.folder).values() for path in paths]
        self.core, self.findings = core, core.findings()
        if self.edited:
            _log.warning("%s.v differs from what this spec generates. It is checked as it is.", core.name)
        if steps.synth is None and (warning := capacity_warning(core.target, core.cost)):
            _log.warning("%s", warning)
        return core

    def _check(self, core: hdlgen.Core, steps: Steps) -> None:
        from hdlgen.export import write_report

        if steps.verify is not None:
            from hdlgen.verify import verify

            self.verification = verify(core, self.folder, **steps.verify)
            if steps.synth is not None and not self.verification.ok:
                self.remarks.append("Synthesis was left out, because simulation failed.")
            write_report(core, self.folder, self.verification, None, self.remarks)
        if steps.synth is not None and (self.verification is None or self.verification.ok):
            from hdlgen.synth import synthesise

            self.synthesis = synthesise(core, self.folder, **steps.synth)
            write_report(core, self.folder, self.verification, self.synthesis, self.remarks)

    def as_dict(self) -> dict[str, Any]:
        return {
            "ok": self.exit_status == 0,
            "name": self.spec.name,
            "spec": str(self.path),
            "folder": str(self.folder),
            "manifest": self.core.manifest() if self.core else None,
            "findings": [asdict(finding) for finding in self.findings],
            "notes": self.notes,
            "edited": self.edited,
            "verification": None if self.verification is None else self.verification.as_dict(),
            "synthesis": None if self.synthesis is None else self.synthesis.as_dict(),
            "error": describe(self.fault) if self.fault else None,
        }


def prepare(paths: Sequence[Path], output: Path | None) -> list[Job]:
    """Every spec and folder is checked before the first is worked on."""
    specs = {path: hdlgen.load(path) for path in paths}
    from hdlgen.export import check_writable

    jobs: dict[str, Job] = {}
    for path, spec in specs.items():
        # Some file systems take Voice and voice for one folder.
        if other := jobs.get(spec.name.lower()):
            problem = f"{other.path} has the same name, so they would share a folder"
            raise InputError(problem, source=str(path), key="name", remedy="Rename one, or give them one at a time.")
        folder = output if output and len(specs) == 1 else (output or Path("build")) / spec.name
        check_writable(folder)
        jobs[spec.name.lower()] = Job(path, spec, folder)
    return list(jobs.values())
