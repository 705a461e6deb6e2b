"""MATLAB's .fcf files, from Filter Designer and fcfwrite: labelled blocks of numbers below a commented header."""

import math
import re
from dataclasses import replace

from hdlgen.errors import InputError
from hdlgen.files.coefficients.contents import Array, Contents, Options, add_key, blanked
from hdlgen.files.coefficients.plain.cells import joined_complex
from hdlgen.files.coefficients.words import WORD_KEYS, Word, read_decimal, read_words, words_in

SIGNATURE = r"% *Coefficient Format *:"
LABELS = r"(?:SOS Matrix|Numerator|Denominator) *:\s*$"

_FIXED = re.compile(r"\b(Numerator|Denominator|Scale Values) {0,40}: {0,40}([su])([1-9][0-9]?),(-?1?[0-9]{1,2}) *->")
_RADIXES = {"decimal": 10, "hexadecimal": 16, "binary": 2, "十进制": 10, "十六进制": 16, "二进制": 2}
_CHINESE_LABELS = {"分子": "Numerator", "分母": "Denominator", "SOS 矩阵": "SOS Matrix", "定标值": "Scale Values"}
_UNLABELLED = r"^[ \t]*(?:%.*|[-=]{3,}[ \t]*$|(?:Section|Stage) #?\d+:?[ \t]*$)"


def fixed_formats(text: str) -> dict[str, tuple[bool, int, int]]:
    """Whether signed, the width and the binary point, from header lines such as `Numerator : s16,15 -> [-1 1)`."""
    formats: dict[str, tuple[bool, int, int]] = {}
    for name, sign, bits, frac in _FIXED.findall(text):
        stated = (sign == "s", int(bits), int(frac))
        if formats.setdefault(name, stated) != stated:
            raise InputError(f"it states two formats for its {name}", remedy="Export each filter to a file of its own.")
    return formats


def read_fcf(text: str, options: Options) -> Contents:
    text = text.replace("：", ":")
    stated = re.search(rf"^%[^:\n]*: *({'|'.join(_RADIXES)}) *$", text, re.IGNORECASE | re.MULTILINE)
    formats, blocks = fixed_formats(text), _blocks(text)
    if not formats.get("Numerator") and re.search(r"^% *Arithmetic *: *fixed", text, re.MULTILINE):
        raise InputError("it is in fixed point, but states no format for a Numerator", remedy="Export it in doubles.")
    radix = options.radix or (_RADIXES.get(stated[1].lower()) if stated else None) or _unstated_radix(blocks)
    contents = Contents("a MATLAB .fcf file", used=WORD_KEYS)
    if re.search(r"^[ \t]*Section #?\d", text, re.MULTILINE):
        blocks = _gathered(blocks)
    for label, rows in blocks:
        if label.lower().startswith("sos"):
            if any(len(row) != 6 for row in rows):
                raise InputError(f"a row of its {label} has not 6 numbers", remedy="Export the file again.")
            for name, part in (("Numerator", slice(3)), ("Denominator", slice(3, 6))):
                contents.add(name, _array([row[part] for row in rows], radix, options, formats.get(name), real=True))
        else:
            name = "Scale Values" if label in ("Gain", "Output Gain") else label
            real = name != "Numerator" or any(other == "Denominator" for other, _ in blocks)
            contents.add(name, _array(rows, radix, options, formats.get(name), real=real))
    _check_counts(text, contents)
    return contents


def _blocks(text: str) -> list[tuple[str, list[list[Word]]]]:
    blocks: list[tuple[str, list[list[Word]]]] = []
    for number, line in enumerate(joined_complex(blanked(text, _UNLABELLED)).split("\n"), 1):
        label, colon, rest = line.rpartition(":")
        if colon:
            label = " ".join(label.split()).removeprefix("Quantized ")
            blocks.append((_CHINESE_LABELS.get(label, label), []))
        if words := words_in(rest, number):
            if not blocks:
                raise words[0].fault("stands under no label", "Put a line such as `Numerator:` above the numbers.")
            blocks[-1][1].append(words)
    for label, rows in blocks:
        if not rows:
            raise InputError(f"nothing follows its label {label[:40]!r}", remedy="Export the file again.")
    return [block for block in blocks if not block[0].startswith("Reference ")]


def _gathered(blocks: list[tuple[str, list[list[Word]]]]) -> list[tuple[str, list[list[Word]]]]:
    """Older releases write section by section; each becomes a row."""
    gathered: dict[str, list[list[Word]]] = {}
    for label, rows in blocks:
        gathered.setdefault(label.removeprefix("Output "), []).append([word for row in rows for word in row])
    return list(gathered.items())


def _unstated_radix(blocks: list[tuple[str, list[list[Word]]]]) -> int:
    texts = [word.text for _, rows in blocks for row in rows for word in row]
    if texts and all(re.fullmatch(r"[0-9a-f]{16}", text) for text in texts):
        return 16
    if any(re.fullmatch(r"0[0-9a-f]+", text) for text in texts):
        raise InputError("it states no Coefficient Format", remedy=add_key("radix = 16", "radix = 2"))
    return 10


def _array(
    rows: list[list[Word]], radix: int, options: Options, fixed: tuple[bool, int, int] | None, *, real: bool
) -> Array:
    """Fixed-point taps stay integers with a binary point. With `real`, they are given as what they stand for."""
    words, width = [word for row in rows for word in row], len(rows[0])
    if any(len(row) != width for row in rows):
        raise rows[-1][0].fault("ends a block whose rows differ in length", "Export the file again.")
    signed, bits, frac = fixed or (True, None, None)
    if radix == 10:
        array = Array([[read_decimal(word) * 1.0 for word in words]])
        if frac is not None and not real:
            array = _on_grid(array, bits, frac)
    else:
        encoding = options.encoding or (("signed" if signed else "unsigned") if fixed else "float")
        array = replace(read_words(words, radix, replace(options, encoding=encoding), bits), frac=frac)
        if real and frac is not None:
            array = Array([[value * 2.0**-frac for value in array.flat]])
    flat = array.flat
    return replace(array, rows=[flat[start : start + width] for start in range(0, len(flat), width)])


def _on_grid(array: Array, bits: int | None, frac: int) -> Array:
    scaled = [complex(value) * 2.0**frac for value in array.flat]
    parts = [part for value in scaled for part in (value.real, value.imag)]
    if not all(math.isfinite(part) and abs(part - round(part)) < 1e-3 for part in parts):
        return replace(array, remark=f"reals, since they are not multiples of the 2^{-frac} that it states")
    whole = [complex(round(value.real), round(value.imag)) for value in scaled]
    return Array([[*whole]], bits, frac, f"{bits}-bit words", whole=True)


def _check_counts(text: str, contents: Contents) -> None:
    numerator = contents.arrays.get("Numerator")
    for key in ("Filter Length", "Number of Sections"):
        stated = re.findall(rf"^% *{key} *: *([0-9]{{1,9}}) *$", text, re.MULTILINE)
        if len(stated) == 1 and isinstance(numerator, Array):
            count = len(numerator.flat if key == "Filter Length" else numerator.rows)
            if count != int(stated[0]):
                raise InputError(f"its {key} is {stated[0]}, but it holds {count}", remedy="Export the file again.")
