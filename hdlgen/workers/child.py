"""A worker process: it answers requests until its parent stops it, goes, or has nothing more to ask."""

import logging
import os
import pickle
import queue
import shutil
import signal
import sys
import threading
import time
from contextlib import suppress
from typing import BinaryIO, NoReturn

from hdlgen.workers.pool import answer

GRACE_SECONDS = 3
# A Dask worker outlives a client that was killed, and would keep that client's processes for ever.
_IDLE_SECONDS = 300


def serve(scratch: str) -> NoReturn:
    requests, replies = os.fdopen(os.dup(0), "rb"), os.fdopen(os.dup(1), "wb")
    # No library's stray print may land among the replies.
    nowhere = os.open(os.devnull, os.O_RDWR)
    os.dup2(nowhere, 0)
    os.dup2(nowhere, 1)
    logging.getLogger("hdlgen").addHandler(logging.NullHandler())
    waiting: queue.Queue[bytes] = queue.Queue()
    try:
        signal.signal(signal.SIGTERM, lambda *_: sys.exit())
        threading.Thread(target=_listen, args=(requests, waiting, scratch), daemon=True).start()
        while True:
            pickle.dump(answer(waiting.get(timeout=_IDLE_SECONDS)), replies)
            replies.flush()
    finally:
        _end(scratch)


def _listen(requests: BinaryIO, waiting: "queue.Queue[bytes]", scratch: str) -> None:
    """The pipe closes however the parent ends, so even a killed one leaves no process behind."""
    with suppress(EOFError, OSError, pickle.UnpicklingError):
        while True:
            waiting.put(pickle.load(requests))
    if sys.platform != "win32":
        signal.pthread_kill(threading.main_thread().ident or 0, signal.SIGTERM)
        time.sleep(GRACE_SECONDS)
    _end(scratch)


def _end(scratch: str) -> NoReturn:
    try:
        shutil.rmtree(scratch, ignore_errors=True)
        if sys.platform != "win32" and os.getpgrp() == os.getpid():
            os.killpg(os.getpid(), signal.SIGKILL)
    finally:
        os._exit(0)
