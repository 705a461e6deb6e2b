"""The one place where a user's file becomes text."""

import codecs
import difflib
import os
from pathlib import Path

from hdlgen.errors import InputError

# UTF-32's little-endian mark begins with UTF-16's, so it is tried first.
_MARKS = (
    (codecs.BOM_UTF32_LE, "utf-32"),
    (codecs.BOM_UTF32_BE, "utf-32"),
    (codecs.BOM_UTF16_LE, "utf-16"),
    (codecs.BOM_UTF16_BE, "utf-16"),
)
_INVISIBLE = dict.fromkeys(map(ord, "\ufeff\u200b\u200e\u200f\u2060"))


def read_text(path: Path, most_bytes: int) -> str:
    """The file's text, with "\\n" ending every line. Faults do not name the file; the caller does."""
    return decode(read_bytes(path, most_bytes))


def read_bytes(path: Path, most_bytes: int) -> bytes:
    try:
        with path.open("rb") as file:
            data = file.read(most_bytes + 1)
    except FileNotFoundError:
        raise InputError("there is no such file", remedy=_look_alike(path)) from None
    except OSError as error:
        problem = "it is a folder" if os.path.isdir(path) else f"it cannot be read: {error.strerror}"
        raise InputError(problem, remedy="Name a file that you can read.") from None
    except ValueError:
        raise InputError("no file can have this name", remedy="Check the path.") from None
    if len(data) > most_bytes:
        raise InputError(f"it is over the limit of {most_bytes >> 20} MiB", remedy="Check that it is the right file.")
    return data


def decode(data: bytes) -> str:
    encoding = wide_encoding(data)
    try:
        text = data.decode(encoding or "utf-8")
    except UnicodeDecodeError:
        # Code pages differ only outside ASCII, where no key and no digit lies.
        text = "\0" if encoding else data.decode("cp1252", errors="replace")
    return tidied(text)


def tidied(text: str) -> str:
    """Without invisible marks, and with "\\n" ending every line."""
    if "\0" in text:
        raise InputError("it is not a text file", remedy="Save it as plain text, in UTF-8.")
    return text.translate(_INVISIBLE).replace("\r\n", "\n").replace("\r", "\n").removesuffix("\x1a")


def wide_encoding(data: bytes) -> str | None:
    for mark, encoding in _MARKS:
        if data.startswith(mark):
            return encoding
    for encoding, high_bytes in (("utf-16-le", data[1::2]), ("utf-16-be", data[::2])):
        if high_bytes.count(0) > 0.8 * len(high_bytes):
            return encoding
    return None


def _look_alike(path: Path) -> str:
    try:
        close = difflib.get_close_matches(path.name, sorted(os.listdir(path.parent)), n=1, cutoff=0.7)
    except OSError:
        close = []
    return f"Did you mean {close[0]}?" if close else "Check the path."
