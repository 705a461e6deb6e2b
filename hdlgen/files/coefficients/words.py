"""From words in any radix to numbers. Bit patterns hide their sign, so their width must be known or plain to see."""

import math
import re
import struct
from collections.abc import Sequence
from dataclasses import dataclass
from itertools import pairwise

from hdlgen.errors import InputError
from hdlgen.files.coefficients.contents import Array, Options, add_key, is_usable
from hdlgen.files.numbers import LONGEST_NUMBER, Number, parse_number

WORD_KEYS = ("bits", "radix", "encoding")
RADIX_NAMES = {2: "binary", 8: "octal", 10: "decimal", 16: "hex"}
PREFIXED = re.compile(r"[+-]?(?:0x[0-9a-f][0-9a-f_]*|0b[01][01_]*|[0-9]{0,4}'s?[bodh][0-9a-f][0-9a-f_]*)", re.I | re.A)

_LITERAL = re.compile(r"([+-]?)(?:([0-9]{0,4})'s?([bodh])|0(x))?([0-9a-f][0-9a-f_]*)", re.IGNORECASE | re.ASCII)
_LETTERS = {"b": 2, "o": 8, "d": 10, "h": 16, "x": 16}
_FLOATS = {16: ">e", 32: ">f", 64: ">d"}
_SIGNED_OR_NOT = add_key('encoding = "signed"', 'encoding = "unsigned"')


@dataclass(frozen=True)
class Word:
    line: int
    text: str

    def fault(self, problem: str, remedy: str) -> InputError:
        return InputError(f"line {self.line}: {self.text[:40]!r} {problem}", remedy=remedy)


@dataclass(frozen=True)
class _Integer:
    """`room` is the bits that its digits can hold, and 0 for a decimal. `size` is a Verilog literal's own width."""

    word: Word
    value: int
    radix: int
    room: int
    size: int


def words_in(text: str, first_line: int = 1) -> list[Word]:
    lines = enumerate(text.split("\n"), first_line)
    return [Word(number, cell) for number, line in lines for cell in re.findall(r"[^\s,]+", line)]


def read_words(
    words: Sequence[Word], radix: int, options: Options, stated: int | None = None, *, signed: bool = True
) -> Array:
    """`stated` is the file's own width. Without `signed`, the file calls its words unsigned, which few taps are."""
    if not words:
        raise InputError("it holds no coefficients", remedy="Check that it is the right file, and whole.")
    if radix == 10 and not all(_LITERAL.fullmatch(word.text) and _is_integer(word.text) for word in words):
        return Array([[read_decimal(word) for word in words]])
    integers = [_integer(word, radix) for word in words]
    sizes = {each.size for each in integers if each.size}
    stated = options.bits or stated or (sizes.pop() if len(sizes) == 1 else None)
    if len(sizes) > 1 and not stated:
        raise InputError("its words differ in width", remedy=add_key(f"bits = {max(sizes)}"))
    values, patterns = [each.value for each in integers], any(each.room or each.size for each in integers)
    if options.encoding == "float":
        return _floats(integers, stated or max(each.room for each in integers))
    if min(values) < 0:
        for each in integers if stated else ():
            if not -(1 << (stated or 1) - 1) <= each.value < 1 << (stated or 1) - 1:
                raise each.word.fault(f"does not fit {stated} bits", add_key(f"bits = {_needed(values) + 1}"))
        return Array([[*values]], stated, remark=f"{stated}-bit words" * bool(stated))
    if patterns and not options.encoding:
        _refuse_floats(values, stated or max(each.room for each in integers))
    bits = stated or _unstated_width(integers, options)
    return _at_width(integers, bits, stated, options.encoding or ("signed" if signed and patterns else None))


def read_decimal(word: Word) -> Number:
    number = parse_number(word.text)
    if number is None or not is_usable(number):
        hexadecimal = re.fullmatch(r"[0-9a-fA-F]+", word.text)
        raise word.fault("is not a finite decimal number", add_key("radix = 16") if hexadecimal else "Correct it.")
    return number


def _is_integer(text: str) -> bool:
    return bool(PREFIXED.fullmatch(text) or re.fullmatch(r"[+-]?[0-9]+", text))


def _integer(word: Word, radix: int) -> _Integer:
    text = word.text if radix == 16 else re.sub(r"^([+-]?)0[bB]", r"\1'b", word.text)
    literal = _LITERAL.fullmatch(text) if len(text) <= LONGEST_NUMBER else None
    if literal:
        sign, size, letter, prefix, digits = literal.groups()
        radix, digits = _LETTERS.get((letter or prefix or "").lower(), radix), digits.replace("_", "")
        if int(max(digits.lower()), 16) < radix and is_usable(int(digits, radix)):
            room = len(digits) * (radix.bit_length() - 1) * (radix != 10)
            return _Integer(word, int(sign + digits, radix), radix, room, int(size or 0))
    remedy = add_key("radix = 10") if parse_number(word.text) is not None else "Correct it, or give the right `radix`."
    raise word.fault(f"is not a word in {RADIX_NAMES[radix]}", remedy)


