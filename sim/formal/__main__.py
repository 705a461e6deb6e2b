"""Proves the stream rules on the cores in cores.toml, and prints a row of a table for each."""

import argparse
import os
import sys
from pathlib import Path

from hdlgen.errors import HdlgenError

from .cases import Case, read_cases
from .harness import patience
from .proving import prove


def _children_seconds() -> float:
    times = os.times()
    return times.children_user + times.children_system


def _cell(case: Case, proof: str, options: argparse.Namespace) -> tuple[bool, str]:
    if proof in case.unproved and not options.only:
        return True, "not proved"
    work = options.folder / case.name / proof
    task, started = case.tasks[proof], _children_seconds()
    outcome = prove(case.core, task, work, seconds=options.seconds)
    spent = f"{_children_seconds() - started:.0f} s"
    if outcome.status != "PASS":
        broken = f" {outcome.broken} on clock {outcome.clock}" * bool(outcome.broken)
        return False, f"{outcome.status}{broken}, {spent}: see {work / 'proof.log'}"
    if task.words:
        return True, f"{task.words} words, {task.depth(case.core)} clocks, window {task.window}; {spent}"
    return True, f"for ever; {spent}"


def main() -> int:
    cases = read_cases()
    parser = argparse.ArgumentParser(prog="python -m sim.formal", description=__doc__)
    parser.add_argument("names", nargs="*", metavar="CORE", help="by default, all")
    parser.add_argument("--only", choices=["rules", "twin"], help="this proof alone, even where it is marked unproved")
    parser.add_argument("--seconds", type=int, default=600, help="of CPU time for each proof, after which it fails")
    parser.add_argument("-o", dest="folder", type=Path, default=Path("build/prove"))
    options = parser.parse_args()
    if unknown := [name for name in options.names if name not in cases]:
        parser.error(f"no core is called {unknown[0]}. Choose from: {', '.join(cases)}")
    proofs = [options.only] if options.only else ["rules", "twin"]
    print(f"| core | most idle clocks | {' | '.join(proofs)} |\n|---|---|{'---|' * len(proofs)}")
    failures = 0
    for name in options.names or cases:
        cells = [_cell(cases[name], proof, options) for proof in proofs]
        failures += sum(not passed for passed, _ in cells)
        print(f"| `{name}` | {patience(cases[name].core)} | {' | '.join(text for _, text in cells)} |", flush=True)
    print(f"\n{failures} FAILED" if failures else "\nNone failed.")
    return int(failures > 0)


if __name__ == "__main__":
    try:
        sys.exit(main())
    except HdlgenError as error:
        sys.exit(str(error))
