"""The `hdlgen` logger on stderr: a spinner on a terminal, and a few plain lines in a log."""

import logging
import re
import sys
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

from rich.text import Text

from hdlgen.cli.streams import console, printable

_LOGGERS = ("hdlgen", "hdlgen_corebench")
_SECONDS_BETWEEN_REPEATS = 5


class _Progress(logging.Handler):
    def __init__(self, spin: Callable[[Text], None] | None, warnings: list[str]) -> None:
        super().__init__(logging.INFO)
        self._spin = spin
        self._warnings = warnings
        self._last_shown: dict[str, float] = {}

    def emit(self, record: logging.LogRecord) -> None:
        message = printable(record.getMessage())
        step = re.sub(r"[\d,.]+", "", message)
        if record.levelno >= logging.WARNING:
            self._warnings.append(record.getMessage())
            print(f"warning: {message}", file=sys.stderr, flush=True)
        elif self._spin:
            self._spin(Text(message))
        elif record.created - self._last_shown.get(step, 0) >= _SECONDS_BETWEEN_REPEATS:
            self._last_shown[step] = record.created
            print(message, file=sys.stderr, flush=True)


@contextmanager
def showing_progress(warnings: list[str]) -> Iterator[None]:
    """Warnings are shown at once, and added to `warnings` for the summary."""
    errors = console(stderr=True)
    with ExitStack() as stack:
        spin = stack.enter_context(errors.status("Starting")).update if errors.is_interactive else None
        handler = _Progress(spin, warnings)
        for logger in map(logging.getLogger, _LOGGERS):
            stack.callback(logger.setLevel, logger.level)
            stack.callback(logger.removeHandler, handler)
            logger.setLevel(logging.INFO)
            logger.addHandler(handler)
        yield
