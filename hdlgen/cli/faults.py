"""Any exception, as a fault that a user can act on."""

import errno
import os
import tempfile
import traceback

from hdlgen.errors import HdlgenError, InputError, own_fault


class Interrupted(BaseException):
    """A signal came. Typer would swallow a KeyboardInterrupt, and `--json` must still answer."""

    def __init__(self, signal_number: int) -> None:
        self.signal_number = signal_number


def as_fault(error: BaseException) -> HdlgenError:
    if os.environ.get("HDLGEN_TRACEBACK"):
        traceback.print_exception(error)
    if isinstance(error, HdlgenError):
        return error
    if isinstance(error, Interrupted):
        fault = HdlgenError("interrupted")
        fault.exit_status = 128 + error.signal_number
        return fault
    # Click's usage errors, whose class moves between Typer's versions.
    if hasattr(error, "format_message"):
        command = getattr(getattr(error, "ctx", None), "command_path", "hdlgen")
        problem = error.format_message()
        problem, asks, guess = problem.partition(" Did you mean")
        return InputError(problem, remedy=(asks + guess).strip() or f"See `{command} --help`.")
    if isinstance(error, MemoryError):
        return HdlgenError("memory ran out", remedy="Close other programs, or ask for a smaller filter.")
    if isinstance(error, OSError):
        remedy = "Check the free space and the permissions."
        if error.errno in (errno.ENOSPC, errno.EDQUOT, errno.EFBIG):
            scratch = tempfile.tempdir or "the temporary folder"
            remedy = f"Free some space where the output goes, and in {scratch}; TMPDIR names another folder for that."
        return HdlgenError(error.strerror or str(error), source=str(error.filename or ""), remedy=remedy)
    return own_fault(error)
