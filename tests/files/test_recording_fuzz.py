"""Damaged recordings are read as another reader reads them, or told of, or refused by name; in little memory."""

import json
import logging
import tracemalloc
import warnings
from pathlib import Path

import numpy as np
import pytest
import sigmf
import soundfile

from hdlgen import InputError
from hdlgen.files.recordings import Capture, Recording, RecordingFile, table, text_blocks

LEVELS = np.random.default_rng(0).integers(-128, 128, (60, 2)) / 128
ENDINGS = ("wav", "rf64", "npy", "csv", "txt", "cf32", "sigmf-meta", "sigmf-data", "sigmf")
EXTREMES = (b"\0\0\0\0", b"\xff\xff\xff\xff", b"\xff\xff\xff\x7f", b"\0\0\xc0\x7f", b"77777777777", b"9" * 25)
WORDS = (
    *EXTREMES,
    b"-",
    b",",
    b";",
    b"\n",
    b"\r",
    b" ",
    b"#",
    b".",
    b"e",
    b"j",
    b'"',
    b"nan",
    b"1e999",
    b"(",
    b"[" * 2000,
)
VALUES = (None, True, -1, 0, 3, 0.5, 1e308, 10**400, float("nan"), "", "cu8", ".", "\0", "\ud800", [], [1], {}, [{}])
KEYS = ("datatype", "sample_rate", "num_channels", "offset", "dataset", "trailing_bytes", "sha512", "metadata_only")
CAPTURE_KEYS = ("sample_start", "frequency", "datetime", "header_bytes")
BATCHES = [0, *(pytest.param(batch, marks=pytest.mark.slow) for batch in range(1, 25))]


def write_sound_file(path):
    if path.suffix == ".rf64":
        return soundfile.write(path, LEVELS, 8000, format="RF64")
    unit = {".txt": "codes", ".csv": "values", ".npy": "values"}.get(path.suffix, "full_scale")
    rows = (LEVELS * 128).astype(int) if unit == "codes" else LEVELS
    shape = (1, True) if path.suffix == ".cf32" else (2, False)
    RecordingFile.destination(path).write(Recording(lambda: [rows], unit, len(rows), *shape, 8000, (Capture(0, 1e6),)))


def damaged(rng, data):
    for _ in range(rng.integers(1, 4)):
        at = int(rng.integers(min(len(data), 130 if rng.random() < 0.6 else 1 << 20) + 1))
        word = WORDS[rng.integers(len(WORDS))] if rng.random() < 0.7 else rng.bytes(1)
        after = (word + data[at + len(word) :], word + data[at:], data[at + int(rng.integers(1, 9)) :], b"")
        data = data[:at] + after[rng.choice(4, p=[0.5, 0.2, 0.15, 0.15])]
    return data


def with_true_checksum(data):
    """Or no damage to a tar header would get past its checksum."""
    return data[:148] + b"%06o\0 " % (sum(data[:148] + data[156:512]) + 8 * ord(" ")) + data[156:]


def with_false_field(rng, data):
    meta = json.loads(data)
    del meta["global"]["core:sha512"]
    places = [(meta, "global"), (meta, "captures"), *((meta["global"], f"core:{key}") for key in KEYS)]
    places += [(meta["captures"][0], f"core:{key}") for key in CAPTURE_KEYS]
    fields, key = places[rng.integers(len(places))]
    fields[key] = VALUES[rng.integers(len(VALUES))]
    return json.dumps(meta).encode()


def read_or_refuse(path):
    """The rows, or None."""
    try:
        recording = RecordingFile.source(path).read()
        rows = np.concatenate(list(recording.chunks()))
    except InputError as error:
        assert error.source == str(path) and error.remedy
        return None
    assert rows.shape == (recording.length, recording.width)
    return rows


def slowly(path):
    """Text in one block, with no help from NumPy."""
    with pytest.MonkeyPatch.context() as patch:
        patch.setattr(text_blocks, "BLOCK_CHARACTERS", 1 << 20)
        patch.setattr(table._Table, "_plain_rows", lambda *_: None)
        return read_or_refuse(path)


def as_text(numbers):
    """So that NaN equals itself. Adding zero drops the sign of -0.0."""
    return repr((numbers.ravel() + 0).tolist())


def by_another_reader(path):
    if path.suffix == ".npy":
        with warnings.catch_warnings(action="ignore"):
            array = np.ascontiguousarray(np.load(path))
        return array.view(array.real.dtype)
    if path.suffix == ".cf32":
        return np.frombuffer(path.read_bytes(), "<f4")
    if path.suffix in (".wav", ".rf64"):
        return soundfile.read(path)[0]
    if path.suffix == ".sigmf-meta":
        # Damage may turn one true type into another.
        return sigmf.fromfile(path).read_samples() if b'"ri16_le"' not in path.read_bytes() else LEVELS
    return slowly(path) if path.suffix in (".csv", ".txt") else LEVELS


@pytest.mark.parametrize("batch", BATCHES)
@pytest.mark.parametrize("ending", ENDINGS)
def test_a_damaged_file(tmp_path, monkeypatch, caplog, ending, batch):
    monkeypatch.setattr(text_blocks, "BLOCK_CHARACTERS", 100)
    path, rng = tmp_path / f"in.{ending}", np.random.default_rng([batch, len(ending)])
    write_sound_file(path)
    sound, outcomes = path.read_bytes(), set()
    assert np.array_equal(read_or_refuse(path), LEVELS * (128 if ending == "txt" else 1))
    tracemalloc.start()
    for _ in range(100):
        data = damaged(rng, sound)
        path.write_bytes(with_true_checksum(data) if ending == "sigmf" else data)
        caplog.clear()
        rows = read_or_refuse(path)
        outcomes.add(rows is None)
        if rows is not None and not any(record.levelno >= logging.WARNING for record in caplog.records):
            with np.errstate(invalid="ignore"):
                assert as_text(rows) == as_text(by_another_reader(path)), data
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert peak < 30e6
    assert True in outcomes or ending == "cf32"


@pytest.mark.parametrize("batch", BATCHES[:10])
def test_false_sigmf_fields(tmp_path, batch):
    path, rng = tmp_path / "in.sigmf-meta", np.random.default_rng(batch)
    write_sound_file(path)
    sound, refusals = path.read_bytes(), 0
    for _ in range(200):
        path.write_bytes(with_false_field(rng, sound))
        refusals += read_or_refuse(path) is None
    assert 50 < refusals < 200


@pytest.mark.parametrize("ending", ["wav", "rf64", "npy", "sigmf-data", "sigmf-meta", "sigmf"])
def test_a_file_that_is_cut_short_never_passes_for_whole(tmp_path, caplog, ending):
    path = Path(tmp_path, f"in.{ending}")
    write_sound_file(path)
    sound = path.read_bytes()
    for size in range(0, len(sound), 7):
        path.write_bytes(sound[:size])
        caplog.clear()
        rows = read_or_refuse(path)
        assert rows is None or "cut short" in caplog.text or np.array_equal(rows, LEVELS), size
