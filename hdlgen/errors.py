"""The faults that users are told of, each with the place, the cause and the remedy."""

from collections.abc import Iterator
from contextlib import contextmanager
from typing import Any


class HdlgenError(Exception):
    """Reads as `source: table.key: problem. remedy`. Code that knows only the key leaves the rest to `located`."""

    exit_status = 1

    def __init__(self, problem: str, *, key: str = "", remedy: str = "", source: str = "") -> None:
        super().__init__(problem)
        self.problem = problem
        self.key = key
        self.remedy = remedy
        self.source = source

    def __str__(self) -> str:
        told = ": ".join(part for part in (self.source, self.key, self.problem) if part)
        return f"{told.rstrip('.')}. {self.remedy}" if self.remedy else told


class InputError(HdlgenError, ValueError):
    """A spec, a file or an argument is wrong."""

    exit_status = 2


class UnmetError(HdlgenError):
    """The spec is well formed, but nothing within its limits meets it."""


class ToolError(HdlgenError):
    """A simulator, a compiler or a synthesis tool is missing or failed."""


def own_fault(error: BaseException) -> HdlgenError:
    remedy = "Please report it, with the spec and what HDLGEN_TRACEBACK=1 prints."
    return HdlgenError(f"a fault in hdlgen itself: {type(error).__name__}: {error}", remedy=remedy)


def describe(fault: HdlgenError) -> dict[str, Any]:
    parts = {"source": fault.source, "key": fault.key, "problem": fault.problem, "remedy": fault.remedy}
    return {"message": str(fault), **parts, "exit_status": fault.exit_status}


@contextmanager
def located(*, source: str = "", table: str = "") -> Iterator[None]:
    """Name the file and the table in any fault raised inside. A key that starts with "/" is outside the table."""
    try:
        yield
    except HdlgenError as error:
        error.source = error.source or source
        if error.key.startswith("/"):
            error.key = error.key[1:]
        elif table:
            error.key = f"{table}.{error.key}".rstrip(".")
        raise
