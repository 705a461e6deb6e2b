"""Taps from a plain text or CSV file. What could be read in two ways is refused."""

import re
from itertools import islice

from hdlgen.errors import InputError
from hdlgen.files.coefficients.contents import Options, add_key, is_usable, picked
from hdlgen.files.coefficients.plain.cells import ONE_TO_A_LINE, Body, Line, find_body
from hdlgen.files.coefficients.plain.commas import split_cells
from hdlgen.files.numbers import LONGEST_NUMBER, Number, parse_number
from hdlgen.limits import MAX_TAPS

# An index, and two parts with a decimal comma and an exponent each.
_MOST_NUMBERS = 7 * MAX_TAPS
_MOST_OTHER_CHARACTERS = 32 * MAX_TAPS
_NO_OPTIONS = Options()
_PARTS_HEADING = re.compile(r"\b(re|real|i)\b.{1,12}\b(im|imag|imaginary|q)\b", re.IGNORECASE)


def parse_taps(text: str, options: Options = _NO_OPTIONS) -> list[Number]:
    """Each tap keeps the type that it was written in."""
    body, cells = _cells(text, options)
    _refuse_other_radix([cell for row in cells for cell in row], options)
    rows = [[_number(cell, line) for cell in row] for line, row in zip(body.lines, cells, strict=True)]
    taps = _arranged(rows, body)
    _refuse_leading_count(taps, body.lines[0])
    return taps


def parse_table(text: str, options: Options) -> list[list[Number]]:
    """The rows as they stand, or the one `row` or `column` that is asked for."""
    body, cells = _cells(text, options)
    rows = [[(cell, line) for cell in row] for line, row in zip(body.lines, cells, strict=True)]
    if options.given("column", "row"):
        parted = re.split(r"[,;\t|]" if re.search(r"[,;\t|]", body.heading) else " ", body.heading)
        rows = [picked(rows, options, [heading.strip(" \"'") for heading in parted])]
    if odd := next((row for row in rows if len(row) != len(rows[0])), None):
        raise odd[0][1].fault("it has more or fewer numbers than the first line", "Fill every cell.")
    _refuse_other_radix([cell for row in rows for cell, _ in row], options)
    return [[_number(cell, line) for cell, line in row] for row in rows]


def _cells(text: str, options: Options) -> tuple[Body, list[list[str]]]:
    text = re.sub("  +", " ", text)
    _refuse_oversize(text)
    body = find_body(text)
    return body, split_cells(body, options.decimal_mark)


def _refuse_other_radix(words: list[str], options: Options) -> None:
    """Many words in hex or binary would pass for decimals."""
    if options.radix == 10 or not all(re.fullmatch(r"[0-9a-fA-F]+", word) for word in words):
        return
    padded = any(len(word) > 1 and word[0] == "0" for word in words)
    long_and_even = len(words) > 1 and len(set(map(len, words))) == 1 and len(words[0]) >= 6
    if padded or not all(map(str.isdigit, words)) or (long_and_even and not "".join(words).strip("01")):
        raise InputError("its words may be hex or binary", remedy=add_key("radix = 16", "radix = 2", "radix = 10"))


def _refuse_oversize(text: str) -> None:
    """Quick measures, taken before the slower reading of what is plainly the wrong file."""
    remedy = "Check that it is the right file."
    lengths = [len(number[0]) for number in islice(re.finditer(r"[0-9][0-9.]*", text), _MOST_NUMBERS + 1)]
    if max(len(lengths), text.count("\n")) > _MOST_NUMBERS:
        raise InputError(f"it is longer than {MAX_TAPS:,} taps, the limit", remedy=remedy)
    if len(text) - sum(lengths) > _MOST_OTHER_CHARACTERS or max(lengths, default=0) > LONGEST_NUMBER:
        raise InputError("it is large, and is not a list of numbers", remedy=remedy)


def _number(cell: str, line: Line) -> Number:
    number = parse_number(cell)
    if number is None or not is_usable(number):
        raise line.fault(f"{cell[:40]!r} is not a finite decimal number")
    return number


def _arranged(rows: list[list[Number]], body: Body) -> list[Number]:
    if len(rows) > 2 and re.fullmatch(r'("")?[,;]"?0"?', body.lines[0].text) and len(rows[1]) == 2:
        rows = rows[1:]  # pandas heads a nameless column with 0
    widths = {len(row) for row in rows}
    indexed = len(rows) > 1 and min(widths) > 1 and counts([row[0] for row in rows])
    if _PARTS_HEADING.search(body.heading) and (widths == {2} or (indexed and widths == {3})):
        if re.match(r"\W*i\b", body.heading, re.IGNORECASE) and widths == {2} and indexed:
            raise body.lines[0].fault("the first column could be an index or real parts", add_key("column = 2"))
        return [row[-2] + 1j * row[-1] for row in rows]
    flat = [number for row in rows for number in row]
    if widths == {1} and counts(flat) and re.match(r"\W*(n|k|index|idx)\b", body.heading, re.IGNORECASE):
        raise InputError("it has an index but no taps", remedy=ONE_TO_A_LINE)
    if len(rows) == 1 or widths == {1}:
        return flat
    if indexed and widths == {2} and not _runs_on(body):
        return [row[1] for row in rows]
    if widths == {2} and len(rows) > 2 and counts([row[1] for row in rows]) and not _runs_on(body):
        return [row[0] for row in rows]
    if len(rows) == 2 and len(widths) == 1 and counts(rows[0]) and not body.bracketed and not _runs_on(body):
        return rows[1]
    if _is_wrapped(rows, body) and not (indexed and len(widths) == 1):
        return flat
    odd = next((line for line, row in zip(body.lines, rows, strict=False) if len(row) != len(rows[0])), None)
    if odd:
        raise odd.fault("it has more or fewer numbers than the first line of taps")
    problem = f"it is a table of {len(rows)} rows and {len(rows[0])} columns"
    raise InputError(problem, remedy=add_key(f"column = {len(rows[0])}", "row = 1"))


def counts(numbers: list[Number]) -> bool:
    """Whether these are an index: from 0, from 1, or centred on 0."""
    count = len(numbers)
    return any(numbers == list(range(start, start + count)) for start in (0, 1, -(count // 2)))


def _runs_on(body: Body) -> bool:
    """A comma at the end of each line says that the list goes on; on the last too, it may be an empty column."""
    ends = [line.text.endswith(",") for line in body.lines]
    return all(ends[:-1]) and (body.bracketed or not ends[-1])


def _is_wrapped(rows: list[list[Number]], body: Body) -> bool:
    """Whether these lines are one long row, folded."""
    if _runs_on(body):
        return True
    if any(len(row) < 3 for row in rows[:-1]) or any(line.text.endswith(";") for line in body.lines[:-1]):
        return False
    return body.bracketed or len(rows[-1]) < len(rows[0])


def _refuse_leading_count(taps: list[Number], line: Line) -> None:
    count, *rest = taps
    if isinstance(count, int) and count == len(rest) > 2:
        small_reals = max(map(abs, rest)) <= 1 and not all(isinstance(tap, int) for tap in rest)
        mirrored = [abs(tap) for tap in rest] == [abs(tap) for tap in reversed(rest)] and abs(rest[-1]) != count
        if small_reals or mirrored:
            remedy = "If it is the count, remove it. If it is a tap, give `column = 1` or `row = 1` beside the file."
            raise line.fault(f"{count} could be the first tap or the count of the others", remedy)
