"""Rows of second-order sections from a text file: CSV, columns, or a matrix as NumPy, MATLAB or C writes it."""

import csv
import math
import re

from hdlgen.errors import InputError
from hdlgen.files.numbers import parse_number

_MOST_CHARACTERS = 1 << 20
_COLUMNS = ["b0", "b1", "b2", "a0", "a1", "a2"]
_REMEDY = "Write b0 b1 b2 a0 a1 a2 on each line, and start any remark with #. Decimal commas need `decimal_mark`."
_COMMENT = re.compile(r"(?:^|\s)#(?!N/A|[A-Z/0]+[!?]).*|//.*|(?:^|\s)%.*")
_WRAPPING = re.compile(r"^[^=]*=|[\w.]{0,20}array\(|dtype=[\w.]+")


def parse_rows(text: str) -> list[list[float]]:
    if len(text) > _MOST_CHARACTERS:
        raise InputError("it is too large to be a list of sections", remedy="Check that it is the right file.")
    rows: list[list[float]] = []
    partial: list[float] = []
    depth = 0
    for number, line in enumerate(text.split("\n"), 1):
        bare = _WRAPPING.sub("", _COMMENT.sub("", line))
        if re.search(r"(?<![\w)])\( *[0-9.]+ *\)", bare):
            raise InputError(f"line {number}: a number in brackets may be negative", remedy="Write it with its sign.")
        depth += bare.count("[") - bare.count("]")
        cells = re.findall(r"[^\s,;\[\]{}()\"']+", bare)
        if [cell.lower() for cell in cells] == _COLUMNS and not rows:
            continue
        partial += [_number(cell, number) for cell in cells]
        # NumPy folds a long row over two lines, inside its own brackets.
        if len(partial) < len(_COLUMNS) and depth > 1:
            continue
        several = re.search(r"[\]}] *,? *[\[{]|[\[{].*;", bare)
        if len(partial) % len(_COLUMNS) or (len(partial) > len(_COLUMNS) and not several):
            raise InputError(f"line {number}: it has {len(partial)} numbers, not 6", remedy=_REMEDY)
        rows += [partial[start : start + len(_COLUMNS)] for start in range(0, len(partial), len(_COLUMNS))]
        partial = []
    if partial or not rows:
        raise InputError("it ends in the middle of a row" if partial else "it holds no rows", remedy=_REMEDY)
    return rows


def parse_headed(text: str) -> list[list[float]] | None:
    """A sheet whose headings name the six columns, in any order and among any others. None without such headings."""
    lines = [(number, line) for number, line in enumerate(text[:_MOST_CHARACTERS].split("\n"), 1) if line.strip(",;\t")]
    for place, (_, heading) in enumerate(lines):
        mark = next((mark for mark in ";\t," if mark in heading), ",")
        names = [cell.lower() for cell in _cells(heading, mark)]
        if all(names.count(column) == 1 for column in _COLUMNS) and len(text) <= _MOST_CHARACTERS:
            body = [(number, _cells(line, mark)) for number, line in lines[place + 1 :] if not _COMMENT.match(line)]
            for number, cells in body:
                if not max(map(names.index, _COLUMNS)) < len(cells) <= len(names):
                    raise InputError(f"line {number}: its cells do not match the headings", remedy=_REMEDY)
            return [
                [_number(cells[names.index(column)].replace(",", "."), number) for column in _COLUMNS]
                for number, cells in body
            ] or None
    return None


def _cells(line: str, mark: str) -> list[str]:
    try:
        return [cell.strip() for cell in next(csv.reader([line], delimiter=mark, skipinitialspace=True))]
    except csv.Error:
        return []


def _number(cell: str, line: int) -> float:
    number = parse_number(cell)
    if number is None or isinstance(number, complex) or not abs(number) < 1e300 or math.isnan(number):
        raise InputError(f"line {line}: {cell[:40]!r} is not a finite, real number", remedy=_REMEDY)
    return float(number)
