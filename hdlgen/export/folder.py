"""Putting files in an output folder: all of them or none, and never at the cost of a user's own."""

import errno
import logging
import os
import shutil
import tempfile
from collections.abc import Collection, Iterator, Mapping
from contextlib import ExitStack, contextmanager, suppress
from itertools import count
from pathlib import Path

from hdlgen.errors import HdlgenError, InputError
from hdlgen.export.ledger import LEDGER, SIDE_LEDGER, digest, holds, ledger_bytes, read_json, read_ledger
from hdlgen.system import NO_ROOM, locked

_OTHER_FOLDER = "Choose another folder with -o."
_STAGING = ".hdlgen-staging-"
_log = logging.getLogger(__name__)


def check_writable(folder: Path) -> None:
    """Refuse a hopeless folder before any time goes on the design."""
    with _explained(folder):
        nearest = next(path for path in (folder, *folder.parents) if os.path.lexists(path))
        tempfile.TemporaryFile(dir=nearest).close()


@contextmanager
def reserved(folder: Path) -> Iterator[None]:
    """Keep every other hdlgen out of the folder, which is made if need be, and removed again if it stays empty."""
    with ExitStack() as stack:
        with _explained(folder):
            while not _reserve(folder, stack):
                stack.close()
        yield


def _reserve(folder: Path, stack: ExitStack) -> bool:
    """False if the one that we waited for has removed the folder."""
    missing = _missing([folder])
    stack.callback(_remove_empty, missing[:-1])
    folder.mkdir(parents=True, exist_ok=True)
    before = folder.stat()
    alone = stack.enter_context(locked(folder, lambda: _log.info("Waiting for another hdlgen to leave %s", folder)))
    if not (folder.exists() and os.path.samestat(before, folder.stat())):
        return False
    stack.callback(_remove_empty, missing[-1:])
    # Only `kill -9` or a power cut leaves one of these.
    for staging in folder.glob(f"{_STAGING}{'?' * 8}/") if alone else ():
        shutil.rmtree(staging, ignore_errors=True)
    return True


def install(folder: Path, files: Mapping[str, str | bytes], *, leave: Collection[str] = (), prune: bool = True) -> None:
    """Write `files`, but for those in `leave`. With `prune`, what we wrote before and do not write now goes."""
    contents, digests = _encoded(files)
    with reserved(folder), _explained(folder):
        ledger = read_ledger(folder)
        stale = [name for name in ledger if prune and name not in files and holds(folder / name, ledger[name])]
        written = {name: data for name, data in contents.items() if name not in leave}
        records = {LEDGER: ledger_bytes(digests if prune else ledger | digests)}
        _replace(folder, written, ledger, dict.fromkeys(stale) | records)


def install_beside(folder: Path, files: Mapping[str, str | bytes]) -> None:
    """Write files that are no part of any core in the folder: neither they nor it remove the other."""
    contents, digests = _encoded(files)
    with reserved(folder), _explained(folder):
        ledger, side = read_ledger(folder), read_ledger(folder, SIDE_LEDGER)
        records = {SIDE_LEDGER: ledger_bytes(side | digests)}
        # Earlier releases kept one ledger for both.
        if ledger.keys() & files.keys():
            records[LEDGER] = ledger_bytes({name: held for name, held in ledger.items() if name not in files})
        _replace(folder, contents, ledger | side, records)


def _encoded(files: Mapping[str, str | bytes]) -> tuple[dict[str, bytes], dict[str, str]]:
    """A path in a locale that is not UTF-8 may hold bytes that are no text."""
    contents = {
        name: data.encode(errors="backslashreplace") if isinstance(data, str) else data for name, data in files.items()
    }
    return contents, {name: digest(data) for name, data in contents.items()}


def _replace(
    folder: Path, contents: Mapping[str, bytes], ledger: Mapping[str, str], besides: Mapping[str, bytes | None]
) -> None:
    """A file that was edited is first copied to a free name."""
    edited = [name for name, data in contents.items() if _is_edited(folder, name, digest(data), ledger)]
    copies = {name: _free_name(folder, name) for name in edited}
    changes = {**{copy: (folder / name).read_bytes() for name, copy in copies.items()}, **contents, **besides}
    missing = _missing({(folder / name).parent for name in changes})
    try:
        for path in missing:
            path.mkdir(exist_ok=True)
        _apply(folder, changes)
    finally:
        _remove_empty(missing)
    for name, copy in copies.items():
        _log.warning("%s was not as hdlgen wrote it, and has been replaced. Your version is now %s.", name, copy)


def _is_edited(folder: Path, name: str, new_digest: str, ledger: Mapping[str, str]) -> bool:
    path = folder / name
    if not os.path.lexists(path) or holds(path, new_digest, ledger.get(name)):
        return False
    # A copy of an output folder often lacks the hidden ledger, but its manifest still shows whose it is.
    copied = not ledger and {"format", "top", "verilog"} <= read_json(folder / "manifest.json").keys()
    if path.is_file() and (name in ledger or copied):
        return True
    raise InputError(
        f"it holds a {name} that hdlgen did not write", source=str(folder), remedy=f"Move that away. {_OTHER_FOLDER}"
    )


def _free_name(folder: Path, name: str) -> str:
    names = (f"{name}.edited{number if number > 1 else ''}" for number in count(1))
    return next(free for free in names if not os.path.lexists(folder / free))


def _apply(folder: Path, changes: Mapping[str, bytes | None]) -> None:
    """Every byte is on the disk before the first rename, and the renames are undone if one fails. None deletes."""
    with tempfile.TemporaryDirectory(prefix=_STAGING, dir=folder, ignore_cleanup_errors=True) as staging:
        moves = [
            (folder / name, Path(staging, f"new{place}"), Path(staging, f"old{place}"), data)
            for place, (name, data) in enumerate(changes.items())
        ]
        for _, new, _, data in moves:
            new.write_bytes(data or b"")
        try:
            for path, new, old, data in moves:
                if os.path.lexists(path):
                    os.replace(path, old)
                if data is not None:
                    os.replace(new, path)
        except BaseException:
            for path, new, old, _ in moves:
                if os.path.lexists(old):
                    os.replace(old, path)
                elif not new.exists():
                    path.unlink()
            raise


def _missing(folders: Collection[Path]) -> list[Path]:
    """Each comes after its parent."""
    return sorted({path for folder in folders for path in (folder, *folder.parents) if not path.exists()})


def _remove_empty(folders: list[Path]) -> None:
    for path in reversed(folders):
        with suppress(OSError):
            path.rmdir()


@contextmanager
def _explained(folder: Path) -> Iterator[None]:
    try:
        yield
    except OSError as error:
        problem = f"nothing could be written there: {error.strerror or error}"
        if error.errno in (*NO_ROOM, errno.EIO):
            raise HdlgenError(problem, source=str(folder), remedy=f"Free some space. {_OTHER_FOLDER}") from error
        raise InputError(problem, source=str(folder), remedy=_OTHER_FOLDER) from error
