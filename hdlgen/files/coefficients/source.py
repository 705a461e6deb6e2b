"""Named arrays in source code: C and MATLAB's C header, and the like in MATLAB, Python, JSON and the HDLs."""

import re
from collections.abc import Iterator
from dataclasses import dataclass, replace

from hdlgen.errors import InputError
from hdlgen.files.coefficients.arithmetic import FINAL_VALUES, made_from
from hdlgen.files.coefficients.contents import C_COMMENT, Array, Contents, Options, add_key, blanked
from hdlgen.files.coefficients.listing import hdl_literals
from hdlgen.files.coefficients.plain.cells import joined_complex
from hdlgen.files.coefficients.words import PREFIXED, WORD_KEYS, Word, read_decimal, read_words, refuse_wrapped
from hdlgen.files.numbers import UNSIGNED

_COMMENT = C_COMMENT + r"|#(?!N/A|[A-Z/0]+[!?]).*|(?<![\d.])%.*|(?<!\S)--(?![\d.]).*"
_CAST = (
    r"\( ?(?:const )?(?:u?int\w*|short|long|float\w*|double|q\d+_t|real\d*_T) ?\)|\bnp\.(?:float|int|complex)\d+(?=\()"
)
_ASSIGNMENT = re.compile(r"(?:(?<![=!<>])=(?![=>])|(?<=<<|>>)=|(?<=\") ?:)\s*(?:[\w.]{0,20}array\(\s*|c(?=\()|')?")
_SCALAR = re.compile(rf"([+-]?{UNSIGNED})[fF]? *(?=[;,}}\n]|\Z)")
_TOKEN = re.compile(r"[\[\]{}();,\n]|[^\s\[\]{}();,]+")
_AFTER = re.compile(r"(?:\s*, *dtype ?= ?[\w.\"']+)? *\)? *(?:\.?')? *(?:[;}]|[,\n](?!\s*\.?[*/^+-])|\Z)")
_SIZED = re.compile(r"\bu?int(8|16|32|64)_[tT]\b|\bq(7|15|31|63)_t\b|\b(short)\b|\[ *(\d{1,3}) *: *0 *\] *[A-Za-z_]")
_DEEPEST = 4


@dataclass(frozen=True)
class _Declaration:
    text: str

    @property
    def name(self) -> str:
        bare = re.sub(r"\[[^\]]*\]|(?<=\w)\([^()]*\)$|__attribute__.*|\bPROGMEM\b|(?<!:):(?!:).*", " ", self.text)
        names = re.findall(r"[A-Za-z_][\w.$]*", bare)
        return names[-1] if names else ""

    @property
    def format(self) -> tuple[int | None, int | None]:
        """The width and the binary point of its type. CMSIS's q15_t states both."""
        sized = _SIZED.search(self.text)
        if not sized:
            return None, None
        if sized[2]:
            return int(sized[2]) + 1, int(sized[2])
        return int(sized[1] or 0) or (16 if sized[3] else int(sized[4]) + 1), None

    def says(self, pattern: str) -> bool:
        return bool(re.search(pattern, self.text.rpartition(self.name or "?")[0]))


def read_source(text: str, options: Options, *, any_length: bool = False) -> Contents | None:
    """None if it assigns no list of numbers to a name."""
    text = blanked(blanked(hdl_literals(text), _COMMENT), _CAST)
    text = re.sub(
        r"\(([^\s(),]{1,100})\)(?=[ \t]*[,\]}])", r"\1", re.sub(r"(?:\.\.\.|\\)[ \t]*$", ",", text, flags=re.M)
    )
    contents, computed, lists = Contents("source code", used=WORD_KEYS), set(), False
    for declaration, rows in _assignments(text):
        if rows is None:
            computed.add(declaration.name)
            continue
        lists = lists or any_length or isinstance(rows, InputError) or sum(map(len, rows)) > 1
        try:
            array = rows if isinstance(rows, InputError) else _array(rows, declaration, options)
        except InputError as error:
            array = error
        contents.add(declaration.name, array)
    for name, result in () if options.name else made_from(text).items():
        if isinstance(given := contents.arrays.get(name), Array) and len(given.flat) > 1:
            remedy = f"{FINAL_VALUES} Or is {name} the filter? " + add_key(f'name = "{name}"')
            contents.arrays[name] = InputError(f"{result} is computed from {name}", remedy=remedy)
    for name in computed & contents.arrays.keys():
        contents.arrays[name] = InputError(f"{name} is also computed", remedy=FINAL_VALUES)
    return contents if lists else None


