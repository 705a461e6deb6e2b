"""Recordings in and out, in chunks. A format is one module here and one line in `_FORMATS`."""

import shutil
from collections.abc import Iterator
from contextlib import contextmanager
from dataclasses import dataclass, replace
from pathlib import Path
from typing import Any

from numpy.typing import NDArray

from hdlgen.errors import HdlgenError, InputError, located
from hdlgen.files.drafts import drafts_for, real
from hdlgen.files.recordings import npy, pdm, raw, sigmf, table, wav
from hdlgen.files.recordings.base import Capture, FileFormat, Losses, Recording

__all__ = ["Capture", "FileFormat", "Losses", "Recording", "RecordingFile"]

_SIGMF = (sigmf.META, sigmf.DATA, sigmf.ARCHIVE)
_FORMATS = {
    ".wav": wav.FORMAT,
    ".rf64": wav.FORMAT,
    ".npy": npy.FORMAT,
    ".csv": table.CSV,
    ".txt": table.TEXT,
    ".pdm": pdm.FORMAT,
    ".bin": pdm.FORMAT,
    **{ending: sigmf.format_for(ending) for ending in _SIGMF},
}
_USUAL = "wav, sigmf-meta, sigmf, cu8, cs8, cs16, cf32, s16, f32, npy, csv, txt or pdm"


@dataclass(frozen=True)
class RecordingFile:
    """Every fault that its methods raise names the file."""

    path: Path
    format: FileFormat

    @classmethod
    def source(cls, path: Path, name: str | None = None) -> "RecordingFile":
        """`name` is a format's, in place of the one that the ending tells."""
        if name and path.suffix.lower() in (sigmf.META, sigmf.ARCHIVE) and raw.Datatype.named(_plain(name)):
            remedy = f"Remove it, or name the {sigmf.DATA} file."
            raise InputError("SigMF states its own type", source=str(path), key="--in-format", remedy=remedy)
        return cls(path, _format_of(path, name, "--in-format"))

    @classmethod
    def destination(cls, path: Path, name: str | None = None) -> "RecordingFile":
        """For SigMF, `name` may be the samples' type. A hopeless place is refused before any time goes on the run."""
        datatype, ending = raw.Datatype.named(_plain(name or "")), path.suffix.lower()
        typed = datatype and ending in _SIGMF
        file = cls(path, sigmf.format_for(ending, datatype) if typed else _format_of(path, name, "--out-format"))
        try:
            for each in (path, *file.paths) if path.name else (path,):
                if each.exists() and not each.is_file():
                    raise InputError("it is not a file", source=str(each), remedy="Choose another name.")
            with drafts_for(file.paths, keep=False):
                return file
        except OSError as error:
            remedy = "Choose a folder that exists and that you can write in."
            raise InputError(f"it cannot be made: {error.strerror}", source=str(path), remedy=remedy) from None

    @property
    def paths(self) -> tuple[Path, ...]:
        return self.format.files(self.path)

    def read(self) -> Recording:
        path = self.path
        with self._reading():
            if not path.is_file():
                problem = "it is not a file" if path.exists() else "there is no such file"
                raise InputError(problem, remedy="Check the path.")
            recording = self.format.read(path)
            if not recording.length * recording.columns:
                raise InputError("it holds no samples", remedy="Check that it is the right file.")

        def chunks() -> Iterator[NDArray[Any]]:
            with self._reading():
                yield from recording.chunks()

        return replace(recording, chunks=chunks, files=recording.files or (path,))

    def write(self, recording: Recording) -> Losses:
        """The files appear whole, or stay as they were."""
        source, needed = str(self.path), int(recording.length * recording.width * self.format.least_bytes)
        try:
            disk = shutil.disk_usage(real(self.paths[0]).parent)
            # Some file systems state no sizes at all.
            if disk.total and needed > disk.free:
                problem = f"it needs at least {needed:,} bytes, and {disk.free:,} are free"
                raise HdlgenError(problem, source=source, remedy="Free some space, or choose another disk.")
            with drafts_for(self.paths) as files:
                return self.format.write(recording, *files) or Losses()
        except OSError as error:
            remedy = "Check the free space and the permissions."
            raise HdlgenError(f"it could not be written: {error.strerror}", source=source, remedy=remedy) from None

    @contextmanager
    def _reading(self) -> Iterator[None]:
        with located(source=str(self.path)):
            try:
                yield
            except OSError as error:
                remedy = "Name a file that you can read."
                raise InputError(f"it cannot be read: {error.strerror}", remedy=remedy) from None


def _plain(name: str) -> str:
    return name.lower().removeprefix(".")


def _format_of(path: Path, name: str | None, option: str) -> FileFormat:
    ending = _plain(path.suffix if name is None else name)
    if f".{ending}" in _FORMATS:
        return _FORMATS[f".{ending}"]
    if datatype := raw.Datatype.named(ending):
        return raw.format_for(datatype)
    if name is not None:
        raise InputError(f"{name!r} is not a known format", key=option, remedy=f"Give one such as {_USUAL}.")
    remedy = f"End it in, or give {option} with, one such as {_USUAL}."
    raise InputError("its name does not tell a known kind of recording", source=str(path), remedy=remedy)
