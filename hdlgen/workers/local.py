"""Worker processes on this machine.

`concurrent.futures` would not do: one crash breaks its whole pool, and it cannot stop a tool that a worker has started.
"""

import json
import os
import pickle
import shutil
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Iterator, Sequence
from concurrent.futures import ThreadPoolExecutor, as_completed
from contextlib import suppress

from hdlgen.errors import ToolError
from hdlgen.workers.child import GRACE_SECONDS
from hdlgen.workers.pool import Pool, refusal

_LAUNCH = (
    "import json, sys; sys.path[:] = json.loads(sys.argv[1]); "
    "from hdlgen.workers.child import serve; serve(sys.argv[2])"
)
_ATTEMPTS = 2


def usable_cores() -> int:
    return len(os.sched_getaffinity(0)) if hasattr(os, "sched_getaffinity") else os.cpu_count() or 1


class _Worker:
    """It leads a process group and has a temporary folder of its own, so that all it leaves can be cleared away."""

    def __init__(self) -> None:
        self._scratch = tempfile.mkdtemp(prefix="hdlgen-")
        self.process = subprocess.Popen(
            [sys.executable, "-P", "-c", _LAUNCH, json.dumps(list(map(str, sys.path))), self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            env=os.environ | {"TMPDIR": self._scratch},
            start_new_session=True,
        )

    def ask(self, request: bytes) -> bytes | None:
        """None if the process has died."""
        assert self.process.stdin and self.process.stdout
        with suppress(EOFError, OSError, ValueError, pickle.UnpicklingError):
            pickle.dump(request, self.process.stdin)
            self.process.stdin.flush()
            return bytes(pickle.load(self.process.stdout))
        return None

    def clear_away(self) -> None:
        with suppress(subprocess.TimeoutExpired):
            self.process.wait(GRACE_SECONDS)
        if sys.platform != "win32":
            with suppress(ProcessLookupError, PermissionError):
                os.killpg(self.process.pid, signal.SIGKILL)
        self.process.kill()
        self.process.wait()
        for pipe in filter(None, (self.process.stdin, self.process.stdout)):
            with suppress(OSError):
                pipe.close()
        shutil.rmtree(self._scratch, ignore_errors=True)


class Processes:
    """As many workers as there are threads asking at once. Each is started when it is first needed, and used again."""

    def __init__(self) -> None:
        self._lock = threading.Lock()
        self._all: set[_Worker] = set()
        self._idle: list[_Worker] = []
        self._closed = False

    def ask(self, request: bytes) -> bytes:
        """A request whose worker dies is given to one more."""
        for _ in range(_ATTEMPTS):
            if (worker := self._take()) is None:
                return refusal(ToolError("the work was stopped"))
            if (reply := worker.ask(request)) is not None:
                self._idle.append(worker)
                return reply
            status = self._drop(worker)
        how = f"signal {-status}" if status < 0 else f"exit status {status}"
        remedy = "If memory ran out, run fewer at once; if not, please report it, with the spec."
        return refusal(ToolError(f"its worker process died twice, the second time with {how}", remedy=remedy))

    def close(self) -> None:
        with self._lock:
            self._closed = True
            workers, self._all = self._all, set()
        for worker in workers:
            worker.process.terminate()
        for worker in workers:
            worker.clear_away()

    def _take(self) -> _Worker | None:
        with self._lock:
            if self._closed:
                return None
            while self._idle:
                if (worker := self._idle.pop()).process.poll() is None:
                    return worker
                self._all.remove(worker)
                worker.clear_away()
            self._all.add(worker := _Worker())
            return worker

    def _drop(self, worker: _Worker) -> int:
        with self._lock:
            ours = worker in self._all
            self._all.discard(worker)
        if ours:
            worker.clear_away()
        return worker.process.wait()


class LocalPool(Pool):
    def __init__(self, jobs: int) -> None:
        self._processes = Processes()
        self._threads = ThreadPoolExecutor(jobs)

    def _replies(self, requests: Sequence[bytes]) -> Iterator[tuple[int, bytes]]:
        futures = {self._threads.submit(self._processes.ask, request): at for at, request in enumerate(requests)}
        for future in as_completed(futures):
            yield futures.pop(future), future.result()

    def close(self) -> None:
        self._processes.close()
        self._threads.shutdown(cancel_futures=True)
