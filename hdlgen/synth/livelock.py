"""With some seeds, nextpnr's router rips up the same few wires for ever, even in a tiny core."""

import re

from hdlgen.errors import ToolError

# Each line of progress is a thousand arcs: in all, those that ripped up another, and those that did not.
_PROGRESS = re.compile(r"Info: +\d+ \| +\d+ +(\d+) \|")
_MOST_FRUITLESS_LINES = 40


class LivelockError(ToolError):
    """The router was stopped because it made no headway."""


class RouterWatch:
    """Is given each line that one run of nextpnr prints."""

    def __init__(self) -> None:
        self._routed, self._fruitless = "", 0

    def __call__(self, line: str) -> None:
        if progress := _PROGRESS.match(line):
            self._fruitless = self._fruitless + 1 if progress[1] == self._routed else 0
            self._routed = progress[1]
            if self._fruitless >= _MOST_FRUITLESS_LINES:
                raise LivelockError(
                    "nextpnr's router makes no headway", remedy="Try a larger target or a smaller core."
                )
