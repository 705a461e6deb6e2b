"""`verify` of many specs on workers does what it does in one process."""

import json
import os
import shutil
import tomllib
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import pytest

import hdlgen
from hdlgen.cli.entry import run
from hdlgen.jobs import on_workers
from hdlgen.workers.local import LocalPool
from hdlgen.workers.pool import answer
from tests.workers.errands import wait_for
from tests.workers.loopback import Cluster

HEAD = 'sample_rate = "1 MHz"\ntarget = "hx8k"\n[input]\nbits = 4\n[[stage]]\nkind = "fir"\n'
SPECS = {
    "edited": "taps = [3, -5]",
    "wrong": 'length = 9\ncutoff = "600 kHz"',
    "blocked": "taps = [1, 1]",
    "plain": 'taps = "taps.txt"',
}
VERIFY = ("verify", "--simulator", "icarus" if shutil.which("iverilog") else "verilator")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    Path("taps.txt").write_text("1, 2\n")
    for name, keys in SPECS.items():
        Path(f"{name}.toml").write_text(HEAD + keys)
    assert run(["generate", "edited.toml", "--with", "vhdl"]) == 0
    other = hdlgen.load(tomllib.loads(f'name = "edited"\n{HEAD}taps = [3, -6]'))
    Path("build/edited/edited.v").write_text(hdlgen.generate(other).verilog())
    for name in ("report.html", "report.html.edited", "notes.txt"):
        Path("build/edited", name).write_text("mine")
    Path("build/blocked").mkdir()
    Path("build/blocked/report.html").write_text("not hdlgen's")
    shutil.copytree("build", "at_first")


def outcome(capsys, names, *options):
    """All that a user can see of one run, from the same first state."""
    shutil.rmtree("build")
    shutil.copytree("at_first", "build")
    capsys.readouterr()
    status = run([*VERIFY, *(f"{name}.toml" for name in names), *options])
    out, err = capsys.readouterr()
    told = sorted(line for line in err.splitlines() if line.startswith(("error", "warning")))
    files = {path.as_posix(): path.read_bytes() for path in Path("build").rglob("*") if path.is_file()}
    # A dump is dated.
    return status, out, told, {name: bool(data) if name.endswith(".vcd") else data for name, data in files.items()}


def test_local_workers_give_the_same_json_and_folders(capsys):
    names, options = ("edited", "wrong", "blocked"), ("--json", "--waves")
    status, out, _, files = alone = outcome(capsys, names, *options, "--jobs", "1")
    assert outcome(capsys, names, *options) == alone
    edited, wrong, blocked = json.loads(out)["cores"]
    assert (status, edited["edited"], edited["verification"]["ok"]) == (2, True, False)
    assert (wrong["error"]["source"], blocked["error"]["source"]) == ("wrong.toml", str(Path("build/blocked")))
    assert files["build/edited/report.html.edited2"] == b"mine" and files["build/edited/waves.vcd"]


def test_a_crash_is_one_specs_fault_and_writes_nothing(capsys, monkeypatch):
    monkeypatch.setattr(on_workers, "_run", os._exit)
    monkeypatch.setattr(on_workers, "_errand", lambda *_: 3)
    status, out, told, files = outcome(capsys, ("plain", "edited"))
    assert (status, out) == (1, "0 of 2 passed; FAILED: plain, edited\n")
    assert "plain.toml: its worker process died" in told[1]
    assert files["build/edited/report.html"] == b"mine"


def test_what_was_finished_is_told_when_the_pool_is_lost(capsys, monkeypatch):
    def replies(_, requests):
        yield 1, answer(requests[1])
        raise hdlgen.ToolError("the scheduler has stopped answering")

    monkeypatch.setattr(LocalPool, "_replies", replies)
    lost, finished = json.loads(outcome(capsys, ("plain", "wrong"), "--json")[1])["cores"]
    assert "stopped answering" in lost["error"]["message"]
    assert finished["error"]["key"] == "stage[1].cutoff"


@pytest.mark.slow
def test_a_cluster_that_loses_a_worker_gives_the_same_summary_and_folders(capsys, tmp_path):
    pytest.importorskip("distributed", reason="Dask is not installed")
    alone = outcome(capsys, SPECS, "--jobs", "1")
    assert "1 of 4 passed" in alone[1]
    with closing(Cluster(tmp_path / "cluster")) as cluster, ThreadPoolExecutor(1) as beside:
        cluster.add_workers(2)
        killed = beside.submit(lambda: wait_for(cluster.busy_worker).kill())
        assert outcome(capsys, SPECS, "--scheduler", cluster.address) == alone
        killed.result(0)
