"""A Dask cluster as a pool. Nothing is assumed of it but the same hdlgen on every worker."""

import logging
import queue
import threading
import uuid
from collections.abc import Callable, Iterator, Sequence
from contextlib import suppress
from time import monotonic, sleep
from typing import Any

from hdlgen.errors import InputError, ToolError
from hdlgen.workers.hosting import SAME_EVERYWHERE
from hdlgen.workers.identity import identity
from hdlgen.workers.pool import Pool, refusal

_log = logging.getLogger(__name__)
CONNECT_SECONDS = 10.0
FIRST_WORKER_SECONDS = 10.0
# Long enough for a lost worker to be started again.
LOST_WORKERS_SECONDS = 60.0
_STOP_SECONDS = 10
_POLL_SECONDS = 0.5
_WITHOUT = "or leave --scheduler out to use this machine."


class ClusterPool(Pool):
    def __init__(self, address: str) -> None:
        self._address, self._name = address, f"hdlgen-{uuid.uuid4().hex}"
        self._client = self._connect()
        self._futures: dict[Any, int] = {}
        try:
            self._await_a_worker()
            self._check_workers()
        except BaseException:
            self._disconnect()
            raise

    def _connect(self) -> Any:
        remedy = "Give the address that `dask scheduler` prints, as tcp://HOST:PORT."
        # Given no address, Dask would look for one in its settings, or start a cluster of its own.
        if not self._address.strip():
            raise InputError("it is empty", key="--scheduler", remedy=remedy)
        try:
            import distributed
        except ImportError:
            remedy = f"Install hdlgen's extra `cluster`, or run `pip install distributed`; {_WITHOUT}"
            raise ToolError("Dask is not installed", key="--scheduler", remedy=remedy) from None
        # Its tracebacks tell of faults that are either mended or told in our own words.
        logging.getLogger("distributed").setLevel(logging.CRITICAL)
        _log.info("Connecting to %s", self._address)
        try:
            return distributed.Client(self._address, timeout=CONNECT_SECONDS, set_as_default=False, name="hdlgen")
        except (ValueError, TypeError, OverflowError) as error:
            raise InputError(f"{self._address} is not usable: {error}", key="--scheduler", remedy=remedy) from None
        except Exception as error:
            raise self._fault("does not answer", f"Check the address, and that it is running; {_WITHOUT}") from error

    def _fault(self, problem: str, remedy: str) -> ToolError:
        return ToolError(f"the scheduler at {self._address} {problem}", remedy=remedy)

    def _has_workers(self) -> bool:
        with suppress(Exception):
            if self._client.status == "running":
                return bool(self._client.sync(self._client.scheduler.ncores, callback_timeout=LOST_WORKERS_SECONDS))
        raise self._fault("has stopped answering", "Start it again, and repeat the command.")

    def _await_a_worker(self) -> None:
        deadline = monotonic() + FIRST_WORKER_SECONDS
        while not self._has_workers():
            if monotonic() > deadline:
                raise self._fault("has no workers", f"Start some with `dask worker {self._address}`; {_WITHOUT}")
            sleep(_POLL_SECONDS)

    def _check_workers(self) -> None:
        found = self._client.run(_on_worker(), "identity", "identity", on_error="return")
        for worker, theirs in sorted(found.items()):
            # One that has just been lost cannot answer, and will be given no work.
            if theirs != identity() and not isinstance(theirs, OSError):
                has = f"hdlgen {theirs}" if isinstance(theirs, str) else "no hdlgen, or an older one"
                raise ToolError(f"the worker {worker} has {has}, and this is {identity()}", remedy=SAME_EVERYWHERE)

    def _replies(self, requests: Sequence[bytes]) -> Iterator[tuple[int, bytes]]:
        self._futures, task = {}, _on_worker()
        for index, request in enumerate(requests):
            arguments = ("hosting", "ask", self._name, identity(), request)
            self._futures[self._client.submit(task, *arguments, key=f"hdlgen-{uuid.uuid4().hex}")] = index
        # Fetching waits for ever on a cluster with no workers, so it is done beside the thread that keeps watch.
        arrived: queue.Queue[tuple[int, bytes | Exception]] = queue.Queue()
        threading.Thread(target=self._fetch, args=(self._futures, arrived), daemon=True).start()
        for _ in requests:
            index, reply = self._next(arrived)
            if isinstance(reply, Exception):
                self._has_workers()
                problem = f"the cluster could not run it: {type(reply).__name__}: {reply}"
                reply = refusal(ToolError(problem, remedy="See the workers' logs."))
            yield index, reply

    def _fetch(self, futures: dict[Any, int], arrived: "queue.Queue[tuple[int, bytes | Exception]]") -> None:
        from distributed import as_completed

        with suppress(Exception):
            for future in as_completed(list(futures), loop=self._client.loop):
                try:
                    reply = future.result()
                except Exception as error:
                    reply = error
                arrived.put((futures.pop(future), reply))
                future.release()

    def _next(self, arrived: "queue.Queue[tuple[int, bytes | Exception]]") -> tuple[int, bytes | Exception]:
        last_seen = monotonic()
        while True:
            with suppress(queue.Empty):
                return arrived.get(timeout=_POLL_SECONDS)
            if self._has_workers():
                last_seen = monotonic()
            elif monotonic() - last_seen > LOST_WORKERS_SECONDS:
                raise self._fault("has lost all its workers", "Start some, and repeat the command.")

    def close(self) -> None:
        client = self._client
        with suppress(Exception):
            if client.status == "running":
                client.sync(client.cancel, list(self._futures), callback_timeout=_STOP_SECONDS)
                stop = (_on_worker(), "hosting", "stop", self._name)
                client.sync(client.run, *stop, on_error="ignore", callback_timeout=_STOP_SECONDS)
        self._disconnect()

    def _disconnect(self) -> None:
        with suppress(Exception):
            self._client.close(timeout=_STOP_SECONDS)


def _on_worker() -> Callable[..., Any]:
    """Being local, this function travels whole, so the scheduler needs no hdlgen to unpack it."""

    def call(module: str, function: str, *arguments: object) -> object:
        from importlib import import_module

        return getattr(import_module(f"hdlgen.workers.{module}"), function)(*arguments)

    return call
