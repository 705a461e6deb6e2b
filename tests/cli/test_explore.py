"""`hdlgen explore` with the real tools, on cores small enough to route in seconds."""

import hashlib
import json
import os
import signal
import subprocess
import sys
from contextlib import closing, contextmanager
from pathlib import Path

import psutil
import pytest

import hdlgen
from hdlgen.cli.entry import run
from hdlgen.verify.bench import tools
from tests.workers.errands import alive, wait_for
from tests.workers.loopback import CHECKOUT, Cluster

TINY = 'sample_rate = "1 MHz"\ntarget = "hx8k"\n[input]\nbits = 4\n[[stage]]\nkind = "fir"\ntaps = "taps.txt"\n'
OUT = Path("build/tiny-explore")


@pytest.fixture(autouse=True)
def in_scratch_folder(tmp_path, monkeypatch):
    """The sweep's cache is new. The simulator's, which is slow to fill, is the usual one."""
    usual, cache = tools.cache_folder(), tmp_path / "cache"
    cache.mkdir()
    for kept in usual.iterdir() if usual.is_dir() else ():
        if kept.is_dir() and kept.name != "explore":
            (cache / kept.name).symlink_to(kept)
    monkeypatch.setenv("HDLGEN_CACHE", str(cache))
    monkeypatch.chdir(tmp_path)
    Path("tiny.toml").write_text(TINY)
    Path("taps.txt").write_text("3, -5\n")


def ask(capsys, *arguments):
    status = run([*arguments, "--json"])
    return status, json.loads(capsys.readouterr().out)


@contextmanager
def exploring(*arguments):
    launch = "import signal; signal.signal(signal.SIGINT, signal.default_int_handler); import hdlgen.cli as c; c.main()"
    command = [sys.executable, "-c", launch, "explore", "tiny.toml", "--json", *arguments]
    environment = os.environ | {"PYTHONPATH": str(CHECKOUT)}
    with subprocess.Popen(
        command, env=environment, stdout=subprocess.PIPE, stderr=subprocess.PIPE, text=True
    ) as client:
        try:
            yield client
        finally:
            client.kill()


def routes_cached():
    return sum(b"fmax_mhz" in path.read_bytes() for path in Path("cache/explore").glob("*.json"))


def test_a_sweep_gives_specs_that_stand_alone_and_make_what_was_measured(capsys):
    arguments = ("explore", "tiny.toml", "--vary", "clock=900MHz", "--jobs", "1")
    status, result = ask(capsys, *arguments)
    good, too_fast = result["points"]
    assert (status, result["cached"]) == (0, 0)
    assert (good["changes"], good["front"], good["status"]) == ({}, True, "ok")
    assert (too_fast["status"], too_fast["front"], too_fast["spec"]) == ("misses_clock", False, None)
    assert 10 < good["luts"] < 200 and 50 < too_fast["fmax_mhz"] < 900
    assert json.loads((OUT / "explore.json").read_text())["points"] == result["points"]
    page = (OUT / "explore.html").read_text(encoding="utf-8")
    assert page.count('class="spot front"') == page.count('class="spot fails"') == 1

    before = {path: path.read_bytes() for path in OUT.rglob("*") if path.is_file()}
    assert run(list(arguments)) == 0
    out, err = capsys.readouterr()
    assert "misses clock" in out and f"{good['fmax_mhz']:.1f}" in out
    assert "routing: 2 of 2 done" in err and "routing: 0" not in err
    assert before == {path: path.read_bytes() for path in before}

    Path("taps.txt").unlink()
    verilog = hdlgen.generate(hdlgen.load(OUT / good["spec"])).verilog()
    assert hashlib.sha256(verilog.encode()).hexdigest() == good["verilog_sha256"]


@pytest.mark.parametrize(
    ("arguments", "told"),
    [
        (["--vary", "multipliers=some"], "tiny.toml: --vary stage[1].multipliers"),
        (["--jobs", "2", "--scheduler", ""], "no meaning with --scheduler"),
        (["--routes", "0"], "--routes"),
        (["-o", "core"], "another hdlgen command"),
    ],
)
def test_bad_arguments(capsys, arguments, told):
    Path("core").mkdir()
    Path("core/.hdlgen.json").write_text('{"tiny.v": ""}')
    status, result = ask(capsys, "explore", "tiny.toml", *arguments)
    assert status == 2 and told in result["error"]["message"]
    assert not OUT.exists()


def test_a_missing_tool_is_told_for_the_points_that_need_it(capsys, monkeypatch):
    monkeypatch.setenv("NEXTPNR_ICE40", "no-such-program")
    assert run(["explore", "tiny.toml", "--vary", "channels=2", "--jobs", "1"]) == 1
    assert "Points 1, 2: NEXTPNR_ICE40 is 'no-such-program'" in capsys.readouterr().out


@pytest.mark.slow
@pytest.mark.skipif(sys.platform == "win32", reason="it needs signals")
def test_ctrl_c_leaves_no_process_and_the_sweep_resumes_with_the_figures_of_synth(capsys):
    arguments = ("--vary", "input.bits=5", "--jobs", "1")
    with exploring(*arguments) as client:
        wait_for(routes_cached, 900)
        wait_for(lambda: len(psutil.Process(client.pid).children(True)) > 1)
        started = psutil.Process(client.pid).children(True)
        client.send_signal(signal.SIGINT)
        assert client.wait(60) == 130
        assert "Traceback" not in client.stderr.read()
    assert not any(alive(process.pid) for process in started)
    assert not OUT.exists()

    status, result = ask(capsys, "explore", "tiny.toml", *arguments)
    assert (status, result["cached"]) == (0, 1)
    point = result["points"][1]
    alone = ask(capsys, "synth", str(OUT / point["spec"]))[1]["cores"][0]["synthesis"]
    assert all(alone[key] == point[key] for key in ("luts", "flip_flops", "fmax_mhz"))


@pytest.mark.slow
def test_a_sweep_on_a_cluster_that_loses_a_worker(tmp_path, capsys):
    pytest.importorskip("distributed", reason="Dask is not installed")
    arguments = ("--vary", "input.bits=3,5")
    with closing(Cluster(tmp_path / "cluster")) as cluster:
        cluster.add_workers(2)
        with exploring(*arguments, "--scheduler", cluster.address) as client:
            wait_for(cluster.busy_worker, 900).kill()
            out, err = client.communicate(timeout=1800)
    result = json.loads(out)
    assert [point["status"] for point in result["points"]] == ["ok"] * 3
    assert "Traceback" not in err
    assert not [path for path in (tmp_path / "cluster").rglob("*") if path.name in ("build", "explore")]
    _, here = ask(capsys, "explore", "tiny.toml", *arguments)
    assert (here["cached"], here["points"]) == (3, result["points"])
