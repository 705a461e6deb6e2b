"""Ctrl-C, kill and kill -9 in each phase: no orphan, no half-written output, and the next run works."""

import os
import signal
from contextlib import suppress

import psutil
import pytest

from tests.cli.mishaps import COMMANDS, HEAD, Desk, alive, contents, script, wait_until

pytestmark = pytest.mark.skipif(os.name != "posix", reason="it needs signals")
slow = pytest.mark.slow
SIGNALS = {"ctrl-c": "SIGINT", "kill": "SIGTERM", "kill-9": "SIGKILL"}
LONG_DESIGN = HEAD + 'passband = "100 kHz"\nstopband = "100.3 kHz"\nripple_db = 0.1\nattenuation_db = 70\n'
# It leaves a temporary file and works through a child, as a compiler's driver does.
ENDLESS = '[ "$1" = --version ] && exit\ntouch "$TMPDIR/left"\nsleep 3600 &\nwait'


def family_once_running(process, program):
    """All of hdlgen's descendants, as soon as `program` is among them."""
    family = []

    def running():
        assert process.poll() is None, process.communicate()
        family[:] = psutil.Process(process.pid).children(recursive=True)
        with suppress(psutil.Error):
            return any(member.name() == program for member in family)

    wait_until(running)
    return family


def stop(desk, process, how, family=()):
    number = getattr(signal, SIGNALS[how])
    process.send_signal(number)
    result = desk.finish(process)
    wait_until(lambda: not any(map(alive, family)), seconds=60)
    if how != "kill-9":
        assert (result["status"], result["error"]["problem"]) == (128 + number, "interrupted")
        assert contents(desk.scratch) == {}
        assert not list(desk.out.rglob("left"))


@pytest.mark.parametrize("how", ["ctrl-c", pytest.param("kill", marks=slow), pytest.param("kill-9", marks=slow)])
def test_in_the_design(tmp_path, how):
    desk = Desk(tmp_path)
    (desk.out / "mine.txt").write_text("mine")
    (tmp_path / "long.toml").write_text(LONG_DESIGN)
    before, process = contents(desk.out), desk.start(["generate", "long.toml", "-o", "out"])
    assert any(line.startswith("Searching lengths") for line in process.stderr)
    stop(desk, process, how)
    assert contents(desk.out) == before


@pytest.mark.parametrize(
    ("command", "variable", "how"),
    [
        ("verify", "CXX", "kill"),
        pytest.param("verify", "CXX", "kill-9", marks=slow),
        pytest.param("build", "CXX", "ctrl-c", marks=slow),
        pytest.param("synth", "YOSYS", "ctrl-c", marks=slow),
        pytest.param("synth", "NEXTPNR_ICE40", "kill-9", marks=slow),
        pytest.param("bitstream", "YOSYS", "kill", marks=slow),
        pytest.param("explore", "YOSYS", "ctrl-c", marks=slow),
        pytest.param("explore", "YOSYS", "kill-9", marks=slow),
    ],
)
def test_in_a_tool(tmp_path, command, variable, how):
    desk = Desk(tmp_path)
    variables = {variable: script(tmp_path / "endless", ENDLESS), "HDLGEN_CACHE": str(tmp_path / "cache")}
    process = desk.start(COMMANDS[command], **variables)
    stop(desk, process, how, family_once_running(process, "sleep"))
    assert not list(desk.out.glob(".hdlgen-*"))
    if how == "kill-9":
        assert "warning" not in desk.succeeds(COMMANDS["verify"])["said"]


@slow
@pytest.mark.parametrize(("command", "how"), [("verify", "ctrl-c"), ("verify", "kill-9"), ("run", "kill")])
def test_in_the_simulation(tmp_path, command, how):
    desk = Desk(tmp_path)
    head = HEAD.replace('"1 MHz"', '"1 kHz"\nclock = "24 MHz"').replace("hx8k", "ecp5")
    (tmp_path / "tiny.toml").write_text(head + "length = 2001\ncutoff = 100\n")
    (tmp_path / "in.csv").write_text("1\n" * 100_000)
    process = desk.start(COMMANDS[command])
    stop(desk, process, how, family_once_running(process, "bench"))
    assert not (desk.out / "filtered.csv").exists()
