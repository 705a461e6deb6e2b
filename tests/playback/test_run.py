"""`hdlgen run` through the model and the Verilog."""

import os
from pathlib import Path

import numpy as np
import pytest
import soundfile
from scipy import signal

import hdlgen
from tests.playing import SIGNALS, TAPS, WIRE, needs_signals, noise


@pytest.mark.parametrize(
    ("keys", "subtype", "error"),
    [("", "PCM_16", 2**-16), ("input = {frac = 0}", "PCM_16", 2**-16), ('output = {bits = "full"}', "PCM_24", 0)],
)
def test_a_stereo_wav_keeps_its_level_and_loses_no_bit(play, keys, subtype, error):
    soundfile.write("in.wav", noise(500, 2), 8000)
    result = play("in.wav", "out.wav", keys=f"channels = 2\n{keys}")
    got, rate = soundfile.read("out.wav")
    assert (result["status"], result["samples_out"], rate) == (0, 1000, 8000)
    assert soundfile.info("out.wav").subtype == subtype
    assert abs(got - signal.lfilter(TAPS, 1, noise(500, 2) / 32768, axis=0)).max() <= error


def test_a_result_past_full_scale_goes_in_a_float_wav(play):
    soundfile.write("in.wav", noise(50), 8000)
    play("in.wav", "out.wav", keys='output = {bits = "full"}', stage='kind = "fir"\ntaps = [2.0, 1.0]')
    assert np.array_equal(soundfile.read("out.wav")[0], signal.lfilter([2, 1], 1, noise(50) / 32768))


@pytest.mark.parametrize("port", ["signed = false", 'code = "offset_binary"', 'code = "ones_complement"'])
def test_a_wav_spans_any_input_code(play, port):
    levels = np.arange(-127, 128) / 128
    soundfile.write("in.wav", levels, 8000)
    assert play("in.wav", "out.wav", keys=f'input = {{bits = 8, {port}}}\noutput = {{bits = "full"}}', stage=WIRE)["ok"]
    assert np.array_equal(soundfile.read("out.wav")[0], levels)


def test_another_rate_is_told_and_followed(play):
    soundfile.write("in.wav", noise(90), 12000)
    result = play("in.wav", "out.wav", stage=f'kind = "decimate"\nfactor = 3\ntaps = {TAPS}')
    assert "in.wav is at 12 kHz and the spec at 8 kHz" in result["notes"][-1]
    assert (soundfile.info("out.wav").samplerate, soundfile.info("out.wav").frames) == (4000, 30)


@pytest.mark.parametrize(
    ("text", "expected", "clipped"),
    [
        ("\ufeffsample\r\n−8\r\n40000 # loud\r\n\r\n-32768\r\n", "-8\n32767\n-32768\n", 1),
        ("sep=,\nA title,\n,\nlevel\n4\n,\n5", "4\n5\n", 0),
        ("1, 2, 3", "1\n2\n3\n", 0),
        ("0.5\n-1\n1.0\n-1e300\n", f"0.5\n-1.0\n{32767 / 32768}\n-1.0\n", 2),
    ],
)
def test_integers_are_codes_and_reals_are_values(play, text, expected, clipped):
    Path("in.csv").write_bytes(text.encode())
    assert play("in.csv", "out.txt", stage=WIRE)["clipped"] == clipped
    assert Path("out.txt").read_text() == expected


def test_words_wider_than_a_float_stay_exact(play):
    np.save("in.npy", np.array([2**63 - 1, -(2**63), 1]))
    keys, stage = 'input = {bits = 64}\noutput = {bits = "full"}', 'kind = "fir"\ntaps = [3, 1]'
    assert play("in.npy", "out.csv", keys=keys, stage=stage)["ok"]
    assert Path("out.csv").read_text().split() == [str(3 * 2**63 - 3), str(-(2**64) - 1), str(3 - 2**63)]
    assert "Write a .csv file" in play("in.npy", "out.npy", keys=keys, stage=stage)["error"]["message"]


