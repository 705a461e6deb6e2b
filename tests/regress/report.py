"""A run's results as text and as JUnit XML."""

import re
import shlex
from collections import Counter
from collections.abc import Iterator, Sequence
from pathlib import Path
from textwrap import fill
from xml.etree import ElementTree

import tomli_w

from hdlgen.spec.kinds import KINDS
from tests.regress.coverage import WANTED, tally
from tests.regress.runner import Result

_NOT_XML = re.compile("[^\t\n\r -\ud7ff\ue000-\ufffd\U00010000-\U0010ffff]")


def failure_text(result: Result, folder: Path) -> str:
    """Also writes the smallest spec into `folder`, for the command that repeats it."""
    smallest, verdict = result.smallest or result.case, result.verdict
    path, toml = folder / f"{Path(result.case.name).stem}.smallest.toml", tomli_w.dumps(smallest.spec)
    path.write_text(toml, encoding="utf-8")
    flags = ["--both"] * smallest.both + ["--netlist"] * smallest.netlist
    return (
        f"FAILED {result.case.name}, at {verdict.step}: {verdict.symptom}\n{verdict.message.rstrip()}\n\n"
        f"The smallest spec that shows it:\n\n{toml}\n"
        f"Repeat it:    python -m tests.regress {shlex.join([str(path), *flags])}\n"
        f"The original: python -m tests.regress {shlex.quote(result.case.name)}\n"
    )


def coverage_lines(results: Sequence[Result]) -> Iterator[str]:
    counts = tally(result.verdict.reached for result in results if result.verdict.status == "passed")
    yield f"ordered pairs of kinds, side by side: {len(counts.pop('pair', ()))} of {len(KINDS) ** 2}"
    for aspect, reached in counts.items():
        values = sorted(reached, key=lambda value: (int(value), "") if value.isdigit() else (0, value))
        listed = "; ".join(f"{value} ({reached[value]})" for value in values if reached[value])
        yield fill(f"{aspect}: {listed or 'none'}", 120, subsequent_indent="    ")
    missed = [f"{aspect} {value}" for aspect in WANTED for value, count in counts[aspect].items() if not count]
    yield fill(f"not reached: {'; '.join(missed) or 'nothing'}", 120, subsequent_indent="    ")


def totals_line(suite: str, results: Sequence[Result]) -> str:
    counts, seconds = Counter(each.verdict.status for each in results), sum(each.verdict.seconds for each in results)
    told = f"{counts['passed']} passed, {counts['failed']} failed, {counts['refused']} refused"
    return f"{suite}: {told}, in {seconds:.0f} CPU-seconds"


def write_junit(suites: dict[str, list[Result]], failures: dict[str, str], path: Path) -> None:
    """A refused spec is a skipped test."""
    root = ElementTree.Element("testsuites", name="regress")
    for name, results in suites.items():
        counts = Counter(result.verdict.status for result in results)
        figures = {"tests": len(results), "failures": counts["failed"], "errors": 0, "skipped": counts["refused"]}
        suite = ElementTree.SubElement(root, "testsuite", {key: str(n) for key, n in figures.items()}, name=name)
        for result in results:
            verdict, own = result.verdict, result.case.name
            case = ElementTree.SubElement(suite, "testcase", classname=name, name=own, time=f"{verdict.seconds:.2f}")
            if verdict.status == "refused":
                ElementTree.SubElement(case, "skipped", message=_NOT_XML.sub("?", verdict.message))
            elif verdict.status == "failed":
                failure = ElementTree.SubElement(case, "failure", message=verdict.symptom, type=verdict.step)
                failure.text = _NOT_XML.sub("?", failures[own])
    ElementTree.indent(root)
    ElementTree.ElementTree(root).write(path, encoding="utf-8", xml_declaration=True)
