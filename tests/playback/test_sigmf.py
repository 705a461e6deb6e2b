"""SigMF, against the sigmf package."""

import json
import os
from pathlib import Path

import numpy as np
import pytest
import sigmf
from scipy import signal

from tests.playing import COMPLEX, TAPS, WIRE, noise

TIME = "2024-05-06T07:08:09.5Z"
TYPES = ["i8", "u8", *(f"{kind}_{order}e" for kind in ("i16", "u16", "i32", "u32", "f32", "f64") for order in "lb")]


def save(numbers, datatype="ci16_le", captures=(), **fields):
    Path("in.sigmf-data").write_bytes(bytes(numbers))
    whole = {"datatype": datatype, "version": "1.2.0", **fields}
    listed = [{f"core:{key}": value for key, value in each.items()} for each in captures]
    meta = {"global": {f"core:{key}": value for key, value in whole.items()}, "captures": listed, "annotations": []}
    Path("in.sigmf-meta").write_text(json.dumps(meta))


def load(name):
    recording = sigmf.fromfile(name)
    recording.validate()
    return recording


@pytest.mark.parametrize("datatype", [part + each for part in "cr" for each in TYPES])
def test_every_datatype_in_and_out(play, datatype):
    kind, bits = datatype[1], int(datatype[2:].partition("_")[0])
    levels = (noise(400) >> 8) / 128
    numbers = levels if kind == "f" else (levels + (kind == "u")) * 2.0 ** (bits - 1)
    save(numbers.astype(f"{'>' if datatype.endswith('be') else '<'}{kind}{bits // 8}"), datatype)
    keys, expected = (COMPLEX, levels.view(complex)) if datatype[0] == "c" else ("", levels)
    play("in.sigmf-meta", "out.npy", keys=keys, stage=WIRE)
    assert np.array_equal(np.load("out.npy"), expected)
    play("in.sigmf-data", "out.sigmf-meta", "--out-format", datatype, keys=keys, stage=WIRE)
    assert load("out.sigmf-meta").get_global_field("core:datatype") == datatype
    assert Path("out.sigmf-data").read_bytes() == Path("in.sigmf-data").read_bytes()


@pytest.mark.parametrize("name", ["out.sigmf-meta", "out.sigmf", "é à.sigmf"])
@pytest.mark.parametrize(("output", "datatype", "error"), [("16", "ci16_le", 2**-16), ('"full"', "cf32_le", 0)])
def test_the_package_reads_what_is_written(play, name, output, datatype, error):
    save(noise(70_001, 2, 2), num_channels=2, sample_rate=8000)
    assert play("in.sigmf-meta", name, keys=f"channels = 2\n{COMPLEX}\noutput.bits = {output}")["notes"] == []
    recording, expected = load(name), signal.lfilter(TAPS, 1, noise(70_001, 2, 2) / 32768, axis=0)
    assert (recording.get_global_field("core:datatype"), recording.sample_rate) == (datatype, 8000)
    got = recording.read_samples()
    assert abs(np.stack([got.real, got.imag], axis=-1) - expected).max() <= error


def test_an_archive_that_the_package_wrote(play):
    save(noise(500, 2), captures=[{"sample_start": 0, "frequency": 1e8}])
    sigmf.fromfile("in.sigmf-meta").archive("packed.sigmf")
    play("packed.sigmf", "out.sigmf", keys=COMPLEX, stage=WIRE)
    play("out.sigmf", "out.cs16", keys=COMPLEX, stage=WIRE)
    assert Path("out.cs16").read_bytes() == noise(500, 2).tobytes()
    assert load("out.sigmf").get_captures() == [{"core:sample_start": 0, "core:frequency": 1e8}]


