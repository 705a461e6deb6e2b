"""Mutates the Verilog of every core in cores.toml, and gives each mutant to the core's delivered bench.

    python -m benchmarks.mutants [--seed N] [--each N] [--resume] [CORE...]

Survivors go to ABC (`berkeley-abc` or `yosys-abc`) and to a long random run. What is still undecided is looked up in
readings.toml. The exit status is 1 if a mutant that changes behaviour got past the bench.
"""

import argparse
import json
import sys
import tomllib
from collections import Counter
from collections.abc import Mapping
from dataclasses import asdict, replace
from pathlib import Path
from typing import Any

from .edits import FAULTS, Edit
from .proof import find_abc
from .subject import Subject
from .trial import Result, Trial, Verdict

HERE = Path(__file__).parent


def main() -> int:
    cores = tomllib.loads((HERE / "cores.toml").read_text(encoding="utf-8"))
    parser = argparse.ArgumentParser(description=__doc__, formatter_class=argparse.RawDescriptionHelpFormatter)
    parser.add_argument("cores", nargs="*", metavar="CORE", help="tables of cores.toml; by default, all")
    parser.add_argument("--seed", type=int, default=2)
    parser.add_argument("--each", type=int, default=5, help="mutants of each core")
    parser.add_argument("--output", type=Path, default=Path("build/mutants"), help="gets the results and survivors")
    parser.add_argument("--resume", action="store_true", help="keep the results of cores that are already done")
    asked = parser.parse_args()
    if unknown := [name for name in asked.cores if name not in cores]:
        parser.error(f"cores.toml has no {unknown[0]!r}. It has: {', '.join(cores)}")
    if asked.each < 1:
        parser.error("--each must be at least 1")
    if not find_abc():
        print("ABC is not installed (apt install berkeley-abc), so no survivor will be proved equivalent.")
    folder = asked.output / f"seed{asked.seed}"
    folder.mkdir(parents=True, exist_ok=True)
    results = []
    for name in asked.cores or cores:
        stored = folder / f"{name}.json"
        if not (asked.resume and stored.exists()):
            _mutate(name, cores[name], asked.seed, asked.each, stored)
        found = [_with_reading(_restored(one)) for one in json.loads(stored.read_text(encoding="utf-8"))]
        _show(name, found)
        results += found
    print(_table(results), f"Each core's Verilog, results and survivors are in {folder}.", sep="\n\n")
    return int(any(result.verdict == Verdict.MISSED for result in results))


def _mutate(name: str, spec: Mapping[str, Any], seed: int, count: int, stored: Path) -> None:
    subject = Subject(spec)
    results = list(Trial(name, subject).results(seed, count))
    stored.with_suffix(".v").write_text(subject.verilog, encoding="utf-8")
    for result in results:
        if result.verdict != Verdict.CAUGHT:
            stored.with_name(f"{result.key}.v").write_text(result.edit.applied(subject.verilog), encoding="utf-8")
    stored.write_text(json.dumps([asdict(result) for result in results], indent=1), encoding="utf-8")


def _restored(stored: dict[str, Any]) -> Result:
    return Result(stored["core"], stored["key"], Edit(**stored["edit"]), Verdict(stored["verdict"]), stored["evidence"])


def _with_reading(result: Result) -> Result:
    """A reading never overrules a tool."""
    readings = tomllib.loads((HERE / "readings.toml").read_text(encoding="utf-8"))
    for verdict, reasons in readings.items():
        if result.verdict == Verdict.OPEN and result.key in reasons:
            return replace(result, verdict=Verdict(verdict), evidence=reasons[result.key])
    return result


def _show(name: str, results: list[Result]) -> None:
    print(f"{name}: {sum(result.verdict == Verdict.CAUGHT for result in results)} of {len(results)} caught", flush=True)
    for result in results:
        if result.verdict in (Verdict.MISSED, Verdict.OPEN):
            edit = result.edit
            print(f"  {result.verdict}: {result.key}.v, line {edit.number + 1} ({edit.fault}): {result.evidence}")


def _table(results: list[Result]) -> str:
    counts = Counter((result.verdict, fault) for result in results for fault in (result.edit.fault, "all"))
    columns = [*FAULTS, "all"]
    rows = [["mutants", *columns], ["---"] * (len(columns) + 1)]
    rows += [[verdict, *(str(counts[verdict, fault]) for fault in columns)] for verdict in Verdict]
    rows.append(["all", *(str(sum(counts[verdict, fault] for verdict in Verdict)) for fault in columns)])
    return "\n" + "\n".join(f"| {' | '.join(row)} |" for row in rows)


if __name__ == "__main__":
    sys.exit(main())