def _assignments(text: str) -> Iterator[tuple[_Declaration, list[list[Word]] | InputError | None]]:
    """Each name with its rows; with a fault if they are not plain numbers; with None if it is given something else."""
    at, line = 0, 1
    while found := _ASSIGNMENT.search(text, at):
        left = text[max(at, found.start() - 200) : found.start()].rstrip().removesuffix(":")
        declaration = _Declaration(re.split(r"[;\n{}]", left.rstrip())[-1])
        line, at = line + text.count("\n", at, found.end()), found.end()
        if left.endswith(("*", "/", "+", "-", "<<", ">>")):
            yield declaration, None
        elif text.startswith(("[", "{", "("), at) and re.match(r"[\s\[{(']*[-+.\d]", text[at : at + 400]):
            rows, end = _literal(text, at, line)
            if not _AFTER.match(text, end):
                problem = f"line {line}: there is arithmetic round {declaration.name or 'the list'}"
                yield declaration, InputError(problem, remedy=FINAL_VALUES)
            elif declaration.name:
                yield declaration, rows
            line, at = line + text.count("\n", at, end), end
        elif left.endswith(("]", ")")):
            yield declaration, None
        elif declaration.name:
            scalar = _SCALAR.match(text, at)
            if not scalar or re.fullmatch(r"(?i)[abgk]|gain|den\w*|scale\w*", declaration.name):
                yield declaration, [[Word(line, scalar[1])]] if scalar else None


def _literal(text: str, start: int, line: int) -> tuple[list[list[Word]], int]:
    """The rows of the bracketed list at `start`, and where it ends."""
    depth, end = 0, None
    for bracket in re.compile(r"[\[\]{}()]").finditer(text, start):
        depth += 1 if bracket[0] in "[{(" else -1
        if not 0 < depth <= _DEEPEST:
            end = None if depth else bracket.end()
            break
    if end is None:
        raise InputError(f"line {line}: a bracket never closes", remedy="Check that the file is whole.")
    inside = joined_complex(text[start + 1 : end - 1])
    # In MATLAB's brackets a line end starts a row; elsewhere, commas carry the list over it.
    by_line = text[start] == "[" and not re.search(r"[\[{(]", inside)
    rows: list[list[Word]] = [[]]
    before = ""
    for token in _TOKEN.findall(inside):
        if token in "[]{}();" or (token == "\n" and by_line and before != ","):
            rows.append([])
        elif token == before == ",":
            rows[-1].append(Word(line, ""))
        elif token not in (",", "\n", "'"):
            rows[-1].append(Word(line, token))
        line, before = line + (token == "\n"), before if token == "\n" else token
    return [row for row in rows if row], end


def _array(rows: list[list[Word]], declaration: _Declaration, options: Options) -> Array:
    if not rows or any(len(row) != len(rows[0]) for row in rows):
        raise InputError(f"the rows of {declaration.name} differ in length", remedy="Give each as many numbers.")
    words = [
        Word(word.line, re.sub(r"(?<=[0-9a-fA-F])[uUlL]{1,3}$|(?<=[0-9.])[fF]$", _unsuffixed, word.text))
        for row in rows
        for word in row
    ]
    array = _numbers(words, declaration, options)
    flat, width = array.flat, len(rows[0])
    if width == 2 and declaration.says(r"(?i)complex|\bc(?:real|int|float)"):
        pairs = [real + 1j * imaginary for real, imaginary in zip(flat[::2], flat[1::2], strict=True)]
        return replace(array, rows=[[*pairs]], whole=all(isinstance(part, int) for part in flat))
    return replace(array, rows=[flat[at : at + width] for at in range(0, len(flat), width)], by_rows=True)


def _unsuffixed(suffix: re.Match[str]) -> str:
    """An f is a float's suffix only in a decimal."""
    return suffix[0] if suffix[0] in "fF" and PREFIXED.fullmatch(suffix.string) else ""


def _numbers(words: list[Word], declaration: _Declaration, options: Options) -> Array:
    bits, frac = declaration.format
    unsigned = declaration.says(r"\b(?:unsigned|uint\d*(?:_[tT])?)\b")
    prefixed = any(PREFIXED.fullmatch(word.text) for word in words)
    padded = next((word for word in words if re.fullmatch(r"[+-]?0[0-9]+", word.text)), None)
    if padded and not options.radix:
        raise padded.fault("starts with 0, so it could be octal", "Remove the zero, or give `radix`.")
    if not (prefixed or bits or options.given(*WORD_KEYS)):
        return Array([[read_decimal(word) for word in words]])
    if prefixed and not bits and declaration.says(r"\b(?:int|long)\b"):
        bits = 32
    array = read_words(words, options.radix or 10, options, bits, signed=not unsigned)
    integers = [value for value in array.flat if isinstance(value, int)]
    if (prefixed or unsigned) and integers and not options.given("bits", "encoding"):
        refuse_wrapped(integers)
    return replace(array, frac=frac if len(integers) == len(words) else None)
