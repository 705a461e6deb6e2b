"""Work for a pool, and ways to watch it. Worker processes import this, so it stays light."""

import os
import subprocess
import sys
import time
from pathlib import Path

import psutil

from hdlgen.errors import UnmetError


def do(errand):
    verb, *details = errand
    return _VERBS[verb](*details)


def _refuse():
    raise UnmetError("too sharp", key="stopband", remedy="Widen it.")


def _die_once(marker):
    if not Path(marker).exists():
        Path(marker).touch()
        os._exit(3)
    return "second time"


def _chatter():
    os.write(1, b"noise on stdout")
    return "quiet"


def _run_a_tool(folder, then_die=False):
    """Names a file in `folder` after its own process and its tool's, and waits for a file called `go`."""
    tool = subprocess.Popen([sys.executable, "-S", "-c", "import time; time.sleep(600)"])
    Path(folder, f"{os.getpid()}-{tool.pid}.pids").touch()
    if then_die:
        os._exit(3)
    wait_for(Path(folder, "go").exists)
    tool.kill()
    tool.wait()
    return os.getcwd()


_VERBS = {
    "square": lambda number: number**2,
    "refuse": _refuse,
    "divide": lambda: 1 / 0,
    "die": lambda: os._exit(3),
    "die once": _die_once,
    "chatter": _chatter,
    "tool": _run_a_tool,
}


def pids_in(folder):
    return [int(pid) for path in Path(folder).glob("*.pids") for pid in path.stem.split("-")]


def alive(pid):
    try:
        return psutil.Process(pid).status() != psutil.STATUS_ZOMBIE
    except psutil.NoSuchProcess:
        return False


def wait_for(condition, seconds=300):
    deadline = time.monotonic() + seconds
    while not (found := condition()):
        assert time.monotonic() < deadline, "it never happened"
        time.sleep(0.05)
    return found
