"""The CSV of GNU Radio's filter design tool: rows of a key and its values."""

import re

from hdlgen.errors import InputError
from hdlgen.files.coefficients.contents import Array, Contents, Options
from hdlgen.files.coefficients.words import Word, read_decimal

SIGNATURE = r"\"?restype\"? ?[,;\t]"


def read_gnuradio(text: str, _options: Options) -> Contents:
    contents, count = Contents("a GNU Radio filter file"), None
    for number, line in enumerate(text.split("\n"), 1):
        parted = re.split(r"[;\t]" if re.search(r"[;\t]", line) else ",", line.strip(" \t,;"))
        key, *cells = (re.sub(r"^np\.\w+\((.*)\)$", r"\1", cell.strip(' "')) for cell in parted)
        if key in ("taps", "b", "a") and cells:
            contents.add(key, Array([[read_decimal(Word(number, cell)) * 1.0 for cell in cells]]))
        elif key == "ntaps" and cells:
            count = read_decimal(Word(number, cells[0]))
    if not contents.arrays:
        raise InputError("it has no row of taps, nor of b and a", remedy="Design the filter, and save it again.")
    taps = contents.arrays.get("taps")
    if isinstance(taps, Array) and count not in (None, len(taps.flat)):
        raise InputError(f"its ntaps is {count}, but it holds {len(taps.flat)}", remedy="Save the file again.")
    return contents
