"""Hearing the progress and the warnings that hdlgen and its bench log."""

import logging
from collections.abc import Callable, Iterator
from contextlib import ExitStack, contextmanager

_LOGGERS = ("hdlgen", "hdlgen_corebench")

Show = Callable[[logging.LogRecord], None]


class _Listener(logging.Handler):
    def __init__(self, warnings: list[str], show: Show) -> None:
        super().__init__(logging.INFO)
        self._warnings, self._show = warnings, show

    def emit(self, record: logging.LogRecord) -> None:
        if record.levelno >= logging.WARNING:
            self._warnings.append(record.getMessage())
        self._show(record)


@contextmanager
def listening(warnings: list[str], show: Show = lambda _: None) -> Iterator[None]:
    """Every record is given to `show`, and each warning is also added to `warnings`."""
    handler = _Listener(warnings, show)
    with ExitStack() as stack:
        for logger in map(logging.getLogger, _LOGGERS):
            stack.callback(logger.setLevel, logger.level)
            stack.callback(logger.removeHandler, handler)
            logger.setLevel(logging.INFO)
            logger.addHandler(handler)
        yield
