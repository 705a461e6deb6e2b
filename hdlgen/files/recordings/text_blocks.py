"""A text file of any size, a block at a time."""

import codecs
import io
from collections.abc import Iterator
from pathlib import Path

from hdlgen.chunks import Progress
from hdlgen.files.text import tidied, wide_encoding

BLOCK_CHARACTERS = 1 << 18
_AS_CODE_PAGE = "hdlgen_cp1252"


def _as_code_page(error: UnicodeError) -> tuple[str, int]:
    """Code pages differ only outside ASCII, where no digit lies. Damaged UTF-16 gives a NUL, which is refused."""
    assert isinstance(error, UnicodeDecodeError)
    foreign = error.object[error.start : error.end].decode("cp1252", errors="replace")
    return foreign if error.encoding == "utf-8" else "\0", error.end


codecs.register_error(_AS_CODE_PAGE, _as_code_page)


def text_blocks(path: Path, progress: Progress | None = None) -> Iterator[str]:
    """Each ends with a line's end; or, within a line that is longer than a block, just before a separator."""
    with path.open("rb") as file:
        encoding = wide_encoding(file.read(BLOCK_CHARACTERS)) or "utf-8"
        file.seek(0)
        text, rest, read = io.TextIOWrapper(file, encoding, _AS_CODE_PAGE), "", 0
        while more := text.read(BLOCK_CHARACTERS):
            block, rest = _cut(rest + tidied(more).replace("−", "-"))
            if progress:
                progress.advance(file.tell() - read)
                read = file.tell()
            yield block
    yield rest + "\n"


def _cut(text: str) -> tuple[str, str]:
    """What can be read now, and what must wait for more."""
    if "\n" in text or len(text) < BLOCK_CHARACTERS:
        end = text.rfind("\n") + 1
        return text[:end], text[end:]
    if "#" in text:
        return text[: text.index("#")], "#"
    end = next((text.rindex(mark) for mark in ";, \t" if mark in text[1:]), len(text))
    return text[:end], text[end:]
