"""Whether a comma between digits parts two numbers, marks decimals, or groups thousands."""

import re

from hdlgen.files.coefficients.contents import add_key
from hdlgen.files.coefficients.plain.cells import Body, Line

_DECIMAL = re.compile(r"[+-]?\d+(,\d+)?([eE][+-]?\d+)?")
_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}(,\d{3})+(\.\d+)?")
_POINT_THOUSANDS = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
# No integer is written as -0, or with a leading zero or an exponent.
_SURELY_DECIMAL = re.compile(r"-0,|[+-]?0,0\d|[+-]?\d+,(0\d|0\d{3,})$|.*[eE]")
_EMPTY_CELL = re.compile(r"[^\s,;] *(?:, *(?:\"\" *)?,|; *(?:\"\" *)?;)[ ,;]*[^\s,;]")
_SURE_INDEX_ROWS = 10


def split_cells(body: Body, decimal_mark: str | None = None) -> list[list[str]]:
    """Each line's cells, with decimal points."""
    rows = [line.fields for line in body.lines]
    for line in body.lines:
        if _EMPTY_CELL.search(line.text) or (len(rows) == 1 and line.text[0] in ",;"):
            raise line.fault("a cell among the taps is empty", "Write 0 for a tap that is zero.")
        if ";" in line.text.strip("; ") and re.search(r"\d,? +[-+.\d]" + ("|," if body.bracketed else ""), line.text):
            raise line.fault("it holds a table, with ; between its rows")
    if decimal_mark != ".":
        _refuse_point_thousands(body.lines, rows)
    if decimal_mark == "," or (decimal_mark is None and _commas_are_decimal(body, rows)):
        return [[field.replace(",", ".") for field in row] for row in rows]
    return [[cell for field in row for cell in field.split(",")] for row in rows]


def _commas_are_decimal(body: Body, rows: list[list[str]]) -> bool:
    fields = [field for row in rows for field in row]
    doubtful = [(line, field) for line, row in zip(body.lines, rows, strict=True) for field in row if "," in field]
    if not doubtful:
        return False
    words = [field for _, field in doubtful]
    grouped = len(fields) > 1 and all(map(_THOUSANDS.fullmatch, words))
    if all(map(_DECIMAL.fullmatch, fields)):
        if _is_indexed(body, fields):
            return False
        if any(map(_SURELY_DECIMAL.match, words)) or (len(fields) > 1 and not grouped and _laid_out(body, words)):
            return True
        if body.bracketed and len(fields) == 1:
            return False
    elif not (grouped and not _is_indexed(body, fields)) and not _looks_like_fractions(words):
        return False
    line, field = doubtful[0]
    raise line.fault(
        f"the comma in {field[:40]} could mark decimals, group thousands or part two numbers",
        add_key('decimal_mark = ","', 'decimal_mark = "."') + " Write thousands with nothing.",
    )


def _laid_out(body: Body, words: list[str]) -> bool:
    """Whether something else parts the numbers, as in 0,5;1,5 or a column of 0,25. In `1, 0,2` nothing does."""
    if body.bracketed or any(re.search(r",( |$)", line.text) for line in body.lines):
        return False
    return all(word.startswith("0,") for word in words) or all(re.search(r'[;\t|"]', line.text) for line in body.lines)


def _is_indexed(body: Body, fields: list[str]) -> bool:
    """Lines such as 0,25 and 1,50 are an index and a tap if a heading names two columns, or if they count far."""
    firsts = [field.partition(",")[0] for field in fields]
    counting = any(firsts == [str(start + place) for place in range(len(firsts))] for start in (0, 1))
    return counting and len(fields) > 1 and ("," in body.heading or len(fields) >= _SURE_INDEX_ROWS)


def _looks_like_fractions(words: list[str]) -> bool:
    """As in 0,25,0,5,0,25, where one mark does both jobs; or 0,25 among numbers with points."""
    pairs = all(re.fullmatch(r"-?0,[0-9]+(,-?0,[0-9]+)*", word) for word in words)
    return pairs or any(re.search(r"(^|,)-0,\d+(,|$)|,0\d+(,|$)", word) for word in words)


def _refuse_point_thousands(lines: list[Line], rows: list[list[str]]) -> None:
    taps = [row[-1] for row in rows] if len(rows) > 1 else rows[0]
    pointed = [tap for tap in taps if "." in tap]
    if pointed and all(map(_POINT_THOUSANDS.fullmatch, pointed)) and any(re.fullmatch(r"-?\d\d+", t) for t in taps):
        line = next(line for line in lines if pointed[0] in line.text)
        remedy = add_key('decimal_mark = "."') + " Write thousands with nothing."
        raise line.fault(f"the point in {pointed[0]} could mark decimals or group thousands", remedy)
