"""Which reader a file goes to. Its contents decide, and its suffix only where they cannot."""

import re
from collections.abc import Callable
from contextlib import suppress
from dataclasses import replace
from itertools import islice
from pathlib import Path
from typing import Literal

from hdlgen.errors import InputError
from hdlgen.files.coefficients import coe, fcf, gnuradio, intel_hex, matlab, mif
from hdlgen.files.coefficients.arithmetic import refuse_hidden_arithmetic
from hdlgen.files.coefficients.contents import MOST_NUMBERS, Array, Contents, Options, blanked, too_many_numbers
from hdlgen.files.coefficients.listing import MEMORY_SUFFIXES, read_listing
from hdlgen.files.coefficients.numpy_files import read_npy, read_npz
from hdlgen.files.coefficients.plain.cells import TYPOGRAPHY
from hdlgen.files.coefficients.plain.rows import parse_headed, parse_rows
from hdlgen.files.coefficients.plain.taps import counts, parse_table, parse_taps
from hdlgen.files.coefficients.source import read_source
from hdlgen.files.coefficients.statement import Statement, find_statement
from hdlgen.files.coefficients.words import WORD_KEYS
from hdlgen.files.numbers import Number
from hdlgen.files.text import decode, read_bytes
from hdlgen.limits import MAX_COEFFICIENT_FILE_BYTES

Shape = Literal["list", "sets", "sections"]
Reader = Callable[[str, Options], Contents]

_BY_SIGNATURE: tuple[tuple[str, Reader], ...] = (
    (mif.SIGNATURE, mif.read_mif),
    (coe.SIGNATURE, coe.read_coe),
    (intel_hex.SIGNATURE, intel_hex.read_intel_hex),
    (fcf.SIGNATURE, fcf.read_fcf),
    (gnuradio.SIGNATURE, gnuradio.read_gnuradio),
)
_BY_SUFFIX: dict[str, Reader] = {".coe": coe.read_coe, ".fcf": fcf.read_fcf}
_PLAIN_KEYS = ("decimal_mark", "column", "row")
_MATLAB_BLOCK_COMMENT = r"^[ \t]*%\{$(?s:.*?)(?:^[ \t]*%\}$|(?P<unclosed>\Z))"


def read_contents(path: Path, options: Options, shape: Shape) -> tuple[Contents, Statement | None]:
    """`shape` is what the spec wants, which plain text does not show by itself."""
    suffix = path.suffix.lower()
    if suffix in (".xls", ".xlsx", ".ods"):
        raise InputError("it is a spreadsheet, which hdlgen does not read", remedy="Save the sheet as CSV.")
    data = read_bytes(path, MAX_COEFFICIENT_FILE_BYTES)
    if data.startswith(b"\x93NUMPY"):
        return read_npy(data), None
    if data.startswith(b"PK\x03\x04"):
        return read_npz(data), None
    if data.startswith(b"MATLAB 7.3") or data[124:128] in (b"\0\1IM", b"\1\0MI"):
        return matlab.read_mat(data, options), None
    if suffix == ".mat" and b"\0\0\0" in data[:20]:
        raise InputError("it is not a .mat file of version 5 to 7", remedy=matlab.SAVE_AGAIN)
    text = _tidied(decode(data))
    statement = find_statement(text)
    if statement:
        return _exported(text, suffix, options, statement), statement
    return _from_text(text, suffix, options, shape), None


def _tidied(text: str) -> str:
    tokens = sum(1 for _ in islice(re.finditer(r"[\w.]+|[^\w. ,;+-]", text), 6 * MOST_NUMBERS + 1))
    if tokens > 6 * MOST_NUMBERS:
        raise too_many_numbers()
    return re.sub("  +", " ", "\n".join(line.rstrip(" \t") for line in text.translate(TYPOGRAPHY).split("\n")))


def _vendor_reader(text: str, suffix: str) -> Reader | None:
    for signature, reader in _BY_SIGNATURE:
        if _has_line(text, signature):
            return reader
    return _BY_SUFFIX.get(suffix)


def _has_line(text: str, start: str) -> bool:
    return bool(re.search(rf"^[ \t]*(?:{start})", text, re.IGNORECASE | re.MULTILINE))


