"""What every tool's run needs of the operating system: no orphans, one user of a folder at a time, and room to write.

hdlgen loads this file by itself too, so it imports nothing from beside it.
"""

import errno
import os
import signal
import subprocess
import sys
import tempfile
import threading
from collections.abc import Callable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from pathlib import Path
from typing import Any

NO_ROOM = (errno.ENOSPC, errno.EDQUOT, errno.EFBIG)
# A tool that fails deletes what it was writing, which frees some room again.
_ROOM_AFTER_FAILURE = 16 << 20
_ROOM_AFTER_SUCCESS = 16 << 10
# Its input ends when we do, even by `kill -9`, and it then kills its process group.
_TETHER = ["/bin/sh", "-c", "read _; kill -s KILL 0"]

_held: set[tuple[int, int, int]] = set()


@contextmanager
def tethered(command: Sequence[str | Path], **options: Any) -> Iterator["subprocess.Popen[str]"]:
    """A tool that outlives neither the block nor this process. Nor do the programs that it starts."""
    with ExitStack() as stack:
        group = _start_tether(stack)
        process = stack.enter_context(
            subprocess.Popen(command, process_group=group, encoding="utf-8", errors="replace", **options)
        )
        stack.callback(process.kill)
        if group is not None:
            stack.callback(_kill_group, group)
        yield process


def _start_tether(stack: ExitStack) -> int | None:
    if not os.path.exists(_TETHER[0]):
        return None
    quiet = subprocess.DEVNULL
    tether = subprocess.Popen(_TETHER, stdin=subprocess.PIPE, stdout=quiet, stderr=quiet, process_group=0)
    return stack.enter_context(tether).pid


def _kill_group(group: int) -> None:
    with suppress(ProcessLookupError, PermissionError):
        os.killpg(group, signal.SIGKILL)


@contextmanager
def locked(folder: Path, on_wait: Callable[[], object]) -> Iterator[bool]:
    """Holds a folder against other processes and threads, and says whether it could: not every system has locks.

    The lock is on the folder itself and dies with its holder, so nothing is left to go stale. It may be nested.
    """
    with ExitStack() as stack:
        try:
            held = _lock(folder, on_wait, stack)
        except (OSError, ImportError):
            held = False
        yield held


def _lock(folder: Path, on_wait: Callable[[], object], stack: ExitStack) -> bool:
    import fcntl

    descriptor = os.open(folder, os.O_RDONLY | os.O_DIRECTORY)
    stack.callback(os.close, descriptor)
    status = os.fstat(descriptor)
    if (holder := (status.st_dev, status.st_ino, threading.get_ident())) not in _held:
        try:
            fcntl.flock(descriptor, fcntl.LOCK_EX | fcntl.LOCK_NB)
        except BlockingIOError:
            on_wait()
            fcntl.flock(descriptor, fcntl.LOCK_EX)
        stack.callback(_held.discard, holder)
        _held.add(holder)
    return True


def lack_of_room(folder: Path, status: int = 0, said: str = "") -> str:
    """Why a tool that ended so could not write all it had to in `folder`, or nothing if it could.

    Simulators and Yosys ignore a failed write, so even a success is doubted.
    """
    if status and sys.platform != "win32":
        if status == -signal.SIGXFSZ or str(signal.strsignal(signal.SIGXFSZ)) in said:
            return os.strerror(errno.EFBIG)
        if told := [reason for reason in map(os.strerror, NO_ROOM) if reason in said]:
            return told[0]
    try:
        with tempfile.TemporaryFile(dir=folder) as probe:
            probe.write(bytes(_ROOM_AFTER_FAILURE if status else _ROOM_AFTER_SUCCESS))
    except OSError as error:
        if error.errno in (errno.ENOSPC, errno.EDQUOT):
            return os.strerror(error.errno)
    return ""
