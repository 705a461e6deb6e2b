"""Packed PDM: eight bits to a byte, the earliest highest, with any channels interleaved bit by bit."""

from collections.abc import Iterator
from pathlib import Path
from typing import BinaryIO

import numpy as np
from numpy.typing import NDArray

from hdlgen.chunks import CHUNK_ROWS, in_blocks
from hdlgen.files.recordings.base import FileFormat, Recording
from hdlgen.files.recordings.binary import read_spans


def _read(path: Path) -> Recording:
    size = path.stat().st_size

    def chunks() -> Iterator[NDArray[np.uint8]]:
        for data in read_spans(path, [range(size)], CHUNK_ROWS // 8):
            yield np.unpackbits(np.frombuffer(data, np.uint8))[:, None]

    return Recording(chunks, "bits", 8 * size)


def _write(recording: Recording, file: BinaryIO) -> None:
    for bits in in_blocks((rows.ravel() for rows in recording.chunks()), 8):
        silence = np.arange(-len(bits) % 8) % 2
        file.write(np.packbits(np.concatenate([bits, silence]).astype(np.uint8)).tobytes())


FORMAT = FileFormat(_read, _write, 1 / 8, "bits")
