"""From a coefficient file's text to rows of cells: comments, brackets, titles and separators go."""

import re
from dataclasses import dataclass, replace

from hdlgen.errors import InputError
from hdlgen.files.numbers import UNSIGNED, parse_number

ONE_TO_A_LINE = "Write one tap to a line, with a decimal point, and start any remark with #."

TYPOGRAPHY = str.maketrans(
    dict.fromkeys("−–—‐‑‒－", "-")
    | dict.fromkeys("\u00a0\u2009\u202f\u3000\f", " ")
    | dict(zip("，；．０１２３４５６７８９", ",;.0123456789", strict=True))
)
# A spreadsheet's #N/A or #REF! is a lost tap, not a comment; nor is the % of "50 %".
_COMMENT = re.compile(
    r"(?<![\d.])#(?!N/A|NV\b|[A-Z/0]+[!?]).*|//.*|^ *%.*|(?<![\d.])%(?= *[^\s\d,;.-]).*|(?<!\S)--(?![\d.]).*"
    r"|^ *[;!*](?= *[A-Za-z]| *$).*|^ *[=_*]{3,} *$|^sep=.$",
    re.MULTILINE,
)
_OPENING = re.compile(r"(?:=|^)[ \t]*\n?[ \t]*(?:[\w.]*array\(|c(?=\())?([\[{(]{1,3})(?=\s*[-+.\d(\"'n])", re.MULTILINE)
_CLOSING = re.compile(r"[\]})]+(?:,\s*dtype=[\w.]+\))?[ ';]*\Z")
_NUMPY_SCALAR = re.compile(r"\bnp\.(?:float|int|complex)\d+\(([^()]*)\)")
_SPACED_COMPLEX = re.compile(rf"(?<=[\d.])( *)([+-])( *)(?={UNSIGNED}[ij]\b)")
_NUMBERED_NAME = re.compile(
    r"^[\"']?(?:[A-Za-z_]+ ?[\[(]? *)?(\d+) *[\])]?[\"']? *[=:]|^[A-Za-z_]+[\[(]?(\d+)[\])]?(?=[,;\t])"
)
_LABEL = re.compile(r"[\"']?([A-Za-z_][\w \[\]()]*?)[\"']?(?: ?[=:,;\t]|(?= [-+.\d]))\s*(?=[-+.\d(\"])(.*)")
_TAPS_WORD = re.compile(r"taps?|coef\w*|[hb](\[n?\]|\(n\))?|num(erator)?|values?|data", re.IGNORECASE)
_NO_VALUE = re.compile(r"[\"']?(nan|inf(inity)?|n/?a|null|none|true|false)\b[\"']?([,;\t]|$)", re.IGNORECASE)


@dataclass(frozen=True)
class Line:
    number: int
    text: str

    @property
    def fields(self) -> list[str]:
        """Split at everything that is surely a separator: a comma inside a field may yet be a decimal one."""
        return re.findall(r"[^\s;|\"',]+(?:,[^\s;|\"',]+)*", self.text)

    def fault(self, problem: str, remedy: str = ONE_TO_A_LINE) -> InputError:
        return InputError(f"line {self.number}: {problem}", remedy=remedy)


@dataclass(frozen=True)
class Body:
    """The lines that hold numbers. `heading` is the last line above them, and `bracketed` means one written list."""

    lines: list[Line]
    heading: str
    bracketed: bool


def find_body(text: str) -> Body:
    text = re.sub(r"/\*.*?(\*/|\Z)", _blanked, text, flags=re.DOTALL)
    text = _NUMPY_SCALAR.sub(r"\1", _COMMENT.sub("", text.translate(TYPOGRAPHY)))
    text, bracketed = _unbracketed(joined_complex(text).rstrip())
    lines = [Line(number, line.strip()) for number, line in enumerate(text.split("\n"), 1)]
    lines = [line for line in lines if line.fields]
    if len(lines) > 1 and all(_NUMBERED_NAME.match(line.text) for line in lines[-2:]):
        lines = [replace(line, text=_NUMBERED_NAME.sub(r"\1\2 ", line.text).replace(" ,", " ")) for line in lines]
    heading = ""
    # A CSV writer's way to put an empty cell, not an empty line, in a single column.
    if empty := re.search(r'(?<=\n)""\n', text):
        raise Line(text.count("\n", 0, empty.end()), "").fault("a cell among the taps is empty")
    for place, line in enumerate(lines):
        if numbers := _numbers_in(line, last=place == len(lines) - 1):
            return Body([replace(line, text=numbers), *lines[place + 1 :]], heading, bracketed)
        heading = line.text
    raise InputError("it holds no taps", remedy=ONE_TO_A_LINE)


