"""How long hdlgen keeps a user waiting: `python benchmarks/speed.py`. Needs Linux or macOS.

Each run is a fresh process. The tables give the median run's CPU time, tools included, and the peak memory of the
largest single process. The first holds common jobs to their goals; the second tries jobs at two sizes.
"""

import argparse
import os
import platform
import statistics
import sys
from collections.abc import Callable
from dataclasses import dataclass

from capped import Run, run_capped
from limit_cases import FAST, Files, mask, spec, taps


@dataclass(frozen=True)
class Case:
    title: str
    command: str
    files: Files
    goal_seconds: float
    goal_megabytes: float = 1000


@dataclass(frozen=True)
class Growth:
    """`sizes` are a usual one, and about ten times that."""

    title: str
    sizes: tuple[int, int]
    files: Callable[[int], Files]


CASES = {
    "help": Case("`--help`", "--help", {}, 0.3),
    "mask": Case("`generate`, a mask of about 100 taps", "generate", spec(f"fir; {mask(3400, 4850)}"), 5),
    "verify": Case("`verify` of the same", "verify", spec(f"fir; {mask(3400, 4850)}"), 15),
    "folded": Case("`generate`, folded, a mask of about 4,000 taps", "generate", spec(f"fir; {mask(3400, 3436)}"), 60),
    "parallel": Case(
        "`generate`, parallel, 1,023 taps",
        "generate",
        spec('fir; length = 1023; cutoff = "11 MHz"', rate="100 MHz", clock="100 MHz"),
        30,
    ),
}
GROWTH = {
    "folded_taps": Growth(
        "Taps, on one multiplier", (400, 4000), lambda n: spec(f"fir; taps = {taps(n)}", rate="10 kHz")
    ),
    "parallel_taps": Growth("Taps, in parallel", (100, 1000), lambda n: spec(f"fir; taps = {taps(n)}", **FAST)),
    "channels": Growth(
        "Channels of 63 taps", (8, 80), lambda n: spec(f"fir; taps = {taps(63)}", f"channels = {n}", rate="8 kHz")
    ),
    "fft": Growth(
        "FFT points, streaming", (1024, 16_384), lambda n: spec(f"fft; size = {n}", "input.complex = true", **FAST)
    ),
    "stages": Growth("Stages of 15 taps", (3, 30), lambda n: spec(f"fir; taps = {taps(15)}", stages=n)),
    "factor": Growth(
        "Decimation", (64, 640), lambda n: spec(f"decimate; factor = {n}; {mask(18e6 / n, 30e6 / n)}", **FAST)
    ),
}


def measure(command: str, files: Files, repeats: int) -> Run:
    runs = sorted((run_capped(command, files) for _ in range(repeats)), key=lambda run: run.cpu)
    if failed := [run for run in runs if run.status]:
        raise SystemExit(f"`{command}` ended with status {failed[0].status}: {failed[0].error.get('message', '')}")
    return runs[statistics.median_low(range(repeats))]


def hold_to_goal(case: Case, repeats: int) -> bool:
    run = measure(case.command, case.files, repeats)
    met = run.cpu < case.goal_seconds and run.megabytes < case.goal_megabytes
    goal = f"{case.goal_seconds:g} s, {case.goal_megabytes:,} MB"
    print(f"| {case.title} | {run.cpu:.2f} | {run.megabytes:.0f} | {goal} | {'yes' if met else 'NO'} |", flush=True)
    return met


def show_growth(growth: Growth, repeats: int) -> None:
    for size in growth.sizes:
        runs = [measure(command, growth.files(size), repeats) for command in ("generate", "verify")]
        figures = " | ".join(f"{run.cpu:.1f} | {run.megabytes:.0f}" for run in runs)
        clocks = runs[1].result["cores"][0]["verification"]["clocks"]
        print(f"| {growth.title} | {size:,} | {figures} | {clocks:,} |", flush=True)


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[*CASES, *GROWTH], default=[*CASES, *GROWTH])
    parser.add_argument("--repeats", type=int, default=3, choices=range(1, 100), metavar="N")
    options = parser.parse_args()
    # What the tools compile once only is not counted.
    measure("verify", spec("fir; taps = [1, 2]"), 1)
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    print(f"{machine}; load average {os.getloadavg()[0]:.1f} at the start; median of {options.repeats}.\n")
    print("| job | CPU, s | peak, MB | goal | met |\n|---|--:|--:|---|---|")
    met = [hold_to_goal(case, options.repeats) for name, case in CASES.items() if name in options.only]
    print("\n| what grows | size | `generate`, s | MB | `verify`, s | MB | clocks simulated |\n|---" + "|--:" * 6 + "|")
    for name, growth in GROWTH.items():
        if name in options.only:
            show_growth(growth, options.repeats)
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
