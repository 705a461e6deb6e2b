"""Files that are slow to make, kept between runs. A cache that is full, read-only or damaged costs only time."""

import os
import shutil
import uuid
import zlib
from contextlib import suppress
from pathlib import Path

_CHECKSUM = ".crc"
_DRAFT = "draft-"


def is_sound(path: Path) -> bool:
    """Whether it is there, just as `keep` left it."""
    try:
        return _checksum_file(path).read_bytes() == _checksum(path)
    except OSError:
        return False


def fetch(path: Path, copy: Path) -> bool:
    """The copy is what is checked, since another build may replace the original at any time."""
    try:
        shutil.copyfile(path, copy)
        return _checksum_file(path).read_bytes() == _checksum(copy)
    except OSError:
        return False


def keep(made: Path, path: Path) -> bool:
    """A copy is made under a name of its own and then renamed, so that no build sees half a file."""
    draft = path.with_name(f"{_DRAFT}{uuid.uuid4().hex}")
    try:
        path.parent.mkdir(parents=True, exist_ok=True)
        shutil.copy(made, draft)
        draft.replace(path)
        _checksum_file(path).write_bytes(_checksum(made))
    except OSError:
        return False
    finally:
        with suppress(OSError):
            draft.unlink()
    return True


def prune(folder: Path, most: int) -> None:
    """Another build may be pruning too, and losing that race does no harm."""
    with suppress(OSError):
        for old in sorted(folder.iterdir(), key=os.path.getmtime)[: -2 * most]:
            old.unlink()


def drop_drafts(folder: Path) -> None:
    """Those that killed builds left. Only for the holder of the folder's lock."""
    with suppress(OSError):
        for draft in folder.glob(f"{_DRAFT}{'?' * 32}"):
            draft.unlink()


def _checksum_file(path: Path) -> Path:
    return path.with_name(path.name + _CHECKSUM)


def _checksum(path: Path) -> bytes:
    checksum = 0
    with path.open("rb") as file:
        while block := file.read(1 << 20):
            checksum = zlib.crc32(block, checksum)
    return b"%08x" % checksum
