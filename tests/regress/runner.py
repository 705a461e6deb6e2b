"""Deals cases out to workers, and shrinks those that fail."""

import sys
from collections.abc import Sequence
from concurrent.futures import ThreadPoolExecutor
from dataclasses import dataclass, replace
from queue import SimpleQueue

from tests.regress.shrink import shrink
from tests.regress.verdict import Case, Examiner, Keys, Verdict
from tests.regress.workers import Worker


@dataclass(frozen=True)
class Result:
    """`smallest` fails as `case` does."""

    case: Case
    verdict: Verdict
    smallest: Case | None = None


def run_cases(cases: Sequence[Case], examiner: Examiner, *, jobs: int, seconds: float, attempts: int) -> list[Result]:
    workers = [Worker(examiner, seconds) for _ in range(jobs)]
    idle: SimpleQueue[Worker] = SimpleQueue()
    for worker in workers:
        idle.put(worker)

    def run_one(number: int, case: Case) -> Result:
        worker = idle.get()
        try:
            verdict = worker(case)
            told = f"{verdict.status} at {verdict.step}: {verdict.symptom}" if verdict.symptom else verdict.status
            print(f"[{number}/{len(cases)}] {case.name}: {told} ({verdict.seconds:.1f} s)", file=sys.stderr, flush=True)
            failed = verdict.status == "failed"
            return Result(case, verdict, smallest_case(case, verdict, worker, attempts) if failed else None)
        finally:
            idle.put(worker)

    pool = ThreadPoolExecutor(jobs)
    try:
        return list(pool.map(run_one, range(1, len(cases) + 1), cases))
    finally:
        pool.shutdown(wait=False, cancel_futures=True)
        for worker in workers:
            worker.close()


def smallest_case(case: Case, verdict: Verdict, examiner: Examiner, attempts: int) -> Case:
    if verdict.symptom in ("refused", "another architecture"):
        return case
    needs_both = verdict.step in ("write", "verilator", "worker")
    lean = replace(case, both=case.both and needs_both, netlist=case.netlist and verdict.step in ("netlist", "worker"))
    lean = replace(lean, shows="")

    def still_fails(spec: Keys) -> bool:
        return examiner(replace(lean, spec=spec)).symptom == verdict.symptom

    # Each time-out costs the whole wait.
    return replace(
        lean, spec=shrink(case.spec, still_fails, min(attempts, 8) if verdict.symptom == "time-out" else attempts)
    )
