"""One hdlgen command in a fresh process, under caps on its CPU time and memory. Needs Linux or macOS."""

import json
import os
import resource
import subprocess
import sys
import tempfile
import time
from dataclasses import dataclass
from pathlib import Path
from typing import Any

_MEGABYTE = 10**6
_MAXRSS_BYTES = 1 if sys.platform == "darwin" else 1024


@dataclass(frozen=True)
class Run:
    """`cpu` includes the tools; `megabytes` is the largest single process's. `result` is what `--json` printed."""

    status: int
    wall: float
    cpu: float
    megabytes: float
    result: dict[str, Any]

    @property
    def error(self) -> dict[str, Any]:
        return self.result.get("error") or {}


def run_capped(command: str, files: dict[str, str], seconds: int = 600, megabytes: int = 4000) -> Run:
    """`files` are written in an empty folder, and the command is given the first."""

    def cap() -> None:
        resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds))
        # Not the address space, of which WebAssembly reserves gigabytes that it never touches.
        resource.setrlimit(resource.RLIMIT_DATA, (megabytes * _MEGABYTE, megabytes * _MEGABYTE))

    arguments = [sys.executable, "-m", "hdlgen", command, *([next(iter(files)), "--json"] if files else [])]
    with tempfile.TemporaryDirectory() as folder, tempfile.TemporaryFile() as printed:
        for name, text in files.items():
            Path(folder, name).write_text(text)
        start = time.perf_counter()
        process = subprocess.Popen(arguments, cwd=folder, stdout=printed, stderr=subprocess.DEVNULL, preexec_fn=cap)
        _, status, usage = os.wait4(process.pid, 0)
        wall = time.perf_counter() - start
        process.returncode = os.waitstatus_to_exitcode(status)
        printed.seek(0)
        result = json.loads(printed.read() or "{}") if files else {}
    peak = usage.ru_maxrss * _MAXRSS_BYTES / _MEGABYTE
    return Run(process.returncode, wall, usage.ru_utime + usage.ru_stime, peak, result)
