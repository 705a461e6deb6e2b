"""The process's edge: every way of ending becomes a message and an exit status."""

import gc
import io
import os
import signal
import sys
import threading
from collections.abc import Iterator, Sequence
from contextlib import contextmanager, suppress
from itertools import takewhile

import typer

from hdlgen.cli.commands import app
from hdlgen.cli.faults import Interrupted, as_fault
from hdlgen.cli.streams import print_fault, print_json
from hdlgen.errors import describe


def main() -> None:
    # Nearly all that is made lives to the end, so collecting as often as Python would wastes a tenth of the time.
    gc.set_threshold(100_000, 20, 100)
    status = run(sys.argv[1:])
    gc.freeze()
    sys.exit(status)


def run(arguments: Sequence[str]) -> int:
    """One command, and its exit status."""
    arguments = list(arguments) or ["--help"]
    # Looked for here too, so that a fault in the other arguments is still told in JSON.
    as_json = "--json" in takewhile(lambda argument: argument != "--", arguments)
    for stream in (sys.stdout, sys.stderr):
        if isinstance(stream, io.TextIOWrapper):
            stream.reconfigure(errors="backslashreplace")
    try:
        with _signals_unwind():
            status = typer.main.get_command(app).main(arguments, "hdlgen", standalone_mode=False, obj=as_json)
            sys.stdout.flush()
    except (Exception, Interrupted) as error:
        fault = as_fault(error)
        with suppress(OSError):
            print_fault(fault)
            if as_json:
                print_json({"ok": False, "error": describe(fault)})
        _drop_unwritable_output()
        return fault.exit_status
    return status or 0


@contextmanager
def _signals_unwind() -> Iterator[None]:
    """A kill unwinds as Ctrl-C does, so that tools are stopped and half-made files are removed."""

    def unwind(number: int, _: object) -> None:
        raise Interrupted(number)

    names = ("SIGINT", "SIGTERM", "SIGHUP") if threading.current_thread() is threading.main_thread() else ()
    numbers = [getattr(signal, name) for name in names if hasattr(signal, name)]
    before = {number: signal.signal(number, unwind) for number in numbers if signal.getsignal(number) != signal.SIG_IGN}
    try:
        yield
    finally:
        for number, handler in before.items():
            signal.signal(number, handler)


def _drop_unwritable_output() -> None:
    """Or Python would try again as it exits, and complain."""
    try:
        sys.stdout.flush()
    except OSError:
        os.dup2(os.open(os.devnull, os.O_WRONLY), sys.stdout.fileno())