def test_a_tone_keeps_its_true_frequency_through_a_mixer_and_a_decimator(play):
    captures = [{"sample_start": 50, "frequency": 1e6, "datetime": TIME}, {"sample_start": 2051, "frequency": 2e6}]
    tone = 0.5 * np.exp(2j * np.pi * 2500 / 16000 * np.arange(3200))
    save(tone.astype("<c8"), "cf32_le", captures, sample_rate=16000, offset=50)
    stages = f'kind = "mix"\nfrequency = -1000\n[[stage]]\nkind = "decimate"\nfactor = 4\ntaps = {TAPS}'
    result = play("in.sigmf-meta", "out.sigmf-data", keys=COMPLEX, stage=stages)
    assert "in.sigmf-meta is at 16 kHz and the spec at 8 kHz" in result["notes"][0]
    recording = load("out.sigmf-meta")
    first, second = recording.get_captures()
    found = np.fft.fftfreq(800, 1 / recording.sample_rate)[abs(np.fft.fft(recording.read_samples())).argmax()]
    assert (recording.sample_rate, first["core:frequency"] + found, first["core:datetime"]) == (4000, 1e6 + 2500, TIME)
    assert second == {"core:sample_start": 501, "core:frequency": 2e6 + 2000}


def test_a_rate_that_is_off_by_less_than_a_hertz_is_told(play):
    save(noise(8), "ri16_le", sample_rate=0.5)
    assert "a factor of 0.5" in play("in.sigmf-meta", "out.npy", rate=1)["notes"][0]


def test_samples_within_a_file_of_another_format(play):
    data, captures = (
        noise(10).tobytes(),
        [{"sample_start": 0, "header_bytes": 3}, {"sample_start": 4, "header_bytes": 1}],
    )
    save(b"abc" + data[:8] + b"d" + data[8:] + b"ef", "ri16_le", captures, trailing_bytes=2, dataset="other.s16")
    os.rename("in.sigmf-data", "other.s16")
    play("in.sigmf-meta", "out.s16", stage=WIRE)
    assert Path("out.s16").read_bytes() == data
    assert "other.s16: it is an input too" in play("in.sigmf-meta", "other.s16")["error"]["message"]


@pytest.mark.parametrize(
    ("fields", "told"),
    [
        ({"datatype": "ci12_le"}, "core:datatype: 'ci12_le' is not"),
        ({"sample_rate": -1}, "core:sample_rate"),
        ({"sample_rate": float("nan")}, "core:sample_rate"),
        ({"num_channels": 2}, "its channels or columns number 2"),
        ({"num_channels": 2**60}, "it holds no samples"),
        ({"sha512": "0" * 128}, "core:sha512: the data has another checksum"),
        ({"dataset": "../in.sigmf-data"}, "core:dataset"),
        ({"dataset": "gone"}, "there is no gone beside it"),
        ({"trailing_bytes": 999}, "core:trailing_bytes"),
        ({"metadata_only": True}, "core:metadata_only"),
        ({"captures": [{"sample_start": 0}, {"sample_start": 99}]}, "captures: one starts at sample 99"),
        ({"captures": [{"sample_start": 5}, {"sample_start": 1}]}, "captures: they are not in order"),
    ],
)
def test_false_metadata_is_named(play, fields, told):
    save(noise(20, 2), **fields)
    result = play("in.sigmf-meta", "out.sigmf-meta", keys=COMPLEX)
    assert result["status"] == 2
    assert f"in.sigmf-meta: {told}" in result["error"]["message"]
    assert sorted(os.listdir()) == ["f.toml", "in.sigmf-data", "in.sigmf-meta"]


@pytest.mark.parametrize("arguments", [["in.sigmf-data"], ["in.sigmf-data", "--out-format", "txt"], ["in.sigmf-meta"]])
def test_neither_input_file_is_overwritten(play, arguments):
    save(noise(20, 2))
    assert "it is an input too" in play("in.sigmf-meta", *arguments, keys=COMPLEX)["error"]["message"]


@pytest.mark.parametrize("before", [{}, {"out.sigmf-data": "old data", "out.sigmf-meta": "old meta"}])
@pytest.mark.parametrize("failing", ["out.sigmf-data", "out.sigmf-meta"])
def test_both_files_change_or_neither(play, monkeypatch, before, failing):
    def replace(source, target, true_replace=os.replace):
        if Path(source).name == Path(target).name == failing:
            raise OSError(13, "Permission denied")
        true_replace(source, target)

    np.save("in.npy", noise(5))
    for name, text in before.items():
        Path(name).write_text(text)
    monkeypatch.setattr(os, "replace", replace)
    assert "it could not be written" in play("in.npy", "out.sigmf-meta")["error"]["message"]
    assert {name: Path(name).read_text() for name in os.listdir() if name not in ("f.toml", "in.npy")} == before
