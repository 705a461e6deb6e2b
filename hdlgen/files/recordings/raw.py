"""Samples with no header, as radios record them. Their types are those of SigMF."""

import re
from dataclasses import dataclass
from functools import partial
from pathlib import Path
from typing import BinaryIO

from hdlgen.errors import InputError
from hdlgen.files.recordings.base import FileFormat, Losses, Recording
from hdlgen.files.recordings.binary import Encoding, read_fractions, whole_rows, write_rounded

_ALIASES = {"sc8": "cs8", "sc16": "cs16", "sc32": "cs32", "fc32": "cf32", "fc64": "cf64", "cfile": "cf32"}
_NAME = re.compile(r"([cr]?)(?:([siu])(8|16|32)|(f)(32|64))(?:_([lb])e)?")
_SIGNATURES = {".wav": rb"(RIFF|RF64)....WAVE", ".npy": rb"\x93NUMPY"}


@dataclass(frozen=True)
class Datatype:
    encoding: Encoding
    complex: bool

    @classmethod
    def named(cls, name: str) -> "Datatype | None":
        """As SigMF or a file's ending has it. Little-endian unless it says otherwise."""
        match = _NAME.fullmatch(_ALIASES.get(name, name))
        if not match:
            return None
        kind, bits = (match[2] or match[4]).replace("s", "i"), int(match[3] or match[5])
        return cls(Encoding(kind, bits, ">" if match[6] == "b" else "<"), match[1] == "c")

    @property
    def name(self) -> str:
        """SigMF's."""
        order = "" if self.encoding.size == 1 else "_be" if self.encoding.order == ">" else "_le"
        return f"{'c' if self.complex else 'r'}{self.encoding.kind}{self.encoding.bits}{order}"

    @property
    def parts(self) -> int:
        return 1 + self.complex


def format_for(datatype: Datatype) -> FileFormat:
    read, write = partial(_read, datatype), partial(_write, datatype)
    return FileFormat(read, write, datatype.encoding.size, "full_scale", datatype.complex)


def _read(datatype: Datatype, path: Path) -> Recording:
    with path.open("rb") as file:
        head = file.read(12)
    for ending, signature in _SIGNATURES.items():
        if re.match(signature, head, re.DOTALL):
            raise InputError(f"it is a {ending} file, not bare samples", remedy=f"Give --in-format {ending[1:]}.")
    sample_bytes = datatype.parts * datatype.encoding.size
    span = whole_rows(path, range(path.stat().st_size), sample_bytes)
    chunks = partial(read_fractions, path, [span], datatype.encoding, datatype.parts)
    return Recording(chunks, "full_scale", len(span) // sample_bytes, complex=datatype.complex)


def _write(datatype: Datatype, recording: Recording, file: BinaryIO) -> Losses:
    return write_rounded(file, recording, datatype.encoding)