def test_complex_samples_and_padding(play):
    values = (noise(13, 2) / 32768).view(complex)[:, 0]
    np.save("in.npy", values)
    result = play("in.npy", "out.npy", keys="input = {complex = true}", stage='kind = "fft"\nsize = 8')
    assert (result["samples_in"], result["padding"], result["samples_out"]) == (13, 3, 16)
    spectra = np.fft.fft(np.pad(values, (0, 3)).reshape(2, 8))
    assert np.load("out.npy") == pytest.approx(spectra.ravel(), abs=2e-3)


def test_packed_pdm_in_and_out(play):
    Path("in.pdm").write_bytes(bytes([0b11100100]))
    play("in.pdm", "out.csv", keys='input = {bits = 1}\noutput = {bits = "full"}', stage=WIRE)
    assert np.loadtxt("out.csv").tolist() == [1, 1, 1, -1, -1, 1, -1, -1]
    np.save("in.npy", np.full(101, 0.25))
    play("in.npy", "out.pdm", stage='kind = "dac"\nfactor = 4\nsigma_delta = 1')
    bits, core = np.unpackbits(np.fromfile("out.pdm", np.uint8)), hdlgen.generate(hdlgen.load("f.toml"))
    assert bits.tolist() == [*core.model(np.full(101, 8192)), 0, 1, 0, 1]


@needs_signals
def test_a_real_pdm_microphone(play):
    source, stage = SIGNALS / "pdm_mic_1024kHz_msb_first.bin", 'kind = "cic"\ndecimate = 64\norder = 1'
    play(source, "out.wav", keys="input = {bits = 1}", stage=stage, rate=1024000)
    levels = 2.0 * np.unpackbits(np.fromfile(source, np.uint8)) - 1
    got, rate = soundfile.read("out.wav")
    assert rate == 16000
    assert got == pytest.approx(signal.upfirdn(np.ones(64) / 64, levels, 1, 64)[: len(got)], abs=2**-15)


def test_the_verilog_gives_the_same_file_and_a_fault_in_it_fails(play, monkeypatch):
    np.save("in.npy", noise(200))
    stage = 'kind = "fir"\ntaps = [1.5, -0.75, 0.125]'
    assert play("in.npy", "model.npy", stage=stage)["at_limits"] > 20
    assert play("in.npy", "rtl.npy", "--rtl", stage=stage)["differences"] == 0
    assert Path("rtl.npy").read_bytes() == Path("model.npy").read_bytes()
    Path("f.toml").write_text(Path("f.toml").read_text().replace("0.125", "0.25"))
    other = hdlgen.generate(hdlgen.load("f.toml")).verilog()
    monkeypatch.setattr(hdlgen.Core, "verilog", lambda core: other)
    result = play("in.npy", "rtl.npy", "--rtl", stage=stage)
    assert result["status"] == 1
    assert result["differences"] == np.count_nonzero(np.load("rtl.npy") != np.load("model.npy")) > 100


