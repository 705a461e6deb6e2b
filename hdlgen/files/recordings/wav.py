"""WAV files, and past 4 GiB their RF64 form.

libsndfile reads them. They are written here, since the type of their samples is known only at the end.
"""

import logging
import os
import re
import struct
from collections.abc import Iterator
from contextlib import contextmanager
from functools import partial
from pathlib import Path
from typing import Any, BinaryIO

from hdlgen.errors import InputError
from hdlgen.files.recordings.base import FileFormat, Recording, rows_at_once
from hdlgen.files.recordings.binary import Encoding, Fractions, write_exact

_HIGHEST_RATE = 2**31 - 1
_UNKNOWN_SIZE = 2**32 - 1
_LARGEST_RIFF = _UNKNOWN_SIZE - 1
_MOST_CHUNKS = 1000
_ENCODINGS = (Encoding("i", 16), Encoding("i", 24), Encoding("i", 32), Encoding("f", 32), Encoding("f", 64))
_SAVE_AGAIN = "Save it again as PCM or floating-point WAV."
_log = logging.getLogger(__name__)


def _read(path: Path) -> Recording:
    with _opened(path) as sound:
        length, channels, rate = sound.frames, sound.channels, sound.samplerate
    if length and (fault := _size_fault(path)):
        _log.warning("%s %s. %s instants are read.", path, fault, f"{length:,}")

    def chunks() -> Iterator[Fractions]:
        with _opened(path) as sound:
            # libsndfile hands these over unconverted, which is quicker.
            as_words = sound.subtype == "PCM_16"
            for first in range(0, length, most := rows_at_once(channels)):
                rows = sound.read(min(most, length - first), "int16" if as_words else "float64", always_2d=True)
                if len(rows) < min(most, length - first):
                    raise InputError(f"it ends after {first + len(rows):,} of {length:,} instants", remedy=_SAVE_AGAIN)
                yield rows * 2.0**-15 if as_words else rows

    return Recording(chunks, "full_scale", length, channels, rate=rate, may_interleave=False)


@contextmanager
def _opened(path: Path) -> Iterator[Any]:
    import soundfile

    with path.open("rb") as file:
        try:
            # libsndfile closes the descriptor of a file that it refuses, even if told not to.
            with soundfile.SoundFile(os.dup(file.fileno())) as sound:
                yield sound
        except soundfile.LibsndfileError as error:
            raise InputError(f"it is not a readable WAV file: {error.error_string}", remedy=_SAVE_AGAIN) from None


def _size_fault(path: Path) -> str:
    """Whether the header's count of the samples is false, which libsndfile passes over in silence."""
    size, long_size, after_data = path.stat().st_size, None, False
    with path.open("rb") as file:
        if file.read(4) not in (b"RIFF", b"RF64"):
            return ""
        at = 12
        for _ in range(_MOST_CHUNKS):
            file.seek(at)
            head = file.read(24)
            name, stated = head[:4], int.from_bytes(head[4:8], "little")
            if name == b"ds64":
                long_size = int.from_bytes(head[16:], "little")
            if name == b"data" and long_size is not None:
                stated = long_size
            if after_data and head and (at + 8 + stated > size or not re.fullmatch(rb"[ -~]{4}", name)):
                return f"has {size - at:,} more bytes than its header accounts for"
            if name == b"data" and at + 8 + stated > size and stated != _UNKNOWN_SIZE:
                return f"is cut short: its header promises {at + 8 + stated - size:,} more bytes"
            if not head:
                break
            after_data |= name == b"data"
            at += 8 + stated + stated % 2
    return ""


def _write(recording: Recording, file: BinaryIO) -> None:
    rate = min(max(round(recording.rate or 1), 1), _HIGHEST_RATE)
    write_exact(file, recording.chunks(), _ENCODINGS, partial(_header, recording.width, rate))
    file.write(bytes(file.tell() % 2))


def _header(channels: int, rate: int, encoding: Encoding, count: int) -> bytes:
    floats, size, row = encoding.kind == "f", count * encoding.size, channels * encoding.size
    form = (3 if floats else 1, channels, rate, min(rate * row, _UNKNOWN_SIZE), row, encoding.bits)
    chunks = struct.pack("<4sIHHIIHH", b"fmt ", 16, *form)
    chunks += struct.pack("<4sII", b"fact", 4, min(count // channels, _UNKNOWN_SIZE)) * floats
    total = 4 + len(chunks) + 8 + size + size % 2
    if total <= _LARGEST_RIFF:
        return struct.pack("<4sI4s", b"RIFF", total, b"WAVE") + chunks + struct.pack("<4sI", b"data", size)
    sizes = struct.pack("<4sIQQQI", b"ds64", 28, total + 36, size, count // channels, 0)
    unknown = struct.pack("<I", _UNKNOWN_SIZE)
    return b"RF64" + unknown + b"WAVE" + sizes + chunks + b"data" + unknown


FORMAT = FileFormat(_read, _write, 2, "full_scale", whole_hertz=True)
