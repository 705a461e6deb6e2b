"""What runs inside a Dask worker. It hands each request to a process, where a crash or a busy loop harms nobody."""

from collections import defaultdict
from threading import Lock

from hdlgen.errors import ToolError
from hdlgen.workers.identity import identity
from hdlgen.workers.local import Processes
from hdlgen.workers.pool import refusal

SAME_EVERYWHERE = "Install the same hdlgen on every worker, and restart them."

_lock = Lock()
_clients: defaultdict[str, Processes] = defaultdict(Processes)


def ask(client: str, expected: str, request: bytes) -> bytes:
    # A worker may have joined since the client looked at them all.
    if identity() != expected:
        return refusal(ToolError(f"a worker has hdlgen {identity()}, and this is {expected}", remedy=SAME_EVERYWHERE))
    return _processes_of(client).ask(request)


def stop(client: str) -> None:
    """Dask cannot cancel a task that has started. The closed entry stays, to turn away any that starts late."""
    _processes_of(client).close()


def _processes_of(client: str) -> Processes:
    with _lock:
        return _clients[client]