def _exported(text: str, suffix: str, options: Options, statement: Statement) -> Contents:
    """One of our own files, which leaves nothing open."""
    stated = Options(bits=statement.bits, radix=statement.radix, encoding="signed")
    if reader := _vendor_reader(text, suffix):
        contents = reader(text, stated)
    elif statement.radix != 10:
        contents = read_listing(text, ".mem", stated) or Contents("")
    else:
        contents = read_source(text, Options(), any_length=True) or _columns(text, options, statement)
    return replace(contents, used=("decimal_mark",))


def _columns(text: str, options: Options, statement: Statement) -> Contents:
    mark = options.decimal_mark or ("," if re.search(r"^[^#\n]*\d[;\t]-?\d", text, re.MULTILINE) else ".")
    rows = parse_table(text, Options(radix=10, decimal_mark=mark))
    return Contents("CSV", {"": Array(rows if statement.sections else [list(row) for row in zip(*rows, strict=True)])})


def _from_text(text: str, suffix: str, options: Options, shape: Shape) -> Contents:
    if reader := _vendor_reader(text, suffix):
        return reader(text, options)
    if suffix in MEMORY_SUFFIXES and (listing := read_listing(text, suffix, options)):
        return listing
    text = blanked(text, _MATLAB_BLOCK_COMMENT)
    refuse_hidden_arithmetic(text)
    octave = _has_line(text, matlab.OCTAVE_SIGNATURE)
    fault = InputError("nothing in it has a name or a width", remedy="Give the path alone.")
    if not options.given("name", *WORD_KEYS) and not (octave and text.count("# name:") > 1):
        try:
            return _with_stated_format(_plain(text, options, shape), text)
        except InputError as error:
            fault = error
    if octave:
        return matlab.read_octave(text, options)
    if _has_line(text, fcf.LABELS):
        return fcf.read_fcf(text, options)
    # The headings b0 to a2 are hex words too.
    listed = shape != "sections" or options.given(*WORD_KEYS)
    if contents := read_source(text, options) or (read_listing(text, suffix, options) if listed else None):
        return _with_stated_format(contents, text)
    if options.radix == 10:
        return replace(_plain(text, options, shape), used=(*_PLAIN_KEYS, "radix"))
    raise fault


def _plain(text: str, options: Options, shape: Shape) -> Contents:
    if options.given("column", "row") or shape == "sets" or (shape == "sections" and options.decimal_mark):
        return Contents("", {"": Array(parse_table(text, options))}, _PLAIN_KEYS)
    if shape == "sections":
        return Contents("", {"": Array(_section_rows(text))})
    taps = parse_taps(text, options)
    binary = len(taps) > 1 and len({len(str(tap)) for tap in taps}) == 1 and not "".join(map(str, taps)).strip("01")
    remark = "decimal, though radix = 2 would fit them too" * (binary and len(str(taps[0])) > 1)
    return Contents("plain text" * bool(remark), {"": Array([taps], remark=remark)}, _PLAIN_KEYS)


def _section_rows(text: str) -> list[list[Number]]:
    """A title, an index or decimal commas are a table's, which is the second reading."""
    try:
        return [[*row] for row in parse_rows(text)]
    except InputError:
        if headed := parse_headed(text):
            return [[*row] for row in headed]
        with suppress(InputError):
            rows = parse_table(text, Options())
            if len(rows) > 1 and counts([row[0] for row in rows]) and len(rows[0]) == 7:
                return [row[1:] for row in rows]
            if len(rows[0]) == 6 and not re.search(r"[=:]", text):
                return rows
        raise


def _with_stated_format(contents: Contents, text: str) -> Contents:
    """MATLAB's header on a fixed-point filter gives the binary point of the integers below it."""
    formats = fcf.fixed_formats(text)
    arrays = [array for array in contents.arrays.values() if isinstance(array, Array)]
    if "Numerator" not in formats or not all(isinstance(number, int) for array in arrays for number in array.flat):
        return contents
    _, bits, frac = formats["Numerator"]
    if len({frac for _, _, frac in formats.values()}) > 1:
        remedy = "Export the header in double precision, or export a .fcf file."
        raise InputError("its integers have several binary points", remedy=remedy)
    stated = {
        name: replace(array, bits=bits, frac=frac, remark=f"{bits}-bit words") if isinstance(array, Array) else array
        for name, array in contents.arrays.items()
    }
    return replace(contents, format="MATLAB's C header", arrays=stated)
