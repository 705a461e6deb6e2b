"""hdlgen in a process of its own, with a folder, a temporary folder and an environment to go wrong in."""

import json
import os
import signal
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import psutil

CHECKOUT = Path(__file__).parents[2]
HEAD = 'name = "tiny"\nsample_rate = "1 MHz"\ntarget = "hx8k"\n[input]\nbits = 6\n[[stage]]\nkind = "fir"\n'
TINY = HEAD + "taps = [3, -5, 7]\n"
COMMANDS = {
    "generate": ["generate", "tiny.toml", "-o", "out", "--with", "all"],
    "verify": ["verify", "tiny.toml", "-o", "out"],
    "synth": ["synth", "tiny.toml", "-o", "out"],
    "build": ["build", "tiny.toml", "-o", "out"],
    "explore": ["explore", "tiny.toml", "-o", "out", "--vary", "output.bits=5", "--jobs", "1"],
    "run": ["run", "tiny.toml", "in.csv", "out/filtered.csv", "--rtl"],
    "analog": ["analog", "-o", "out", "--passband", "1k", "--stopband", "9k", "--attenuation-db", "20"],
    "bitstream": ["bitstream", "slow.toml", "-o", "out", "--board", "icebreaker"],
    "new": ["new", "out/new.toml"],
}


def wait_until(condition, seconds=600):
    deadline = time.monotonic() + seconds
    while not condition():
        assert time.monotonic() < deadline
        time.sleep(0.02)


def alive(process):
    with suppress(psutil.NoSuchProcess):
        return process.is_running() and process.status() != psutil.STATUS_ZOMBIE
    return False


def contents(folder):
    return {path.relative_to(folder): path.is_file() and path.read_bytes() for path in folder.rglob("*")}


def script(path, body):
    path.write_text(f"#!/bin/sh\n{body}\n")
    path.chmod(0o755)
    return str(path)


class Desk:
    def __init__(self, folder):
        self.folder, self.out, self.scratch = folder, folder / "out", folder / "scratch"
        for made in (self.out, self.scratch):
            made.mkdir(parents=True)
        (folder / "tiny.toml").write_text(TINY)
        (folder / "slow.toml").write_text(TINY.replace("1 MHz", "8 kHz").replace('target = "hx8k"\n', ""))
        (folder / "in.csv").write_text("".join(f"{n % 61 - 30}\n" for n in range(400)))

    def start(self, arguments, limit=None, **variables):
        def prepare():
            # A test run in the background inherits Ctrl-C as ignored, and hdlgen would respect that.
            signal.signal(signal.SIGINT, signal.SIG_DFL)
            if limit:
                limit()

        return subprocess.Popen(
            [sys.executable, "-m", "hdlgen", *map(str, arguments), "--json"],
            cwd=self.folder,
            env=os.environ | {"PYTHONPATH": str(CHECKOUT), "TMPDIR": str(self.scratch)} | variables,
            stdout=subprocess.PIPE,
            stderr=subprocess.PIPE,
            errors="replace",
            preexec_fn=prepare,
        )

    def finish(self, process):
        """Its JSON, with its exit status and all it said."""
        printed, said = process.communicate(timeout=1800)
        assert "Traceback" not in said and "hdlgen itself" not in said, said
        return json.loads(printed or "{}") | {"status": process.returncode, "said": said}

    def run(self, arguments, limit=None, **variables):
        return self.finish(self.start(arguments, limit, **variables))

    def succeeds(self, arguments, **variables):
        result = self.run(arguments, **variables)
        assert result["status"] == 0, result["said"]
        return result

    def run_delivered_bench(self):
        variables = os.environ | {"TMPDIR": str(self.scratch)}
        return subprocess.run([sys.executable, "-m", "pytest", "-q"], cwd=self.out, env=variables).returncode
