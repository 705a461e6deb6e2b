"""What a reader is told, and what it finds."""

import cmath
import re
from collections.abc import Sequence
from dataclasses import dataclass, field
from typing import TypeVar

from hdlgen.errors import InputError
from hdlgen.files.numbers import Number

Cell = TypeVar("Cell")

MOST_NUMBERS = 1 << 19
MOST_ARRAYS = 1024
C_COMMENT = r"/\*(?s:.*?)(?:\*/|(?P<unclosed>\Z))|//.*"
# Far past any coefficient, and far enough inside a double that scaling one cannot overflow.
_WIDEST_INTEGER = 400


def add_key(first: str, *others: str) -> str:
    """The remedy for a file that does not say enough."""
    return f'Settle it beside the path: {{file = "…", {first}}}' + "".join(f", or with {key}" for key in others) + "."


def is_usable(number: Number) -> bool:
    return number.bit_length() <= _WIDEST_INTEGER if isinstance(number, int) else cmath.isfinite(number)


def too_many_numbers() -> InputError:
    return InputError(f"it holds more than {MOST_NUMBERS:,} numbers", remedy="Save the coefficients alone in a file.")


@dataclass(frozen=True)
class Options:
    """The spec's word on what a file leaves open. `likely_bits` is a width to use only if the words suit it."""

    bits: int | None = None
    radix: int | None = None
    encoding: str | None = None
    byte_order: str | None = None
    decimal_mark: str | None = None
    name: str | None = None
    column: int | str | None = None
    row: int | None = None
    sets: int | None = None
    likely_bits: int | None = None

    def given(self, *keys: str) -> list[str]:
        return [key for key in keys if getattr(self, key) is not None]


@dataclass(frozen=True)
class Array:
    """A list is one row. `bits` and `frac` are set only where they were stated; `remark` says how words were read.

    With `whole`, complex numbers are pairs of integers. With `by_rows`, the format itself makes each row a list.
    """

    rows: list[list[Number]]
    bits: int | None = None
    frac: int | None = None
    remark: str = ""
    whole: bool = False
    by_rows: bool = False

    @property
    def flat(self) -> list[Number]:
        return [number for row in self.rows for number in row]

    @property
    def is_list(self) -> bool:
        return len(self.rows) == 1 or len(self.rows[0]) == 1


@dataclass(frozen=True)
class Contents:
    """A file's arrays by name; a format with no names has one, named "". A fault stands for an unreadable array.

    `used` names the options that the reader has a use for. `format` is empty for plain decimals, which need no note.
    """

    format: str
    arrays: dict[str, Array | InputError] = field(default_factory=dict)
    used: tuple[str, ...] = ()

    def add(self, name: str, array: Array | InputError) -> None:
        """A name that comes again is numbered."""
        if len(self.arrays) >= MOST_ARRAYS:
            raise InputError(f"it holds over {MOST_ARRAYS:,} arrays", remedy="Save the coefficients alone in a file.")
        names = (name, *(f"{name} {count}" for count in range(2, len(self.arrays) + 2))) if self.arrays else (name,)
        self.arrays[next(free for free in names if free not in self.arrays)] = array


def picked(rows: Sequence[Sequence[Cell]], options: Options, headings: Sequence[str] = ()) -> list[Cell]:
    """The `row` or the `column` that was asked for, counted from 1."""
    if options.row is not None:
        if options.row > len(rows):
            raise InputError(f"it has no row {options.row}", remedy=f"Give a `row` from 1 to {len(rows)}.")
        return list(rows[options.row - 1])
    width, column = len(rows[0]), options.column
    if any(len(row) != width for row in rows):
        raise InputError("its rows differ in length, so it has no columns", remedy="Fill every cell.")
    if isinstance(column, str) and len(headings) == width and headings.count(column) == 1:
        column = headings.index(column) + 1
    if not isinstance(column, int) or column > width:
        named = f", or a heading: {', '.join(headings)[:200]}" * (len(headings) == width)
        raise InputError(f"it has no column {column!r}", remedy=f"Give a `column` from 1 to {width}{named}.")
    return [row[column - 1] for row in rows]


def blanked(text: str, comments: str) -> str:
    """Without what the pattern matches, but with every line where it was. A group named `unclosed` is a fault."""

    def blank(found: re.Match[str]) -> str:
        if found.lastgroup == "unclosed":
            line = text.count("\n", 0, found.start()) + 1
            raise InputError(
                f"line {line}: a comment never closes", remedy="Close it, or check that the file is whole."
            )
        return " " + "\n" * found[0].count("\n")

    return re.sub(comments, blank, text, flags=re.MULTILINE)
