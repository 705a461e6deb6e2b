"""Bare words in hex or binary: $readmemh and $readmemb files, AMD's .mif, and lists of HDL literals."""

import re

from hdlgen.errors import InputError
from hdlgen.files.coefficients.contents import C_COMMENT, Contents, Options, add_key, blanked, picked
from hdlgen.files.coefficients.words import PREFIXED, WORD_KEYS, Word, read_words
from hdlgen.files.numbers import parse_number

MEMORY_SUFFIXES = (".mem", ".hex", ".mif")

_COMMENT = C_COMMENT + r"|(?<!\S)(?:#(?!N/A|[A-Z/0]+[!?])|--|%).*|^[ \t]*;.*|^sep=.$"
_BARE = re.compile(r"[+-]?[0-9a-fA-F][0-9a-fA-F_]*")
_INDEXED = re.compile(r"\s*(?:[\w ]{1,60}[\[(] *([0-9]{1,9}) *[\])] *<?=|([0-9a-fA-F]{1,9}) *:)(.*)")
_ADDRESS = re.compile(r"@([0-9a-fA-F]{1,16})")
_LONGEST_DOUBTFUL = 8


def hdl_literals(text: str) -> str:
    """VHDL's x"1F" as 0x1F."""
    return re.sub(r'\b[xX]"([0-9a-fA-F_]+)"', r"0x\1", text)


def read_listing(text: str, suffix: str, options: Options) -> Contents | None:
    """None for what is not such a list, unless its name or the options say that it must be."""
    expected = suffix in MEMORY_SUFFIXES or bool(options.given(*WORD_KEYS))
    rows, headings = _rows(blanked(hdl_literals(text), _COMMENT))
    cells = [word for row in rows for word in row]
    if options.given("column", "row") and rows:
        cells = picked(rows, options, headings)
    signed_decimals = any(re.match(r"[+-]|.*\.", word.text) and not PREFIXED.fullmatch(word.text) for word in cells)
    decimal = options.radix == 10 or (signed_decimals and not options.radix)
    if not cells or (decimal and not options.given("bits", "encoding")):
        return None
    if odd := next((word for word in cells if not _is_word(word.text) and not _ADDRESS.fullmatch(word.text)), None):
        if expected:
            raise odd.fault("is not a word in hex or binary", "Write one word to a line, and start a remark with //.")
        return None
    if not expected and _are_plain_decimals(cells):
        return None
    words = _addressed(cells if options.given("column", "row") else _arranged(rows, text, suffix))
    array = read_words(words, options.radix or _radix(words, suffix), options)
    return Contents("a list of words", {"": array}, (*WORD_KEYS, "column", "row"))


def _is_word(text: str) -> bool:
    return bool(_BARE.fullmatch(text) or PREFIXED.fullmatch(text))


def _rows(text: str) -> tuple[list[list[Word]], list[str]]:
    """Each line's cells, and those of the last title. An index that is written as one is checked and dropped."""
    rows: list[list[Word]] = []
    indexes, headings = [], []
    for number, line in enumerate(text.split("\n"), 1):
        if indexed := _INDEXED.fullmatch(line):
            indexes.append((Word(number, indexed[1] or indexed[2]), len(rows)))
            line = indexed[3]
        cells = re.findall(r"[^\s,;|\"\[\]{}]+", line)
        if cells and (rows or indexed or not _is_title(cells)):
            rows.append([Word(number, cell) for cell in cells])
        elif cells:
            headings = cells
    starts = [0]
    for row in rows:
        starts.append(starts[-1] + len(row))
    if indexes and not _counts([index for index, _ in indexes], [starts[row] for _, row in indexes]):
        raise indexes[-1][0].fault("ends an index that skips or repeats", "Number the words in order, with no gaps.")
    return rows, headings


