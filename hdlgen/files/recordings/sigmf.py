"""SigMF recordings: a .sigmf-meta beside a .sigmf-data, or both in a .sigmf archive.

The sigmf package is not used for them: it rounds every sample to single precision, and copies a whole recording
to archive it.
"""

import hashlib
import io
import tarfile
from collections.abc import Iterator
from functools import partial
from itertools import islice
from pathlib import Path
from typing import BinaryIO

from hdlgen.chunks import Progress
from hdlgen.errors import InputError
from hdlgen.files.recordings import sigmf_meta
from hdlgen.files.recordings.base import FileFormat, Losses, Recording
from hdlgen.files.recordings.binary import (
    Encoding,
    Fractions,
    Header,
    no_header,
    read_fractions,
    read_spans,
    whole_rows,
    write_exact,
    write_rounded,
)
from hdlgen.files.recordings.raw import Datatype

META, DATA, ARCHIVE = ".sigmf-meta", ".sigmf-data", ".sigmf"
_ENCODINGS = (Encoding("i", 16), Encoding("f", 32), Encoding("i", 32), Encoding("f", 64))
_MOST_META_BYTES = 16 << 20
_MOST_MEMBERS = 1000
_BYTES_AT_ONCE = 1 << 20


def format_for(ending: str, datatype: Datatype | None = None) -> FileFormat:
    """With no `datatype`, it is written in the narrowest one that is exact."""
    size, is_complex = (datatype.encoding.size, datatype.complex) if datatype else (_ENCODINGS[0].size, None)
    if ending == ARCHIVE:
        return FileFormat(_read_archive, partial(_write_archive, datatype), size, "full_scale", is_complex)
    return FileFormat(_read_pair, partial(_write_pair, datatype), size, "full_scale", is_complex, files=_pair)


def _pair(path: Path) -> tuple[Path, Path]:
    """The data's file and the metadata's."""
    data, meta = (
        path if path.suffix.lower() == ending else path.with_suffix(ending.upper() if path.suffix.isupper() else ending)
        for ending in (DATA, META)
    )
    return data, meta


def _read_pair(path: Path) -> Recording:
    data, meta = _pair(path)
    if not meta.is_file():
        remedy = "Put it there, or give the samples' type, as in --in-format cf32."
        raise InputError(f"there is no {meta.name} beside it", remedy=remedy)
    metadata = _metadata(meta, range(meta.stat().st_size))
    data = meta.parent / metadata.dataset if metadata.dataset else data
    if not data.is_file():
        raise InputError(f"there is no {data.name} beside it", remedy="Put the samples' file there.")
    return _recording(metadata, data, range(data.stat().st_size), (data, meta))


class _SmallReads(io.BufferedReader):
    """tarfile would set aside as much memory as a damaged header names."""

    def read(self, size: int | None = -1) -> bytes:
        return super().read(size if size is not None and 0 <= size < _BYTES_AT_ONCE else _BYTES_AT_ONCE)


def _read_archive(path: Path) -> Recording:
    members = _members(path)
    metas = [name for name in members if name.endswith(META) and not Path(name).name.startswith("._")]
    if len(metas) != 1:
        problem = f"it holds {len(metas)} recordings" if metas else f"it holds no {META} file, or is cut short"
        raise InputError(problem, remedy=f"Unpack it with tar, and name one {META} file.")
    metadata = _metadata(path, members[metas[0]])
    folder, slash, _ = metas[0].rpartition("/")
    name = folder + slash + metadata.dataset if metadata.dataset else metas[0].removesuffix(META) + DATA
    if name not in members:
        raise InputError(f"it holds no {name[:200]}", remedy="Get a whole copy.")
    return _recording(metadata, path, members[name], ())


def _members(path: Path) -> dict[str, range]:
    """Where each plain file lies. Nothing is unpacked."""
    size = path.stat().st_size
    try:
        with _SmallReads(io.FileIO(path)) as file, tarfile.open(fileobj=file, mode="r:") as archive:
            files = [each for each in islice(archive, _MOST_MEMBERS) if each.isfile() and not each.issparse()]
            if any(not 0 <= each.size <= size - each.offset_data for each in files):
                raise tarfile.ReadError
    except (tarfile.TarError, ValueError, OverflowError, IndexError, RecursionError):
        remedy = f"Get a whole copy. If it is compressed, unpack it and name its {META} file."
        raise InputError("it is not a whole tar archive", remedy=remedy) from None
    return {each.name: range(each.offset_data, each.offset_data + each.size) for each in files}


