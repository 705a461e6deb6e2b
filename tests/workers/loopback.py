"""A real Dask scheduler and its workers, on 127.0.0.1 alone, each in a working folder of its own."""

import json
import os
import subprocess
import sys
from contextlib import suppress
from pathlib import Path

import psutil

from tests.workers.errands import wait_for

CHECKOUT = Path(__file__).parents[2]
_LOOPBACK = ("--host", "127.0.0.1", "--no-dashboard", "--dashboard-address", "127.0.0.1:0")
_WITHOUT_HDLGEN = "import sys; sys.modules['hdlgen'] = None; "


class Cluster:
    """Its scheduler cannot import hdlgen."""

    def __init__(self, folder):
        self.folder, self.workers = Path(folder), []
        contact = self.folder / "scheduler.json"
        options = ("--port", "0", "--scheduler-file", contact)
        self.scheduler = self._start("scheduler", "scheduler", *options, prelude=_WITHOUT_HDLGEN)
        try:
            self.address = wait_for(lambda: self._read_address(contact))
        except BaseException:
            self.close()
            raise

    def _read_address(self, contact):
        assert self.scheduler.poll() is None, self._log("scheduler")
        with suppress(OSError, ValueError):
            return json.loads(contact.read_text())["address"]

    def _log(self, name):
        return (self.folder / f"{name}.log").read_text()

    def _start(self, name, *arguments, prelude=""):
        (self.folder / name).mkdir(parents=True)
        command = [sys.executable, "-c", f"{prelude}from dask.__main__ import main; main()", *arguments, *_LOOPBACK]
        environment = os.environ | {"PYTHONPATH": str(CHECKOUT), "DASK_TEMPORARY_DIRECTORY": str(self.folder / name)}
        with open(self.folder / f"{name}.log", "w") as log:
            return subprocess.Popen(command, cwd=self.folder / name, env=environment, stdout=log, stderr=log)

    def add_workers(self, count, *, hdlgen=True):
        names = [f"worker{len(self.workers) + index}" for index in range(count)]
        options = (self.address, "--no-nanny", "--nthreads", "1")
        started = [self._start(name, "worker", *options, prelude=_WITHOUT_HDLGEN * (not hdlgen)) for name in names]
        self.workers += started
        for name, worker in zip(names, started, strict=True):
            wait_for(lambda name=name, worker=worker: "Registered to" in self._log(name) or worker.poll() is not None)
            assert worker.poll() is None, self._log(name)
        return started

    def busy_worker(self):
        """One whose process has started a tool."""
        living = [worker for worker in self.workers if worker.poll() is None]
        return next((worker for worker in living if len(psutil.Process(worker.pid).children(True)) > 1), None)

    def close(self):
        for process in (*self.workers, self.scheduler):
            process.kill()
            process.wait()
