"""Each format against another program's reader or writer, on recordings of several chunks."""

import struct
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy import signal
from scipy.io import wavfile

import hdlgen
from hdlgen.chunks import CHUNK_ROWS
from hdlgen.files.recordings import Recording, RecordingFile, text_blocks, wav
from tests.playing import COMPLEX, SIGNALS, TAPS, WIRE, needs_signals, noise

LONG = CHUNK_ROWS + 1001


def read(name):
    recording = RecordingFile.source(Path(name)).read()
    return np.concatenate(list(recording.chunks()))


@pytest.mark.parametrize(
    ("ending", "dtype", "zero", "one"),
    [
        ("cu8", "u1", 128, 128),
        ("cs8", "i1", 0, 128),
        ("sc16", "<i2", 0, 32768),
        ("CS16", "<i2", 0, 32768),
        ("cu16_be", ">u2", 32768, 32768),
        ("cf32", "<f4", 0, 1),
        ("cfile", "<f4", 0, 1),
    ],
)
def test_raw_samples_are_fractions_of_full_scale(play, ending, dtype, zero, one):
    levels = (noise(LONG, 2) >> 8) / 128
    (levels * one + zero).astype(dtype).tofile(f"in.{ending}")
    assert play(f"in.{ending}", "out.npy", keys=COMPLEX)["notes"] == []
    assert np.array_equal(np.load("out.npy"), signal.lfilter(TAPS, 1, levels @ [1, 1j]))
    play(f"in.{ending}", "out.dat", "--out-format", ending, keys=COMPLEX, stage=WIRE)
    assert Path("out.dat").read_bytes() == Path(f"in.{ending}").read_bytes()


def test_raw_channels_are_interleaved_and_a_torn_sample_is_told(play):
    Path("in.bin").write_bytes(noise(LONG, 3).tobytes() + b"x")
    result = play("in.bin", "out.wav", "--in-format", "s16", keys="channels = 3", stage=WIRE)
    assert "in.bin ends 1 bytes into a sample" in result["notes"][0]
    assert np.array_equal(wavfile.read("out.wav")[1], noise(LONG, 3))


def test_what_a_type_cannot_hold_is_rounded_or_clipped_and_counted(play):
    np.array([0.25, 0, 0.75, -0.75, 0.003, 0, -0.5, 0], "<f4").tofile("in.cf32")
    result = play("in.cf32", "out.cs8", keys=f'{COMPLEX}\noutput.bits = "full"', stage='kind = "fir"\ntaps = [2.0]')
    assert np.fromfile("out.cs8", "i1").tolist() == [64, 0, 127, -128, 1, 0, -128, 0]
    assert (result["clipped_in_file"], result["clipped"]) == (1, 0)
    assert "1 clipped and 1 rounded" in result["findings"][1]["achieved"]
    assert "past the full scale of out.cs8" in result["notes"][0]


@needs_signals
def test_a_real_radio_capture(play):
    source = SIGNALS / "adsb_1090MHz_2Msps.cu8"
    keys = "input = {bits = 8, complex = true}\noutput = {bits = 12, frac = 10}"
    assert (
        play(source, "out.f32", keys=keys, stage='kind = "envelope"\noutput = "magnitude"', rate=2e6)["samples_out"]
        == 240_000
    )
    expected = abs((np.fromfile(source, np.uint8) / 128 - 1).view(complex))
    assert abs(np.fromfile("out.f32", "<f4") - expected).max() < 2**-9


@pytest.mark.parametrize("largest_riff", [2**32 - 2, 300_000])
@pytest.mark.parametrize(
    ("late_numbers", "subtype"),
    [
        ([0.5], "PCM_16"),
        ([2**-23], "PCM_24"),
        ([2**-23, 0.5 + 2**-31], "PCM_32"),
        ([2**-31, 1.0], "FLOAT"),
        ([0.5 + 2**-31, 1.0], "DOUBLE"),
        ([1.0, 0.1], "DOUBLE"),
    ],
)
def test_a_wav_widens_for_late_numbers_and_turns_to_rf64(tmp_path, monkeypatch, late_numbers, subtype, largest_riff):
    monkeypatch.setattr(wav, "_LARGEST_RIFF", largest_riff)
    chunks = [*np.array_split(noise(300_000, 1) / 32768, 3), *np.reshape(late_numbers, (-1, 1, 1))]
    path, expected = tmp_path / "out.wav", np.concatenate(chunks)
    RecordingFile.destination(path).write(Recording(lambda: chunks, "full_scale", len(expected), rate=8000))
    info = soundfile.info(path)
    assert (info.subtype, info.format) == (subtype, "RF64" if largest_riff < 1e6 else "WAV")
    assert np.array_equal(read(path), expected)
    rate, numbers = wavfile.read(path)
    scale = 1 if numbers.dtype.kind == "f" else 2.0 ** (8 * numbers.itemsize - 1)
    assert (rate, np.array_equal(numbers / scale, expected[:, 0])) == (8000, True)


