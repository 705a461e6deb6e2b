"""Progress on stderr: a spinner on a terminal, and a few plain lines in a log."""

import logging
import re
import sys
from collections.abc import Iterator
from contextlib import contextmanager, nullcontext

from rich.text import Text

from hdlgen.cli.streams import console, printable
from hdlgen.logs import listening

_SECONDS_BETWEEN_REPEATS = 5


@contextmanager
def showing_progress(warnings: list[str]) -> Iterator[None]:
    """Warnings are shown at once, and added to `warnings` for the summary."""
    errors = console(stderr=True)
    spinner = errors.status("Starting") if errors.is_interactive else None
    last_shown: dict[str, float] = {}

    def show(record: logging.LogRecord) -> None:
        message = printable(record.getMessage())
        step = re.sub(r"[\d,.]+", "", message)
        if record.levelno >= logging.WARNING:
            print(f"warning: {message}", file=sys.stderr, flush=True)
        elif spinner:
            spinner.update(Text(message))
        elif record.created - last_shown.get(step, 0) >= _SECONDS_BETWEEN_REPEATS:
            last_shown[step] = record.created
            print(message, file=sys.stderr, flush=True)

    with spinner or nullcontext(), listening(warnings, show):
        yield