def _metadata(path: Path, span: range) -> sigmf_meta.Metadata:
    if len(span) > _MOST_META_BYTES:
        problem = f"its metadata is over the limit of {_MOST_META_BYTES >> 20} MiB"
        raise InputError(problem, remedy="Remove its annotations.")
    return sigmf_meta.parse(b"".join(read_spans(path, [span], _BYTES_AT_ONCE)))


def _recording(metadata: sigmf_meta.Metadata, path: Path, data: range, files: tuple[Path, ...]) -> Recording:
    datatype = metadata.datatype
    width = metadata.channels * datatype.parts
    row_bytes = width * datatype.encoding.size
    spans = _spans(metadata, data, row_bytes)
    spans[-1] = whole_rows(path, spans[-1], row_bytes)
    length = sum(map(len, spans)) // row_bytes
    if length and metadata.captures and metadata.captures[-1].start > length:
        problem = f"one starts at sample {metadata.captures[-1].start:,}, and the data has {length:,}"
        raise InputError(problem, key="captures", remedy="Get a whole copy of the data, or remove that capture.")
    if length and metadata.sha512 and metadata.sha512.lower() != _sha512(path, data):
        remedy = "Get a whole copy of the data; or if you changed it, remove this key."
        raise InputError("the data has another checksum", key="core:sha512", remedy=remedy)

    def chunks() -> Iterator[Fractions]:
        return read_fractions(path, spans, datatype.encoding, width)

    facts = (metadata.channels, datatype.complex, metadata.rate, metadata.captures)
    return Recording(chunks, "full_scale", length, *facts, may_interleave=False, files=files)


def _spans(metadata: sigmf_meta.Metadata, data: range, row_bytes: int) -> list[range]:
    """The bytes that are samples: a file in another format may have others before each capture, and at its end."""
    spans, at, instant = [], data.start, 0
    for start, size in metadata.headers:
        spans.append(range(at, at + (start - instant) * row_bytes))
        at, instant = spans[-1].stop + size, start
    if at > data.stop - metadata.trailing_bytes:
        key = "core:header_bytes" if metadata.headers else "core:trailing_bytes"
        raise InputError("the data is shorter than that", key=key, remedy="Get a whole copy of the data.")
    return [*spans, range(at, data.stop - metadata.trailing_bytes)]


def _sha512(path: Path, span: range) -> str:
    digest = hashlib.sha512()
    progress = Progress(f"Working out the checksum of {path.name}", len(span))
    for data in read_spans(path, [span], _BYTES_AT_ONCE):
        digest.update(data)
        progress.advance(len(data))
    return digest.hexdigest()


def _write_pair(datatype: Datatype | None, recording: Recording, data: BinaryIO, meta: BinaryIO) -> Losses:
    datatype, losses = _write_data(datatype, recording, data, no_header)
    meta.write(sigmf_meta.describe(recording, datatype, _sha512(Path(data.name), range(data.tell()))))
    return losses


def _write_archive(datatype: Datatype | None, recording: Recording, file: BinaryIO) -> Losses:
    stem, size = Path(file.name).stem, 0

    def data_header(encoding: Encoding, count: int) -> bytes:
        nonlocal size
        size = count * encoding.size
        return _tar_header(f"{stem}/{stem}{DATA}", size)

    datatype, losses = _write_data(datatype, recording, file, data_header)
    meta = sigmf_meta.describe(recording, datatype, _sha512(Path(file.name), range(file.tell() - size, file.tell())))
    file.write(bytes(-size % tarfile.BLOCKSIZE) + _tar_header(f"{stem}/{stem}{META}", len(meta)) + meta)
    file.write(bytes(-len(meta) % tarfile.BLOCKSIZE + 2 * tarfile.BLOCKSIZE))
    return losses


def _tar_header(name: str, size: int) -> bytes:
    member = tarfile.TarInfo(name)
    member.size = size
    return member.tobuf(tarfile.PAX_FORMAT)


def _write_data(
    datatype: Datatype | None, recording: Recording, file: BinaryIO, header: Header
) -> tuple[Datatype, Losses]:
    if datatype:
        losses = write_rounded(file, recording, datatype.encoding, header)
    else:
        encoding = write_exact(file, recording.chunks(), _ENCODINGS, header)
        datatype, losses = Datatype(encoding, recording.complex), Losses()
    file.flush()
    return datatype, losses