@pytest.mark.parametrize("container", ["RF64", "WAVEX", "W64"])
def test_other_kinds_of_wav_are_read_with_no_warning(play, container):
    soundfile.write("in.wav", noise(LONG, 2), 8000, format=container)
    assert play("in.wav", "out.s16", keys="channels = 2", stage=WIRE)["notes"] == []
    assert Path("out.s16").read_bytes() == noise(LONG, 2).tobytes()


@pytest.mark.parametrize(("stated", "samples", "told"), [(4000, 1000, "is cut short"), (500, 250, "1,500 more bytes")])
def test_a_wav_whose_header_miscounts_is_told_of(play, stated, samples, told):
    wavfile.write("in.wav", 8000, noise(1000))
    whole = Path("in.wav").read_bytes()
    Path("in.wav").write_bytes(whole[:40] + struct.pack("<I", stated) + whole[44:])
    result = play("in.wav", "out.wav")
    assert result["samples_in"] == samples
    assert told in result["notes"][0]


@pytest.mark.parametrize("dtype", ["<i2", ">i4", ">c8", "<f2", "?", ">u8"])
@pytest.mark.parametrize("order", ["C", "F"])
def test_npy_in_any_layout(tmp_path, dtype, order):
    array = (noise(LONG, 3) + (1j if "c" in dtype else 0)).astype(dtype, order=order)
    np.save(tmp_path / "in.npy", array)
    got = read(tmp_path / "in.npy")
    assert np.array_equal(got[:, ::2] + 1j * got[:, 1::2] if "c" in dtype else got, array)


def test_npy_is_written_as_numpy_does(play):
    np.save("in.npy", noise(LONG, 2).astype(np.int64))
    play("in.npy", "out.npy", keys="channels = 2", stage=WIRE)
    assert Path("out.npy").read_bytes() == Path("in.npy").read_bytes()


@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16", "utf-16-be", "cp1252"])
@pytest.mark.parametrize("separator", [",", ", ", ";", " ", "\t"])
@pytest.mark.parametrize("columns", [2, 300])
def test_text_reads_alike_wherever_its_blocks_end(tmp_path, monkeypatch, encoding, separator, columns):
    monkeypatch.setattr(text_blocks, "BLOCK_CHARACTERS", 64)
    rows = noise(300).reshape(-1, columns)
    lines = [
        "# " + "a remark, " * 40,
        separator.join(["µV"] * columns),
        *(separator.join(map(str, row)) for row in rows),
    ]
    (tmp_path / "in.csv").write_bytes("\r\n".join(lines).encode(encoding))
    got = read(tmp_path / "in.csv")
    assert got.dtype.kind == "i"
    assert np.array_equal(got, rows if columns == 2 else rows.T)


def test_a_heading_of_several_lines_is_told_of(play):
    Path("in.csv").write_text("level\nn/a\n5\n")
    assert "in.csv begins with 2 lines of words" in play("in.csv", "out.csv")["notes"][0]


def test_the_last_line_of_a_long_text_still_counts(play):
    body = "1\n" * 200_000
    Path("in.csv").write_text(body + "0.5\n")
    assert play("in.csv", "out.npy")["clipped"] == 200_000
    Path("in.csv").write_text(body + f"{2**70}\n")
    assert play("in.csv", "out.npy")["clipped"] == 1
    Path("in.csv").write_text(body + "1,2\n")
    assert "line 200001: it has 2 columns" in play("in.csv", "out.npy")["error"]["message"]


@pytest.mark.parametrize("ending", ["csv", "pdm"])
def test_bits_are_packed_across_chunks(play, ending):
    np.save("in.npy", noise(LONG // 3) // 2)
    play("in.npy", f"out.{ending}", keys="channels = 3", stage='kind = "dac"\nfactor = 3\nsigma_delta = 2')
    expected = hdlgen.generate(hdlgen.load("f.toml")).model(np.append(np.load("in.npy"), [0] * (-(LONG // 3) % 3)))
    assert np.array_equal(read(f"out.{ending}").ravel()[: len(expected)], expected)


@pytest.mark.parametrize("ending", ["s16", "npy", "wav", "csv"])
def test_a_file_that_shrinks_while_it_is_read_is_refused(tmp_path, ending):
    path, codes = tmp_path / f"in.{ending}", ending in ("npy", "csv")
    rows = noise(1000, 1) if codes else noise(1000, 1) / 32768
    RecordingFile.destination(path).write(Recording(lambda: [rows], "codes" if codes else "full_scale", 1000))
    recording = RecordingFile.source(path).read()
    path.write_bytes(path.read_bytes()[:1000])
    with pytest.raises(hdlgen.InputError, match=f"in.{ending}: it (grew shorter|ends after|changed)"):
        list(recording.chunks())
