"""Jobs that run on a pool's workers, each in a copy of its folder. The true folders are written here alone."""

import logging
import os
import tempfile
from collections.abc import Callable, Iterator, Mapping, Sequence
from contextlib import AbstractContextManager, suppress
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import Any

from hdlgen.errors import HdlgenError
from hdlgen.export import write_report
from hdlgen.export.folder import install
from hdlgen.export.ledger import LEDGER, read_ledger
from hdlgen.files.drafts import write_whole
from hdlgen.jobs.building import Job, Steps
from hdlgen.logs import listening
from hdlgen.spec.loading import from_text
from hdlgen.workers import Pool
from hdlgen.workers.pool import portable

_log = logging.getLogger(__name__)
_WAVES = "waves.vcd"


@dataclass(frozen=True)
class _Errand:
    """`folder` is the true one's name, for messages, and `files` is what hdlgen has put there."""

    spec: str
    source: str
    folder: Path
    absolute_folder: Path
    files: Mapping[str, bytes]
    steps: Steps


@dataclass(frozen=True)
class _Answer:
    """`job` has lost its core, of which `manifest` and `notes` tell."""

    job: Job
    manifest: dict[str, Any] | None = None
    notes: Sequence[str] = ()
    files: Mapping[str, bytes] = field(default_factory=dict)
    waves: bytes | None = None


@dataclass
class _ReturnedJob(Job):
    manifest: dict[str, Any] | None = None
    core_notes: Sequence[str] = ()

    @property
    def notes(self) -> list[str]:
        return [*super().notes, *self.core_notes]

    def as_dict(self) -> dict[str, Any]:
        return super().as_dict() | {"manifest": self.manifest}


def run_on_pool(
    jobs: Sequence[Job], steps: Steps, pool: Pool, showing: Callable[[list[str]], AbstractContextManager[None]]
) -> Iterator[Job]:
    """The finished jobs, in order. Each folder is written as soon as its job ends.

    Each wait is inside `showing`, which adds the warnings that are logged to the list that it is given.
    """
    answers = pool.map(_run, [_errand(job, steps) for job in jobs])
    finished: dict[int, Job] = {}
    for turn in range(len(jobs)):
        while turn not in finished:
            warnings: list[str] = []
            with showing(warnings):
                _log.info("Verifying: %d of %d done", len(finished), len(jobs))
                try:
                    index, answer = next(answers)
                except HdlgenError as fault:
                    # The cluster has gone, and what it did finish is still told.
                    finished = {at: replace(job, fault=fault) for at, job in enumerate(jobs)} | finished
                else:
                    finished[index] = _land(jobs[index], answer, warnings)
        yield finished[turn]


def _errand(job: Job, steps: Steps) -> _Errand:
    """Of the user's own files none travels; of the kept copies of edited ones, only the names."""
    files, folder = {}, job.folder
    for name in {LEDGER, "manifest.json", f"{job.spec.name}.v", *read_ledger(folder)}:
        path = folder / name
        with suppress(OSError):
            if path.is_file() and not Path(name).is_absolute() and ".." not in Path(name).parts:
                files[name] = path.read_bytes()
                copies = (each for each in os.listdir(path.parent) if each.startswith(f"{path.name}.edited"))
                files |= {Path(name).with_name(copy).as_posix(): b"" for copy in copies}
    return _Errand(job.spec.as_toml(), job.spec.source, folder, folder.absolute(), files, steps)


def _land(job: Job, answer: _Answer | HdlgenError, warnings: list[str]) -> Job:
    if isinstance(answer, HdlgenError):
        answer.source = answer.source or job.spec.source
        return replace(job, fault=answer)
    try:
        if answer.files:
            install(job.folder, answer.files, leave=[f"{job.spec.name}.v"] * answer.job.edited)
    except HdlgenError as fault:
        return replace(job, fault=fault)
    for remark in answer.job.remarks:
        if remark not in warnings:
            _log.warning("%s", remark)
    own: dict[str, Any] = {"path": job.path, "spec": job.spec, "folder": job.folder, "remarks": warnings}
    landed = _ReturnedJob(**vars(answer.job) | own, manifest=answer.manifest, core_notes=answer.notes)
    if answer.waves is not None:
        landed.fault = _write_waves(job.folder, answer.waves) or landed.fault
    return landed


def _write_waves(folder: Path, waves: bytes) -> HdlgenError | None:
    try:
        write_whole(folder / _WAVES, waves)
    except OSError as error:
        return HdlgenError(str(error.strerror), source=str(folder / _WAVES), remedy="Free some space.")
    return None


def _run(errand: _Errand) -> _Answer:
    with tempfile.TemporaryDirectory(ignore_cleanup_errors=True) as scratch:
        job = Job(Path(), from_text(errand.spec, errand.source), Path(scratch).resolve())
        for name, data in errand.files.items():
            (job.folder / name).parent.mkdir(parents=True, exist_ok=True)
            (job.folder / name).write_bytes(data)
        # The client shows the warnings, when it has the job back.
        with listening(job.remarks):
            job.run(errand.steps)
        _name_the_true_folder(job, errand)
        return _answer(job)


def _name_the_true_folder(job: Job, errand: _Errand) -> None:
    def renamed(text: str) -> str:
        return text.replace(str(job.folder), str(errand.absolute_folder))

    if job.fault:
        fault = job.fault = portable(job.fault)
        fault.source = fault.source.replace(str(job.folder), str(errand.folder))
        fault.problem, fault.remedy = renamed(fault.problem), renamed(fault.remedy)
    if job.core and (found := job.verification):
        findings = [replace(line, achieved=renamed(line.achieved)) for line in found.findings]
        job.verification = replace(found, findings=findings, waves=found.waves and errand.absolute_folder / _WAVES)
        if findings != found.findings:
            write_report(job.core, job.folder, job.verification, None, job.remarks)


def _answer(job: Job) -> _Answer:
    core, bare, waves = job.core, replace(job, core=None), job.folder / _WAVES
    if core is None:
        return _Answer(bare)
    files = {name: (job.folder / name).read_bytes() for name in read_ledger(job.folder)}
    # Beside an edited file, the ledger still records the Verilog that was generated.
    files[f"{core.name}.v"] = core.verilog().encode()
    return _Answer(bare, core.manifest(), core.notes, files, waves.read_bytes() if waves.exists() else None)