def _needed(values: Sequence[int]) -> int:
    return max(abs(value).bit_length() for value in values)


def _signed(value: int, bits: int) -> int:
    return value - (value >> bits - 1 << bits)


def refuse_wrapped(values: Sequence[int]) -> None:
    """Small negative taps, read at too great a width, leap to the top of a narrower one and back."""

    def roughness(taps: Sequence[int]) -> int:
        return sum(abs(after - before) for before, after in pairwise([0, *taps, 0]))

    bits = _needed(values)
    if bits >= 8 and min(values) >= 0 and 2 * roughness([_signed(value, bits) for value in values]) < roughness(values):
        problem = f"no word is negative, but they look like {bits}-bit two's complement"
        raise InputError(problem, remedy=add_key(f'bits = {bits}, encoding = "signed"', 'encoding = "unsigned"'))


def _unstated_width(integers: Sequence[_Integer], options: Options) -> int | None:
    """None where every width that the digits allow gives the same, positive, numbers."""
    values = [each.value for each in integers]
    longest = max(integers, key=lambda each: each.room)
    room, needed = longest.room, _needed(values)
    least = room - (longest.radix.bit_length() - 1) + 1
    if options.encoding == "unsigned":
        return None
    if not room and options.encoding:
        raise InputError("decimal words do not show their width", remedy=add_key(f"bits = {needed}"))
    if room and max(least, needed) <= (options.likely_bits or 0) <= room:
        return options.likely_bits
    if not room or needed < least:
        refuse_wrapped(values)
        return None
    even = all(each.room == room for each in integers if each.value)
    # A printf("%x") of a negative number fills its whole word, and leaves the small positive ones short.
    if needed == room and (even or (longest.radix == 16 and room >= 16 and max(values) >> room - 4 == 15)):
        return room
    top = max(integers, key=lambda each: each.value).word
    remedy = add_key(f"bits = {needed}", 'encoding = "unsigned"')
    raise top.fault(f"is negative in {needed} bits and positive in more, and the file states no width", remedy)


def _at_width(integers: Sequence[_Integer], bits: int | None, stated: int | None, encoding: str | None) -> Array:
    values: list[Number] = []
    for each in integers:
        value = each.value
        if bits and value >> bits:
            extended = each.room and value >> bits - 1 == (1 << each.room - bits + 1) - 1 and encoding == "signed"
            if not extended:
                raise each.word.fault(f"does not fit {bits} bits", add_key(f"bits = {value.bit_length()}"))
            value %= 1 << bits
        if bits and value >> bits - 1 and not encoding:
            raise each.word.fault(f"has its top bit set, so in {bits} bits it may be negative", _SIGNED_OR_NOT)
        values.append(_signed(value, bits) if bits and encoding == "signed" else value)
    radix = RADIX_NAMES[max(integers, key=lambda each: each.room).radix]
    if encoding == "unsigned" or not bits:
        return Array([values], stated and stated + 1, remark=f"{radix}, none negative")
    return Array([values], stated, remark=f"{radix}, {bits}-bit two's complement")


def _as_float(value: int, bits: int) -> float:
    number: float = struct.unpack(_FLOATS[bits], value.to_bytes(bits // 8))[0]
    return number


def _refuse_floats(values: Sequence[int], bits: int) -> None:
    """As integers these would all be over a third of full scale."""
    if bits in (32, 64) and _needed(values) <= bits:
        sizes = [abs(_as_float(value, bits)) for value in values if value % (1 << bits - 1)]
        if sizes and all(1e-30 < size < 1e10 for size in sizes) and max(sizes) > 1e-9:
            problem = f"its words could be integers, but look like {bits}-bit floating point"
            raise InputError(problem, remedy=add_key('encoding = "float"', 'encoding = "signed"'))


def _floats(integers: Sequence[_Integer], bits: int) -> Array:
    if bits not in _FLOATS:
        raise InputError("floating-point words have 16, 32 or 64 bits", remedy=add_key("bits = 32"))
    values: list[Number] = []
    for each in integers:
        if each.value >> bits or not math.isfinite(number := _as_float(each.value, bits)):
            raise each.word.fault(f"is not a finite {bits}-bit float", "Check `bits` and `encoding`.")
        values.append(number)
    return Array([values], remark=f"{bits}-bit floating point")
