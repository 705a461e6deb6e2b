"""How each spec fared in `build`, `generate`, `verify` or `synth`."""

from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from rich.console import RenderableType
from rich.padding import Padding
from rich.text import Text

from hdlgen.cli.progress import showing_progress
from hdlgen.cli.streams import console, print_fault, print_json, printable
from hdlgen.cli.tables import print_notes, print_table, verdict
from hdlgen.errors import describe
from hdlgen.jobs.building import Job, Steps, prepare


def run_and_tell(paths: Sequence[Path], output: Path | None, steps: Steps, as_json: bool) -> int:
    return tell_jobs(_run_in_turn(prepare(paths, output), steps), as_json)


def _run_in_turn(jobs: Sequence[Job], steps: Steps) -> Iterator[Job]:
    for job in jobs:
        with showing_progress(job.remarks):
            job.run(steps)
        yield job


def tell_jobs(finished: Iterable[Job], as_json: bool) -> int:
    """Each job's summary as it comes, and then the verdict on all."""
    jobs = []
    for job in finished:
        jobs.append(job)
        if job.findings and not as_json:
            _print_summary(job)
        if job.fault:
            print_fault(job.fault)
    status = max(job.exit_status for job in jobs)
    if as_json:
        error = next((describe(job.fault) for job in jobs if job.fault), None)
        print_json({"ok": status == 0, "cores": [job.as_dict() for job in jobs], "error": error})
    elif len(jobs) > 1:
        failed = [job.spec.name for job in jobs if job.exit_status]
        print(f"{len(jobs) - len(failed)} of {len(jobs)} passed" + (f"; FAILED: {', '.join(failed)}" if failed else ""))
    return status


def _print_summary(job: Job) -> None:
    sections = {"Design": job.findings}
    for title, check in (("Simulation", job.verification), ("Synthesis", job.synthesis)):
        if check is not None:
            sections[title] = check.findings
    rows: list[Sequence[RenderableType]] = []
    for title, findings in sections.items():
        rows.append([Text(title, "bold")])
        for line in findings:
            label = Padding.indent(Text(printable(line.label)), 2)
            rows.append([label, line.achieved, line.asked, verdict(line.ok)])
    print_table([job.spec.name, "achieved", "asked", ""], rows)
    print_notes(job.notes)
    console().print(_last_line(job), soft_wrap=True)


def _last_line(job: Job) -> Text:
    files = printable(f"{job.folder / job.spec.name}.v, with report.html beside it")
    if job.exit_status:
        return Text.assemble(verdict(False), f": {files}")
    done = [word for word, check in (("simulated", job.verification), ("synthesised", job.synthesis)) if check]
    return Text.assemble(verdict(True), f", {' and '.join(done) or 'not yet simulated'}: {files}")
