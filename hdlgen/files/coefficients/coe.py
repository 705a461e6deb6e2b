"""AMD's .coe files: those of the FIR Compiler, and those that fill a memory."""

import re
from dataclasses import replace

from hdlgen.errors import InputError
from hdlgen.files.coefficients.contents import Contents, Options, add_key
from hdlgen.files.coefficients.words import RADIX_NAMES, WORD_KEYS, Word, read_words, words_in

SIGNATURE = r"(?:memory_initialization_)?radix *="

_VECTORS = ("coefdata", "memory_initialization_vector")
_KEYWORD = re.compile(r"\b([A-Za-z_]\w*)[ \t]*=")
_REMEDY = "Write radix=10; and then coefdata= with the taps, ending in a semicolon."


def read_coe(text: str, options: Options) -> Contents:
    entries = _entries(text)
    vectors = [key for key in _VECTORS if key in entries]
    if len(vectors) != 1:
        raise InputError(f"it has {'both' if vectors else 'neither'} of {' and '.join(_VECTORS)}", remedy=_REMEDY)
    radix = options.radix or _setting(entries, "radix", "memory_initialization_radix")
    if radix not in RADIX_NAMES:
        problem = "it states no radix" if radix is None else f"its radix is {radix}, not 2, 8, 10 or 16"
        raise InputError(problem, remedy=add_key("radix = 10", "radix = 16"))
    bits = _setting(entries, "coefficient_width", "coef_width")
    words = entries[vectors[0]]
    # A filter's decimals are signed numbers, where a memory's may be bit patterns.
    if vectors == ["coefdata"] and radix == 10 and not bits and not options.given("bits", "encoding"):
        array = replace(read_words(words, radix, replace(options, encoding="unsigned")), remark="")
    else:
        array = read_words(words, radix, options, bits)
    return Contents("an AMD .coe file", {"": array}, WORD_KEYS)


def _entries(text: str) -> dict[str, list[Word]]:
    """A semicolon ends an entry and starts a comment; alone at the start of a line, it may be either."""
    entries: dict[str, list[Word]] = {}
    current: list[Word] | None = None
    ended = True
    for number, line in enumerate(text.split("\n"), 1):
        for place, piece in enumerate(line.split(";")):
            keyword = _KEYWORD.match(piece.strip())
            if place and not (keyword and line.lstrip()[0] != ";"):
                if line.lstrip()[0] != ";" and re.fullmatch(r"[-+]?[0-9][0-9a-fA-F.,+ -]*", piece.strip()):
                    raise InputError(f"line {number}: values follow a semicolon", remedy="Part them with commas.")
                ended = True
                break
            if keyword:
                key = keyword[1].lower()
                if key in entries:
                    raise InputError(f"line {number}: {key[:40]} is given twice", remedy="Keep one of the two.")
                current = entries[key] = []
                piece = piece.strip()[keyword.end() :]
            if re.search(r",\s*,", piece):
                raise InputError(f"line {number}: a value is missing between commas", remedy="Write 0 for zero.")
            if words := words_in(piece, number):
                if current is None:
                    raise words[0].fault("stands outside any entry", _REMEDY)
                current += words
            ended = ended and not words and not keyword
        if ";" in line and line.lstrip()[0] != ";":
            current, ended = None, True
    last = text.rstrip()
    if not ended and last.endswith(","):
        raise InputError("it ends after a comma, so it may be cut short", remedy="End the last value with a semicolon.")
    return entries


def _setting(entries: dict[str, list[Word]], *keys: str) -> int | None:
    for key in keys:
        if key in entries:
            text = " ".join(word.text for word in entries[key])
            if not re.fullmatch(r"[1-9][0-9]{0,2}", text):
                raise InputError(f"its {key} is {text[:40]!r}", remedy="Write a whole number there.")
            return int(text)
    return None
