"""Intel HEX records. Quartus addresses words, most significant byte first; other tools address bytes."""

import re
from dataclasses import dataclass, replace
from itertools import pairwise

from hdlgen.errors import InputError
from hdlgen.files.coefficients.contents import MOST_NUMBERS, Contents, Options, add_key, too_many_numbers
from hdlgen.files.coefficients.words import Word, read_words

SIGNATURE = r":[0-9a-f]{10,}[ \t]*$"

_DATA, _END, _SEGMENT, _LINEAR = 0, 1, 2, 4
_START_ADDRESSES = (3, 5)
_AGAIN = "Export the file again."


@dataclass(frozen=True)
class _Record:
    line: int
    address: int
    data: bytes


def read_intel_hex(text: str, options: Options) -> Contents:
    records = sorted(_records(text), key=lambda record: record.address)
    if not records:
        raise InputError("it holds no data records", remedy=_AGAIN)
    size, order = _word_layout(records, options)
    data = b"".join(record.data for record in records)
    if len(data) > MOST_NUMBERS * size:
        raise too_many_numbers()
    if len(data) % size:
        raise InputError(f"its {len(data)} bytes are not whole words of {size}", remedy="Check `bits`.")
    lines = [record.line for record in records for _ in record.data]
    step = -1 if order == "little" else 1
    words = [Word(lines[at], data[at : at + size][::step].hex()) for at in range(0, len(data), size)]
    # Any of a byte's eight bits may be the sign, where a hex digit leaves only four in doubt.
    likely = options.likely_bits if -(-(options.likely_bits or 0) // 8) == size else None
    array = read_words(words, 16, replace(options, bits=options.bits or likely))
    start = f" from address {records[0].address:#x}" * bool(records[0].address)
    return Contents(f"Intel HEX{start}", {"": array}, ("bits", "encoding", "byte_order"))


def _records(text: str) -> list[_Record]:
    records: list[_Record] = []
    base = 0
    lines = [Word(number, line.strip()) for number, line in enumerate(text.split("\n"), 1) if line.strip()]
    lines = [line for line in lines if not line.text.startswith(("//", "#", ";", "--"))]
    for line in lines:
        raw = bytes.fromhex(line.text[1:]) if re.fullmatch(r":(?:[0-9a-fA-F]{2}){5,260}", line.text) else b""
        if not raw or len(raw) != raw[0] + 5:
            raise line.fault("is not a whole Intel HEX record", _AGAIN)
        if sum(raw) % 256:
            raise line.fault("fails its checksum", _AGAIN)
        kind, data = raw[3], raw[4:-1]
        if kind == _END and line is lines[-1]:
            return records
        if kind == _DATA:
            records += [_Record(line.line, base + int.from_bytes(raw[1:3]), data)] * bool(data)
        elif kind in (_SEGMENT, _LINEAR) and len(data) == 2:
            base = int.from_bytes(data) << (4 if kind == _SEGMENT else 16)
        elif kind not in _START_ADDRESSES:
            raise line.fault("is a record that has no place there", _AGAIN)
    raise InputError("it has no end record, so it may be cut short", remedy=_AGAIN)


def _word_layout(records: list[_Record], options: Options) -> tuple[int, str]:
    """The bytes in a word, and their order."""
    first_step = records[1].address - records[0].address if len(records) > 1 else len(records[0].data)
    per_address = len(records[0].data) // max(first_step, 1)
    for before, after in pairwise(records):
        if (after.address - before.address) * per_address != len(before.data):
            remedy = "Give every address one word, with no gaps."
            raise InputError(f"line {after.line}: its address does not follow on from the one before", remedy=remedy)
    if per_address > 1 and records[0].address:
        raise InputError(f"its first word is at address {records[0].address}, not 0", remedy=_AGAIN)
    if per_address > 1:
        return per_address, options.byte_order or "big"
    if options.bits is None:
        remedy = add_key('bits = 16, byte_order = "little"')
        raise InputError("it addresses bytes, and does not say how many make a word", remedy=remedy)
    size = -(-options.bits // 8)
    if size > 1 and options.byte_order is None:
        remedy = add_key('byte_order = "little"', 'byte_order = "big"')
        raise InputError("it addresses bytes, and does not say which end of a word comes first", remedy=remedy)
    return size, options.byte_order or "big"
