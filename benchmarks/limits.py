"""Holds `generate` to its limits: `python benchmarks/limits.py [NAME…]`. Needs Linux or macOS.

At a limit, a core must come out within the caps. One past it, the spec must be refused at once, with a remedy.
A corner may end either way, but within the caps.
"""

import argparse
import sys

from capped import Run, run_capped
from limit_cases import CORNERS, LIMITS, Limit

_AT_ONCE_SECONDS = 10


def refused(run: Run) -> bool:
    """By design, rather than by running out of something."""
    return bool(run.error.get("remedy") and run.error.get("key" if run.status == 1 else "source"))


def outcome(run: Run) -> str:
    if run.status == 0:
        return "a core"
    problem = run.error.get("problem", "over the cap" if run.status < 0 else "a check failed")
    return f"refused: {problem}" if refused(run) else f"FAILED: {problem}"


def try_limit(limit: Limit, seconds: int, megabytes: int) -> bool:
    at, past = (
        run_capped("generate", limit.files(n), seconds, megabytes) for n in (limit.most, limit.most + limit.step)
    )
    stopped = refused(past) and past.cpu < _AT_ONCE_SECONDS
    after = f"refused in {past.cpu:.1f} s" if stopped else f"FAILED in {past.cpu:.1f} s: {outcome(past)}"
    print(
        f"| {limit.title} | {limit.most:,} | {at.cpu:.1f} | {at.megabytes:.0f} | {outcome(at)} | {after} |", flush=True
    )
    return stopped and (at.status == 0 or refused(at))


def try_corner(name: str, seconds: int, megabytes: int) -> bool:
    run = run_capped("generate", CORNERS[name], seconds, megabytes)
    print(f"| `{name}` | | {run.cpu:.1f} | {run.megabytes:.0f} | {outcome(run)} | |", flush=True)
    return run.status == 0 or refused(run)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("names", nargs="*", metavar="NAME", help=", ".join([*LIMITS, *CORNERS]))
    parser.add_argument("--seconds", type=int, default=180, help="the cap on each process's CPU time")
    parser.add_argument("--megabytes", type=int, default=2000, help="the cap on each process's memory")
    options = parser.parse_args()
    if unknown := set(options.names) - {*LIMITS, *CORNERS}:
        parser.error(f"there is no case named {min(unknown)}")
    caps = options.seconds, options.megabytes
    print("| case | at most | CPU, s | peak, MB | outcome | one past it |\n|---|--:|--:|--:|---|---|")
    held = [
        try_limit(LIMITS[name], *caps) if name in LIMITS else try_corner(name, *caps)
        for name in options.names or [*LIMITS, *CORNERS]
    ]
    return 0 if all(held) else 1


if __name__ == "__main__":
    sys.exit(main())
