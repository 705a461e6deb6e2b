"""Puts the matrix and seeded random specs through the simulators, and reports what failed and what was reached."""

import argparse
import re
import tomllib
from collections.abc import Callable, Sequence
from functools import partial
from pathlib import Path

from tests.regress import report
from tests.regress.cases import matrix_cases, random_case
from tests.regress.examine import examine
from tests.regress.runner import Result, run_cases
from tests.regress.verdict import Case, Examiner

Run = Callable[[Sequence[Case]], list[Result]]

# If half of all specs are refused, the refusals are the fault.
_MOST_DRAWN_TIMES = 2


def main(arguments: Sequence[str] | None = None, examiner: Examiner = examine) -> int:
    parser = _parser()
    options = parser.parse_args(arguments)
    try:
        named = [_named_case(name, both=options.both, netlist=options.netlist) for name in options.cases]
        options.output.mkdir(parents=True, exist_ok=True)
    except (OSError, ValueError) as error:
        parser.error(str(error))
    run = partial(run_cases, examiner=examiner, jobs=options.jobs, seconds=options.timeout, attempts=options.shrink)
    if named:
        suites = {"named": run(named)}
    else:
        suites = {} if options.no_matrix else {"matrix": run(matrix_cases())}
        suites["random"] = _run_random(run, options.seed, options.count)

    results = [result for suite in suites.values() for result in suite]
    failures = {each.case.name: report.failure_text(each, options.output) for each in results if each.smallest}
    report.write_junit(suites, failures, options.output / "junit.xml")
    refusals = [f"refused {each.case.name}: {each.verdict.message}" for each in results if _refused(each)]
    print(*refusals, *([] if named else report.coverage_lines(results)), "", *failures.values(), sep="\n")
    print(*(report.totals_line(name, suite) for name, suite in suites.items()), sep="\n")
    short = 0 if named else options.count - sum(not _refused(each) for each in suites["random"])
    if short:
        print(f"Too many specs were refused: the count is {short} short.")
    return int(bool(failures or short))


def _refused(result: Result) -> bool:
    return result.verdict.status == "refused"


def _run_random(run: Run, seed: int, count: int) -> list[Result]:
    """A refused spec is replaced by the next."""
    results: list[Result] = []
    while due := min(count - sum(not _refused(each) for each in results), _MOST_DRAWN_TIMES * count - len(results)):
        results += run([random_case(seed, len(results) + index) for index in range(due)])
    return results


def _named_case(name: str, *, both: bool, netlist: bool) -> Case:
    if name.endswith(".toml"):
        try:
            return Case(name, tomllib.loads(Path(name).read_text(encoding="utf-8")), both, netlist)
        except tomllib.TOMLDecodeError as error:
            raise ValueError(f"{name}: {error}") from None
    drawn = re.fullmatch(r"[a-z]+-(\d+)-(\d+)", name)
    for case in [random_case(int(drawn[1]), int(drawn[2]))] if drawn else matrix_cases():
        if case.name == name:
            return Case(name, case.spec, both or case.both, netlist or case.netlist, case.shows)
    raise ValueError(f"there is no case {name!r}. Give a name that a run printed, or a .toml file")


def _at_least(least: int) -> Callable[[str], int]:
    def whole_number(text: str) -> int:
        if int(text) < least:
            raise argparse.ArgumentTypeError(f"give {least} or more")
        return int(text)

    return whole_number


def _parser() -> argparse.ArgumentParser:
    parser = argparse.ArgumentParser(prog="python -m tests.regress", description=__doc__)
    add = parser.add_argument
    add("cases", nargs="*", metavar="CASE", help="run only these: names that a run printed, or spec files")
    add("--count", type=_at_least(0), default=500, help="random specs, not counting refused ones (500)")
    add("--seed", type=_at_least(0), default=1, help="another seed gives other specs (1)")
    add("--jobs", type=_at_least(1), default=1, help="processes side by side (1)")
    add("--no-matrix", action="store_true", help="leave out sim/matrix.toml")
    add("--both", action="store_true", help="put each CASE through both simulators")
    add("--netlist", action="store_true", help="put each CASE through Yosys, and simulate its netlist")
    add("--timeout", type=_at_least(1), default=900, metavar="SECONDS", help="for each spec (900)")
    add("--shrink", type=_at_least(0), default=150, metavar="TRIES", help="smaller specs tried for a failure (150)")
    add("-o", "--output", type=Path, default=Path("build/regress"), help="for junit.xml and failing specs")
    return parser
