"""Intel's .mif files. AMD's files of that name are bare binary words, which `listing` reads."""

import re

from hdlgen.errors import InputError
from hdlgen.files.coefficients.contents import MOST_NUMBERS, Contents, Options, blanked, too_many_numbers
from hdlgen.files.coefficients.words import WORD_KEYS, Word, read_words, words_in

SIGNATURE = r"(?:address|data)_radix *=|content\s+begin\b"

_RADIXES = {"BIN": 2, "OCT": 8, "DEC": 10, "UNS": 10, "HEX": 16}
_ADDRESSES = re.compile(r"(\w{1,32})|\[\s*(\w{1,32})\s*\.\.\s*(\w{1,32})\s*\]", re.ASCII)
_REMEDY = "Write WIDTH, DEPTH and the radixes, then CONTENT BEGIN, lines of `address : word;` and END;"


def read_mif(text: str, options: Options) -> Contents:
    text = blanked(text, r"--.*|%[^%]*%")
    begin = re.search(r"\bCONTENT\s+BEGIN\b", text, re.IGNORECASE)
    end = re.search(r"\bEND[\s;]*\Z", text, re.IGNORECASE)
    if not begin or not end:
        raise InputError("it does not end with END" if begin else "it has no CONTENT BEGIN", remedy=_REMEDY)
    header = _header(text[: begin.start()])
    width, depth = _size(header, "WIDTH", 1024), _size(header, "DEPTH", MOST_NUMBERS)
    first_line = text.count("\n", 0, begin.end()) + 1
    memory = _memory(text[begin.end() : end.start()], first_line, _radix(header, "ADDRESS_RADIX"), depth)
    if missing := [address for address in range(depth) if address not in memory]:
        remedy = "Give every address a word, or make DEPTH the number of coefficients."
        raise InputError(f"address {missing[0]} has no word, and DEPTH is {depth}", remedy=remedy)
    words = [memory[address] for address in range(depth)]
    array = read_words(words, options.radix or _radix(header, "DATA_RADIX"), options, width)
    return Contents("an Intel .mif file", {"": array}, WORD_KEYS)


def _header(text: str) -> dict[str, str]:
    header = {}
    for entry in filter(str.strip, text.upper().split(";")):
        key, _, value = map(str.strip, entry.partition("="))
        if key not in ("WIDTH", "DEPTH", "ADDRESS_RADIX", "DATA_RADIX") or key in header:
            raise InputError(f"{entry.strip()[:40]!r} has no place in its header", remedy=_REMEDY)
        header[key] = value
    return header


def _size(header: dict[str, str], key: str, most: int) -> int:
    text = header.get(key, "")
    if not re.fullmatch(r"[0-9]{1,9}", text) or not 1 <= int(text) <= most:
        raise InputError(f"its {key} is {text[:40] or 'missing'}", remedy=f"Write one from 1 to {most:,}.")
    return int(text)


def _radix(header: dict[str, str], key: str) -> int:
    name = header.get(key, "HEX")
    if name not in _RADIXES:
        raise InputError(f"its {key} is {name[:40]!r}", remedy=f"Write one of {', '.join(_RADIXES)}.")
    return _RADIXES[name]


def _memory(content: str, line: int, radix: int, depth: int) -> dict[int, Word]:
    """A later entry overrides a range, which is how a memory is first filled with zeros."""
    memory: dict[int, Word] = {}
    singly: set[int] = set()
    written = 0
    for entry in content.split(";"):
        where, _, data = entry.partition(":")
        place = Word(line + where.count("\n", 0, len(where.rstrip())), where.strip())
        line += entry.count("\n")
        if not entry.strip():
            continue
        words, bounds = words_in(data, place.line), _bounds(place, radix)
        span = range(bounds[0], bounds[1] + 1 if len(bounds) > 1 else bounds[0] + len(words))
        if not words or not span or span.stop > depth or len(words) > len(span):
            raise place.fault(f"has no words, or some past DEPTH = {depth}", _REMEDY)
        if singly.intersection(span):
            raise place.fault("gives an address a second word", "Keep one of the two.")
        if (written := written + len(span)) > 2 * MOST_NUMBERS:
            raise too_many_numbers()
        singly.update(span if len(bounds) == 1 else ())
        memory.update((address, words[step % len(words)]) for step, address in enumerate(span))
    return memory


def _bounds(place: Word, radix: int) -> list[int]:
    found = _ADDRESSES.fullmatch(place.text)
    try:
        return [int(bound, radix) for bound in (found.groups() if found else ["?"]) if bound]
    except ValueError:
        raise place.fault(f"is not an address in radix {radix}", _REMEDY) from None