def _blanked(comment: re.Match[str]) -> str:
    """A block comment's line ends. One that never closes would swallow taps, so its mark stays, to be refused."""
    return "\n" * comment[0].count("\n") if comment[1] else "/*"


def joined_complex(text: str) -> str:
    """MATLAB prints 1 - 2i and NumPy 1. -2.j; but among plain reals, `1 -2j` may as well be two taps."""
    joined = _SPACED_COMPLEX.sub(r"\2", text)
    loose = any(before and not after for before, _, after in _SPACED_COMPLEX.findall(text))
    if loose and re.search(r"[\d.][ ,\]]+[-\d.]|[\d.]\]?$", joined):
        raise InputError("a space before an imaginary part could join it or part it", remedy=ONE_TO_A_LINE)
    return joined


def _unbracketed(text: str) -> tuple[str, bool]:
    """`h = [ … ];` in any language becomes its contents. What stood before it on its line goes."""
    closing = _CLOSING.search(text, max(len(text) - 100, 0))
    opening = _OPENING.search(text) if closing else None
    if not opening or not closing:
        return text, False
    inside = text[opening.end() : closing.start()]
    if re.search(r"[ij]\)", inside + closing[0][0]):
        inside = re.sub(r"\(?(?<![^\s,;(])([^\s,;()]+[ij])\)?", r"\1", inside)
    elif opening[1] == "(" and len(inside.split()) == 1 and "," not in inside:
        return text, False  # an accountant's negative number
    if opening[1] == "[[" and "]" in inside:  # a column, as NumPy prints it
        inside = re.sub(r"\[ *([^\s,\[\]]+) *\]", r"\1", f"[{inside}]")
    if len(inside.split()) > 7:  # NumPy prints a long array as six values round an ellipsis
        inside = re.sub(r"\.\.\. *$|\\$", "", inside, flags=re.MULTILINE)
    start = text.rfind("\n", 0, opening.start()) + 1
    if re.search(r"[\]})] *;", text[start : opening.start()]):
        return text, False
    return text[:start] + "\n" * opening[0].count("\n") + inside, True


def _numbers_in(line: Line, *, last: bool) -> str:
    """The numbers on a line that comes before any others: none for a title, and a row's without its label."""
    first = line.fields[0].split(",")[0] if line.fields else ""
    if parse_number(first) is not None or _NO_VALUE.match(line.text):
        return line.text
    label = _LABEL.fullmatch(line.text) if re.match(r"[\"']?[A-Za-z_]", line.text) else None
    cells = re.findall(r"[^\s,;|\"']+", label[2]) if label else []
    if label and cells and all(parse_number(cell) is not None for cell in cells):
        of_taps = _TAPS_WORD.fullmatch(label[1].strip())
        if len(cells) > 1 and (of_taps or last):
            return label[2]
        if of_taps or len(cells) > 2 or ("." in label[2] and not re.search("[:=]", line.text)):
            raise line.fault("it could be a title or taps")
        return ""
    hex_word = re.fullmatch(r"[0-9a-f]{2,}|[0-9A-F]{2,}|-?0[xX]\w+", first)
    wordy = re.search(r"[^\W\d_]{3}", line.text) or not re.search(r"\d", line.text)
    bracket = re.search(r"[\[{] *[-+]?\d*\.\d|[\[{] *[-+]?\d+[ ,;] *[-+\d]", line.text)
    damaged = re.match(r"[-+]?\d*[.,]\d|[-+#?]", line.text)
    return "" if wordy and not (hex_word or bracket or damaged) else line.text
