import os
import shutil
import socket
import subprocess
import sys
from concurrent.futures import ThreadPoolExecutor
from contextlib import closing
from pathlib import Path

import psutil
import pytest

from hdlgen.errors import InputError, ToolError
from hdlgen.workers import cluster as clustering
from hdlgen.workers import hosting, open_pool
from hdlgen.workers.identity import identity
from tests.workers.errands import alive, do, pids_in, wait_for
from tests.workers.loopback import CHECKOUT, Cluster

pytest.importorskip("distributed", reason="Dask is not installed")


@pytest.fixture
def cluster(tmp_path):
    with closing(Cluster(tmp_path / "cluster")) as started:
        yield started


def refusal(address):
    with pytest.raises((InputError, ToolError)) as caught, open_pool(scheduler=address):
        pass
    assert caught.value.remedy
    return caught.value


def test_work_outlives_a_worker_and_stops_with_the_client(cluster, tmp_path):
    lost, kept = cluster.add_workers(2)
    for process in (cluster.scheduler, lost, kept):
        assert {each.laddr.ip for each in psutil.Process(process.pid).net_connections()} == {"127.0.0.1"}
    with ThreadPoolExecutor(1) as beside, open_pool(scheduler=cluster.address) as pool:
        results = beside.submit(dict, pool.map(do, [("tool", tmp_path)] * 4))
        wait_for(lambda: len(pids_in(tmp_path)) == 4)
        orphans = [each.pid for each in psutil.Process(lost.pid).children(True)]
        lost.kill()
        wait_for(lambda: not any(map(alive, orphans)), 30)
        (tmp_path / "go").touch()
        assert [Path(folder).name for folder in results.result(300).values()] == ["worker1"] * 4
        assert len(orphans) == 2

        (again := tmp_path / "again").mkdir()
        unfinished = pool.map(do, [("die",), ("tool", again), ("tool", again)])
        beside.submit(next, unfinished)
        wait_for(lambda: pids_in(again))
    wait_for(lambda: not psutil.Process(kept.pid).children(), 30)
    assert kept.poll() is None
    assert not any(map(alive, pids_in(again)))


def test_a_cluster_that_cannot_serve_is_named(cluster, monkeypatch, tmp_path):
    monkeypatch.setattr(clustering, "FIRST_WORKER_SECONDS", 0.1)
    assert "has no workers" in refusal(cluster.address).problem
    (worker,) = cluster.add_workers(1)
    with monkeypatch.context() as patch:
        patch.setattr(clustering, "identity", lambda: "9.9 (0)")
        assert f"has hdlgen {identity()}, and this is 9.9" in refusal(cluster.address).problem
    with open_pool(scheduler=cluster.address) as pool:
        monkeypatch.setattr(clustering, "LOST_WORKERS_SECONDS", 0.1)
        worker.kill()
        with pytest.raises(ToolError, match="lost all its workers"):
            pool.call(do, ("square", 2))
        cluster.add_workers(1, hdlgen=False)
        assert "has no hdlgen" in refusal(cluster.address).problem


@pytest.mark.slow
def test_a_scheduler_that_is_lost_midway_ends_the_work(cluster, tmp_path):
    cluster.add_workers(1)
    with ThreadPoolExecutor(1) as beside, open_pool(scheduler=cluster.address) as pool:
        result = beside.submit(pool.call, do, ("tool", tmp_path))
        wait_for(lambda: pids_in(tmp_path))
        cluster.scheduler.kill()
        assert "has stopped answering" in str(result.exception(300))


def test_an_address_with_no_scheduler(monkeypatch):
    monkeypatch.setattr(clustering, "CONNECT_SECONDS", 0.5)
    with socket.socket() as unanswered:
        unanswered.bind(("127.0.0.1", 0))
        address = f"127.0.0.1:{unanswered.getsockname()[1]}"
        assert f"{address} does not answer" in refusal(address).problem
        assert refusal(f"nonsense://{address}").exit_status == refusal(" ").exit_status == 2
        monkeypatch.setitem(sys.modules, "distributed", None)
        assert "extra `cluster`" in refusal(address).remedy


def test_a_worker_that_joins_late_with_another_hdlgen_does_no_work():
    assert b"and this is 9.9" in hosting.ask("client", "9.9", b"")


def test_the_identity_follows_the_code_and_not_its_layout(tmp_path):
    def installed():
        command = [sys.executable, "-c", "from hdlgen.workers.identity import identity; print(identity())"]
        environment = os.environ | {"PYTHONPATH": str(tmp_path)}
        return subprocess.check_output(command, cwd=tmp_path, env=environment, text=True).strip()

    for folder, place in (
        ("hdlgen", "hdlgen"),
        ("sim", "hdlgen/data/sim"),
        ("rtl_templates", "hdlgen/data/rtl_templates"),
    ):
        shutil.copytree(CHECKOUT / folder, tmp_path / place, ignore=shutil.ignore_patterns("__pycache__"))
    assert installed() == identity()
    with open(tmp_path / "hdlgen/plan/cost.py", "a") as source:
        source.write("CELLS_PER_RAM = 1\n")
    assert installed() != identity()
