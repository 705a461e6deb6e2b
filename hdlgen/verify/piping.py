"""Runs a program that reads one file and writes another, with pipes in their places so that neither fills the disk."""

import os
import selectors
import subprocess
from collections.abc import Generator, Iterable, Iterator, Sequence
from contextlib import ExitStack, contextmanager, suppress
from functools import partial
from io import FileIO
from pathlib import Path

from hdlgen.errors import ToolError

# Where a process finds its own open files by name. Windows has no such folder, and gets real files.
_OPEN_FILES = Path("/dev/fd")
_BYTES_AT_ONCE = 1 << 18


def exchange(command: Sequence[str], data: Iterable[bytes], reads: Path, writes: Path) -> Generator[bytes, None, None]:
    """What the program puts in `writes`, given `data` in `reads`. It runs in their folder. Closing this stops it."""
    reads.unlink(missing_ok=True)
    yield from (_through_pipes if _OPEN_FILES.is_dir() else _through_files)(command, data, reads, writes)


def _through_files(command: Sequence[str], data: Iterable[bytes], reads: Path, writes: Path) -> Iterator[bytes]:
    with reads.open("wb") as file:
        file.writelines(data)
    with _running(command, reads.parent, ()):
        pass
    with writes.open("rb") as file:
        yield from iter(partial(file.read, _BYTES_AT_ONCE), b"")


def _through_pipes(command: Sequence[str], data: Iterable[bytes], reads: Path, writes: Path) -> Iterator[bytes]:
    with ExitStack() as stack:
        (its_input, inlet), (outlet, its_output) = _pipe(stack), _pipe(stack)
        reads.symlink_to(_OPEN_FILES / str(its_input.fileno()))
        writes.symlink_to(_OPEN_FILES / str(its_output.fileno()))
        stack.enter_context(_running(command, reads.parent, (its_input.fileno(), its_output.fileno())))
        its_input.close()
        its_output.close()
        yield from _pumped(iter(data), inlet, outlet)


def _pipe(stack: ExitStack) -> tuple[FileIO, FileIO]:
    reading, writing = os.pipe()
    return stack.enter_context(FileIO(reading, "r")), stack.enter_context(FileIO(writing, "w"))


def _pumped(data: Iterator[bytes], inlet: FileIO, outlet: FileIO) -> Iterator[bytes]:
    os.set_blocking(inlet.fileno(), False)
    waiting, output = memoryview(b""), bytearray()
    with selectors.DefaultSelector() as selector:
        selector.register(inlet, selectors.EVENT_WRITE)
        selector.register(outlet, selectors.EVENT_READ)
        while True:
            ready = [key.fileobj for key, _ in selector.select()]
            if inlet in ready:
                waiting = waiting or memoryview(next(data, b""))
                ended = True
                with suppress(BrokenPipeError):
                    waiting, ended = waiting[inlet.write(waiting) or 0 :], not waiting
                if ended:
                    selector.unregister(inlet)
                    inlet.close()
            if outlet in ready:
                output += (more := outlet.read(_BYTES_AT_ONCE))
                if not more or len(output) >= _BYTES_AT_ONCE:
                    yield bytes(output)
                    output.clear()
                if not more:
                    return


@contextmanager
def _running(command: Sequence[str], folder: Path, descriptors: Sequence[int]) -> Iterator[None]:
    """On the way out it is waited for, or after a fault, stopped."""
    said = folder / "said.log"
    with said.open("wb") as log:
        process = subprocess.Popen(
            command, cwd=folder, stdin=subprocess.DEVNULL, stdout=log, stderr=log, pass_fds=descriptors
        )
    try:
        yield
        process.wait()
    finally:
        process.kill()
        process.wait()
    if process.returncode:
        last_words = " ".join(said.read_text(errors="replace").splitlines()[-4:]) or "nothing"
        problem = f"the simulator ended with status {process.returncode}, and said: {last_words}"
        raise ToolError(problem, remedy="Run `hdlgen doctor`, and then try again.")