@pytest.mark.parametrize(
    ("name", "content", "arguments", "told"),
    [
        ("in.wav", b"RIFF\0\0", ["out.csv"], "in.wav: it is not a readable WAV file"),
        ("in.npy", b"\x93NUMPY\x01", ["out.csv"], "in.npy: it is not a whole .npy"),
        ("in.npy", np.array([{}]), ["out.csv"], "in.npy: it is not a whole .npy"),
        ("in.npy", np.zeros((2, 2, 2)), ["out.csv"], "in.npy: it holds float64 in the shape"),
        ("in.npy", np.zeros(0), ["out.csv"], "in.npy: it holds no samples"),
        ("in.npy", np.array([0, np.nan]), ["out.csv"], "in.npy: sample 1 is not a finite number"),
        ("in.npy", np.array([1j]), ["out.csv"], "complex = true"),
        ("in.csv", b"", ["out.csv"], "in.csv: it holds no samples"),
        ("in.csv", b"0,25\n0,5\n", ["out.csv"], "with decimal points"),
        ("in.csv", b"1\n2\nthree\n", ["out.csv"], "in.csv: line 3: 'three' is not a number"),
        ("in.csv", b"#DIV/0!\n2\n", ["out.csv"], "line 1: '#DIV/0!' is not a number"),
        ("in.csv", b'"1,200",5\n"2,400",6\n', ["out.csv"], "line 1: '1,200' is not a number"),
        ("in.csv", b"nan\n2\n", ["out.csv"], "line 1"),
        ("in.csv", b"1\n2,3\n", ["out.csv"], "line 2: it has 2 columns, not 1"),
        ("in.pdm", b"U", ["out.csv"], 'code = "pdm"'),
        ("in.mp3", b"1", ["out.csv"], "in.mp3: its name does not tell"),
        ("in.dat", b"1", ["out.csv"], "--in-format"),
        ("in.dat", b"1", ["out.csv", "--in-format", "cs12"], "--in-format: 'cs12' is not a known format"),
        ("in.cs16", b"123", ["out.csv"], "in.cs16: it holds no samples"),
        ("in.cu8", b"12", ["out.csv"], "in.cu8: its samples are complex"),
        ("in.s16", b"RIFF1234WAVE", ["out.csv"], "--in-format wav"),
        ("in.f32", b"\0\0\0\0\x01\0\x80\x7f", ["out.csv"], "in.f32: sample 1 is not a finite number"),
        ("in.sigmf-data", b"12", ["out.csv"], "there is no in.sigmf-meta beside it"),
        ("in.sigmf", b"12", ["out.csv"], "in.sigmf: it is not a whole tar archive"),
        ("in.csv", b"1", ["out.cs16"], "out.cs16: the core gives real samples"),
        ("in.csv", b"1", [".", "--out-format", "sigmf-meta"], "it is not a file"),
        ("in.csv", b"1", ["out.pdm"], "out.pdm: it would be packed PDM"),
        ("in.csv", b"1", ["nowhere/out.csv"], "out.csv: it cannot be made"),
        ("in.csv", b"1", ["./in.csv"], "it is an input too"),
        ("in.csv", b"1", ["out.csv", "--rtl", "--port", "in.csv"], "do not go together"),
        ("in.csv", b"1", ["out.csv", "--baud", "9600"], "without --port"),
    ],
)
def test_bad_input_is_named_and_nothing_is_written(play, name, content, arguments, told):
    Path(name).write_bytes(content) if isinstance(content, bytes) else np.save(name, content)
    Path("out.csv").write_text("mine")
    result = play(name, *arguments)
    assert result["status"] == 2
    assert told in result["error"]["message"]
    assert (sorted(os.listdir()), Path("out.csv").read_text()) == (["f.toml", name, "out.csv"], "mine")


def test_an_unsigned_complex_core_rests_at_the_files_silence(play):
    Path("in.cu8").write_bytes(bytes(range(256)))
    play(
        "in.cu8", "out.cu8", keys='input = {bits = 8, signed = false, complex = true}\noutput.bits = "full"', stage=WIRE
    )
    assert Path("out.cu8").read_bytes() == bytes(range(256))


def test_real_samples_for_a_complex_core_are_told_of(play):
    noise(10).tofile("in.s16")
    assert "Q is given as silence" in play("in.s16", "out.cs16", keys="input.complex = true", stage=WIRE)["notes"][0]
    assert np.fromfile("out.cs16", "<i2").reshape(-1, 2).T.tolist() == [noise(10).tolist(), [0] * 10]


@pytest.mark.parametrize("order", [1, -1])
def test_pdm_integers_are_bits_or_signs_throughout(play, order):
    np.save("in.npy", np.repeat([0, 1, -1], 40_000)[::order])
    assert "are not bits" in play("in.npy", "out.npy", keys="input.bits = 1")["error"]["message"]
