"""CSV and plain text: integers alone are codes, and one decimal point makes them all real values.

So a file is read twice: first for its shape and its kind of number, and then for the samples.
"""

import io
import logging
import re
import warnings
from collections.abc import Iterator
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

import numpy as np
from numpy.typing import NDArray

from hdlgen.chunks import Progress, in_blocks
from hdlgen.errors import InputError
from hdlgen.files.numbers import Number, parse_number
from hdlgen.files.recordings.base import FileFormat, Recording
from hdlgen.files.recordings.text_blocks import text_blocks

_REMEDY = "Write a line for each instant and a column for each channel, with decimal points and no thousands' marks."
_MOST_HEADING_LINES = 10
_PLAIN = re.compile(r"[-+0-9.eE, \t\n]*")
# These would pass for a remark, and for two cells.
_SPREADSHEET_ERROR = re.compile(r"#(?:N/A\b|NAME\?|(?:DIV/0|NULL|NUM|REF|VALUE|SPILL|CALC)!)")
_QUOTED_COMMA = re.compile(r'"[-+]?[0-9]+(?:,[0-9]+)+(?:\.[0-9]*)?"')
_log = logging.getLogger(__name__)


def _read(path: Path) -> Recording:
    table, count, kinds = _Table(), 0, set()
    for block in text_blocks(path, Progress(f"Checking {path.name}", path.stat().st_size)):
        numbers = table.numbers(block)
        count += len(numbers)
        kinds.add(numbers.dtype.kind)
    if count and table.headings > 1:
        _log.warning("%s begins with %d lines of words, which are taken for its heading.", path, table.headings)
    kind = complex if "c" in kinds else float if "f" in kinds else None
    # One long line is a run of samples, not an instant.
    columns = 1 if count == table.columns else table.columns

    def chunks() -> Iterator[NDArray[Any]]:
        blocks = (_as(kind, numbers) for numbers in map(_Table().numbers, text_blocks(path)))
        taken = 0
        for numbers in in_blocks(blocks, columns):
            taken += len(numbers)
            if taken > count or len(numbers) % columns or (not kind and numbers.dtype.kind in "fc"):
                break
            rows = numbers.reshape(-1, columns)
            yield rows.view(float) if kind else rows
        else:
            if taken == count:
                return
        raise InputError("it changed while it was read", remedy="Wait until it is written, and run again.")

    return Recording(chunks, "values" if kind else "codes", count // columns, columns, kind is complex)


class _Table:
    """Reads a file's blocks in order, and holds its lines to one length."""

    def __init__(self) -> None:
        self.columns = self.headings = 0
        self._line, self._in_line = 1, 0
        self._in_heading = self._continued = False

    def numbers(self, block: str) -> NDArray[Any]:
        """All in one row. Integers past int64 stay Python's."""
        if self.columns and not self._continued and (quickly := self._plain_rows(block)) is not None:
            self._line += block.count("\n")
            return quickly
        numbers: list[Number] = []
        *lines, unfinished = block.split("\n")
        for line in lines:
            numbers += self._row(line)
            self._end_line()
        if unfinished:
            numbers += self._row(unfinished)
            self._continued = True
        kinds = set(map(type, numbers))
        if kinds <= {int}:
            return np.array(numbers, np.int64 if max(map(abs, numbers), default=0) < 1 << 63 else object)
        return _as(complex if complex in kinds else float, np.array(numbers, object))

    def _plain_rows(self, block: str) -> NDArray[Any] | None:
        """NumPy is far quicker. Anything unusual, and every fault, is left to the slow way."""
        if not block.endswith("\n") or not _PLAIN.fullmatch(block):
            return None
        kind = float if any(mark in block for mark in ".eE") else np.int64
        try:
            with warnings.catch_warnings(action="error"):
                rows = np.loadtxt(io.StringIO(block), kind, delimiter="," if "," in block else None, ndmin=2)
        except (ValueError, Warning):
            return None
        return rows.ravel() if rows.shape[1] == self.columns else None

    def _row(self, line: str) -> list[Number]:
        cells = _cells(line, self._continued)
        row = [number for number in map(parse_number, cells) if number is not None]
        if cells and not (self.columns or self._in_line) and self.headings < _MOST_HEADING_LINES:
            self._in_heading = not row and all(map(_is_title, cells))
        if len(row) < len(cells) and not self._in_heading:
            word = next(cell for cell in cells if parse_number(cell) is None)
            raise InputError(f"{word[:40]!r} is not a number", key=f"line {self._line}", remedy=_REMEDY)
        self._in_line += len(row)
        return row

    def _end_line(self) -> None:
        self.columns = self.columns or self._in_line
        if self._in_line not in (0, self.columns):
            problem = f"it has {self._in_line} columns, not {self.columns}"
            raise InputError(problem, key=f"line {self._line}", remedy=_REMEDY)
        self._line, self._in_line, self.headings = self._line + 1, 0, self.headings + self._in_heading
        self._in_heading = self._continued = False


def _as(kind: type | None, numbers: NDArray[Any]) -> NDArray[Any]:
    try:
        return numbers.astype(kind) if kind else numbers
    except OverflowError:
        raise InputError("a number is too large", remedy=_REMEDY) from None


def _cells(line: str, continued: bool) -> list[str]:
    if "#" in line and (error := _SPREADSHEET_ERROR.match(line, line.index("#"))):
        return [error[0]]
    line = line.partition("#")[0].strip()
    if '"' in line and (quoted := _QUOTED_COMMA.search(line)) and quoted[0] != line.rstrip(",;"):
        return [quoted[0].strip('"')]
    separator = ";" if ";" in line else "," if "," in line else None
    line = (line.removeprefix(separator or "") if continued else line).rstrip(",;")
    return [cell.strip().strip('"') for cell in line.split(separator)] if line else []


def _is_title(cell: str) -> bool:
    is_damaged_number = cell.lstrip("+-.")[:1].isdigit() or cell.startswith("#")
    return not is_damaged_number and cell.lower().lstrip("+-") not in ("nan", "inf")


def _write(separator: str, recording: Recording, file: BinaryIO) -> None:
    line = separator.join(["%r"] * recording.width) + "\n"
    for rows in recording.chunks():
        file.write((line * len(rows) % tuple(rows.ravel().tolist())).encode())


CSV = FileFormat(_read, partial(_write, ","), 2)
TEXT = FileFormat(_read, partial(_write, " "), 2)
