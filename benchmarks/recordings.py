"""How fast `hdlgen run` is, and in how much memory: `python benchmarks/recordings.py`. Needs Linux or macOS.

Each run is a fresh process on a real file of noise in the temporary folder, which needs 5 GB free. A rate is the
input's samples over the whole command's CPU time, start-up and tools included. The memory is the peak of the
largest single process.
"""

import argparse
import json
import os
import platform
import subprocess
import sys
import tempfile
from dataclasses import dataclass
from pathlib import Path

import numpy as np

_MOST_MEGABYTES = 300
_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024
_MILLION = 10**6
_HEAD = 'sample_rate = "2 MHz"\n'
_FIR = '[[stage]]\nkind = "fir"\nlength = 63\ncutoff = "300 kHz"\n'
_IIR = '[[stage]]\nkind = "iir"\nmethod = "butterworth"\norder = 2\ncutoff = "50 kHz"\n'
_RADIO = f'input.complex = true\n[[stage]]\nkind = "cic"\ndecimate = 8\norder = 3\n{_IIR}'
_PDM = '[[stage]]\nkind = "dac"\nfactor = 4096\nsigma_delta = 2\n'


@dataclass(frozen=True)
class Case:
    """`source` is the input's ending; `goal` is in samples a second."""

    name: str
    title: str
    spec: str
    source: str
    samples: int
    destination: str
    goal: float = 0
    flags: tuple[str, ...] = ()


CASES = (
    Case("short", "63-tap FIR", _FIR, "wav", 100 * _MILLION, "wav"),
    Case("long", "63-tap FIR", _FIR, "wav", 1000 * _MILLION, "wav", 20 * _MILLION),
    Case("radio", "complex CIC by 8, then IIR", _RADIO, "cf32", 250 * _MILLION, "sigmf-meta"),
    Case("rise", "sigma-delta DAC, up by 4,096", _PDM, "wav", 25_000, "pdm"),
    Case("text", "63-tap FIR", _FIR, "csv", 10 * _MILLION, "csv"),
    Case("rtl", "63-tap FIR, `--rtl`", _FIR, "wav", 10 * _MILLION, "wav", 300_000, ("--rtl",)),
    Case(
        "folded",
        "the same at 32 clocks a sample",
        f'clock = "64 MHz"\n{_FIR}',
        "wav",
        2 * _MILLION,
        "wav",
        0,
        ("--rtl",),
    ),
)


def write_noise(path: Path, samples: int) -> None:
    import soundfile

    block = np.random.default_rng(0).integers(-16384, 16384, (min(samples, _MILLION), 2), np.int16)
    repeats = samples // len(block)
    if path.suffix == ".wav":
        with soundfile.SoundFile(path, "w", 2 * _MILLION, 1, "PCM_16") as sound:
            for _ in range(repeats):
                sound.write(block[:, 0].copy())
        return
    is_text = path.suffix == ".csv"
    data = "".join(f"{code}\n" for code in block[:, 0]).encode() if is_text else (block / 32768).astype("<f4").tobytes()
    with path.open("wb") as file:
        file.writelines([data] * repeats)


def run_once(case: Case) -> tuple[int, float, float]:
    """The input's bytes, the CPU's seconds and the peak megabytes."""
    with tempfile.TemporaryDirectory() as folder:
        source, result, log = (Path(folder, name) for name in (f"in.{case.source}", "result", "log"))
        write_noise(source, case.samples)
        Path(folder, "speed.toml").write_text(_HEAD + case.spec)
        arguments = ["run", "speed.toml", source.name, f"out.{case.destination}", *case.flags, "--json"]
        with result.open("w") as output, log.open("w") as errors:
            command = [sys.executable, "-m", "hdlgen", *arguments]
            process = subprocess.Popen(command, cwd=folder, stdout=output, stderr=errors)
            _, status, usage = os.wait4(process.pid, 0)
        process.returncode = os.waitstatus_to_exitcode(status)
        if process.returncode or json.loads(result.read_text())["samples_in"] != case.samples:
            raise SystemExit(f"{case.name} failed:\n{log.read_text()}{result.read_text()}")
        return source.stat().st_size, usage.ru_utime + usage.ru_stime, usage.ru_maxrss * _MAXRSS_BYTES / _MILLION


def measure(case: Case) -> bool:
    """Print the case's row, and say whether it met its goals."""
    size, seconds, megabytes = run_once(case)
    rate = case.samples / seconds
    met = rate >= case.goal and megabytes < _MOST_MEGABYTES
    goal = f"{case.goal / _MILLION:g} M/s, " * bool(case.goal) + f"{_MOST_MEGABYTES} MB"
    files = f"{size / _MILLION:,.4g} MB .{case.source} to .{case.destination}"
    figures = [f"{case.samples / _MILLION:,g}", f"{seconds:.1f}", f"{rate / _MILLION:.3g}", f"{megabytes:.0f}"]
    print("|", " | ".join([case.title, files, *figures, goal, "yes" if met else "NO"]), "|", flush=True)
    return met


def main() -> int:
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--only", nargs="+", choices=[case.name for case in CASES])
    options = parser.parse_args()
    machine = f"{platform.system()} {platform.machine()}, {os.cpu_count()} cores, Python {platform.python_version()}"
    print(f"{machine}; load average {os.getloadavg()[0]:.1f} at the start.\n")
    print("| core | files | samples, M | CPU, s | M samples/s | peak, MB | goal | met |")
    print("|---|---|--:|--:|--:|--:|---|---|")
    met = [measure(case) for case in CASES if not options.only or case.name in options.only]
    return 0 if all(met) else 1


if __name__ == "__main__":
    sys.exit(main())