def _is_title(cells: list[str]) -> bool:
    """One stray letter makes a damaged word, not a title; x and z are Verilog's unknown digits."""
    first = cells[0]
    if any(PREFIXED.fullmatch(cell) for cell in cells) or ("=" in cells and any(cell[0] == "0" for cell in cells)):
        return False
    return not _is_word(first) and bool(
        re.fullmatch(r"[g-wy]|tap|(?:.*?[^\W\da-fxz_]){2}.*", first[:80], re.IGNORECASE)
    )


def _counts(indexes: list[Word], places: list[int]) -> bool:
    for radix in (10, 16):
        digits = "[0-9]{1,9}" if radix == 10 else "[0-9a-fA-F]{1,9}"
        if all(re.fullmatch(digits, index.text) for index in indexes):
            offsets = {int(index.text, radix) - place for index, place in zip(indexes, places, strict=True)}
            if offsets in ({0}, {1}):
                return True
    return False


def _arranged(rows: list[list[Word]], text: str, suffix: str) -> list[Word]:
    widths = {len(row) for row in rows}
    if len(rows) > 2 and widths == {2} and _counts([row[0] for row in rows], list(range(len(rows)))):
        if len({len(word.text) for row in rows for word in row}) > 1:
            return [row[1] for row in rows]
        raise InputError("its first column could be an index or words", remedy=add_key("column = 2"))
    if len(rows) > 1 and widths != {1} and suffix not in MEMORY_SUFFIXES:
        runs_on = len(re.findall(r",\n", text)) >= len(rows) - 1 and not text.rstrip().endswith(",")
        folded = len({len(row) for row in rows[:-1]}) == 1 and len(rows[0]) > max(len(rows[-1]), 2)
        if not (runs_on or folded):
            problem = f"it is a table of {len(rows)} rows" + " that differ in length" * (len(widths) > 1)
            raise InputError(problem, remedy=add_key("column = 1", "row = 1"))
    return [word for row in rows for word in row]


def _addressed(cells: list[Word]) -> list[Word]:
    words: list[Word] = []
    for cell in cells:
        if not (address := _ADDRESS.fullmatch(cell.text)):
            words.append(cell)
        elif int(address[1], 16) != len(words):
            raise cell.fault(f"is not the next address, @{len(words):X}", "Give the words in order, from address 0.")
    return words


def _is_binary(words: list[Word]) -> bool:
    digits = [word.text.replace("_", "") for word in words]
    return len(set(map(len, digits))) == 1 and len(digits[0]) > 1 and not "".join(digits).strip("01")


def _are_plain_decimals(words: list[Word]) -> bool:
    return all(re.fullmatch(r"[+-]?(0|[1-9][0-9]*)", word.text) for word in words) and not _is_binary(words)


def _radix(words: list[Word], suffix: str) -> int:
    bare = [word.text.replace("_", "") for word in words if not PREFIXED.fullmatch(word.text)]
    # 0b10 is a hex word too, but hardly every word of a file.
    if suffix in MEMORY_SUFFIXES and bare and all(_BARE.fullmatch(word.text) for word in words):
        bare = [word.text.replace("_", "") for word in words]
    if len(bare) < len(words) and all(re.fullmatch(r"[+-]?(0|[1-9][0-9]*)", text) for text in bare):
        return 10
    if not bare or (suffix not in (".hex", ".mem") and _are_plain_decimals(words)):
        return 10
    even = len({len(word.text) for word in words}) == 1
    lettered = [text for text in bare if parse_number(text) is None]
    if _is_binary(words):
        if suffix != ".hex" or len(bare[0]) > _LONGEST_DOUBTFUL:
            return 2
        raise InputError("its words could be binary or hex", remedy=add_key("radix = 2", "radix = 16"))
    if not "".join(bare).strip("01"):
        raise InputError("its words look like binary, but differ in length", remedy=add_key("radix = 2, bits = 16"))
    if suffix == ".hex" or (suffix == ".mem" and (lettered or (even and any(text[0] == "0" for text in bare)))):
        return 16
    if even and lettered and not (lettered == bare[:1] and bare[0].isalpha()):
        return 16
    raise InputError("its words could be hex or decimal", remedy=add_key("radix = 16", "radix = 10"))
