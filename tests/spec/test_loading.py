import copy
import random
import tomllib
from pathlib import Path
from typing import get_args

import numpy as np
import pytest
from pydantic import ValidationError

import hdlgen
from hdlgen import limits
from hdlgen.plan.targets import TARGETS
from hdlgen.spec.fir import FirKeys
from hdlgen.spec.names import read_name, usable_name
from hdlgen.spec.root import TargetName

VOICE = Path(__file__).parents[2] / "examples" / "voice.toml"
MASK = {"passband": "3 kHz", "stopband": "4 kHz", "ripple_db": 0.1, "attenuation_db": "60 dB"}
CUTOFF = {"length": 31, "cutoff": 3000}
PASS = {"from": 0, "to": 3000, "ripple_db": 1}
STOP = {"from": 4000, "to": 24000, "attenuation_db": 40}
TAPS = {"taps": [1, 2, 3]}
HEAD = 'sample_rate = 2\n[[stage]]\nkind = "fir"\n'


def keys_with(stage, **top):
    return {"sample_rate": "48 kHz", "stage": [{"kind": "fir", **stage}], **top}


def stage_of(**stage):
    return hdlgen.load(keys_with(stage)).stages[0]


def refusal(source):
    with pytest.raises(hdlgen.InputError) as caught:
        hdlgen.load(source)
    assert caught.value.remedy
    return caught.value


def test_the_example():
    spec = hdlgen.load(VOICE)
    assert (spec.name, spec.source, spec.sample_rate, spec.clock) == ("voice", "voice.toml", 48e3, 24e6)
    assert (spec.target, spec.channels, spec.backpressure, spec.lanes) == ("up5k", 1, True, None)
    assert (spec.input.bits, spec.input.frac, spec.input.signed) == (16, None, True)
    assert (spec.output.rounding, spec.output.overflow) == ("half_even", "saturate")
    assert spec.stages[0].frequencies() == {"passband": 3400, "stopband": 4600}
    with pytest.raises(ValidationError):
        spec.name = "other"


def test_every_target_can_be_asked_for():
    assert set(get_args(TargetName)) == set(TARGETS)


@pytest.mark.parametrize(
    ("passband", "stopband", "shape", "bands"),
    [
        (3, 4, "lowpass", [(0, 3, 1), (4, 10, 0)]),
        (4, 3, "highpass", [(0, 3, 0), (4, 10, 1)]),
        ([3, 4], [2, 5], "bandpass", [(0, 2, 0), (3, 4, 1), (5, 10, 0)]),
        ([2, 5], [3, 4], "bandstop", [(0, 2, 1), (3, 4, 0), (5, 10, 1)]),
    ],
)
def test_edges_become_bands(passband, stopband, shape, bands):
    stage = stage_of(**MASK | {"passband": passband, "stopband": stopband})
    assert stage.shape == shape
    assert [(band.low, band.high, band.gain) for band in stage.mask_bands(10)] == bands


def test_bands_in_any_order_and_by_either_name():
    stage = stage_of(bands=[STOP, {"low": 0, "high": "3k", "ripple_db": 1}])
    assert [(band.low, band.high, band.gain) for band in stage.mask_bands(24e3)] == [(0, 3e3, 1), (4e3, 24e3, 0)]
    assert stage.frequencies()["bands[1].to"] == 24e3


@pytest.mark.parametrize(
    ("stage", "method"),
    [
        (MASK, "equiripple"),
        (MASK | {"method": "window"}, "kaiser"),
        (MASK | {"window": "hann"}, "hann"),
        (MASK | {"method": "least_squares", "length": 50}, "least_squares"),
        (CUTOFF, "hamming"),
        (CUTOFF | {"beta": 5}, "kaiser"),
        (CUTOFF | {"method": "window", "window": "blackman"}, "blackman"),
    ],
)
def test_the_method_that_is_meant(stage, method):
    assert stage_of(**stage).design_method == method


@pytest.mark.parametrize(
    ("taps", "kind"),
    [
        ([1, 2], int),
        (np.array([1, 2], np.int16), int),
        ([np.int64(1), 2], int),
        ([1, 2.0], float),
        (np.array([1, 2], np.float32), float),
        (np.array([1, 2], complex), float),
        ([1, 2j], complex),
        ([1, "0.5 - 2j"], complex),
    ],
)
def test_taps_have_one_python_type(taps, kind):
    assert {type(tap) for tap in stage_of(taps=taps).taps} == {kind}


def test_one_real_makes_all_its_companions_real():
    assert type(stage_of(taps=[0, 1, 0], taps_imag=[-0.5, 0, 0.5]).taps[1]) is float
    assert type(stage_of(tap_sets=[[1, 2], [0.5, 1]]).tap_sets[0][0]) is float


def test_files_are_found_beside_the_spec_and_leave_no_path_behind(tmp_path):
    (tmp_path / "a.txt").write_text("1\n2\n")
    (tmp_path / "b.csv").write_text("3, 4")
    (tmp_path / "pair.toml").write_text(HEAD + f"tap_sets = ['a.txt', '{tmp_path / 'b.csv'}']", encoding="utf-16")
    spec = hdlgen.load(tmp_path / "pair.toml")
    assert (spec.name, spec.stages[0].tap_sets) == ("pair", ((1, 2), (3, 4)))
    assert spec.as_toml().startswith('name = "pair"')
    assert "b.csv" not in spec.as_toml()


@pytest.mark.parametrize(
    "keys",
    [
        keys_with(MASK | {"gain": "6 dB"}, clock=1e9 / 3, output={"bits": "full"}, ports={"axi_names": True}),
        keys_with(MASK | {"passband": [3e3, 4e3], "stopband": [0.1, "5k"]}, input={"complex": True, "frac": -3}),
        keys_with({"bands": [PASS, STOP], "multipliers": 2}),
        keys_with({"taps": np.geomspace(1e-12, 1, 90) * (-1) ** np.arange(90)}),
        keys_with({"taps": np.exp(1j * np.arange(40)) * 1e-9}),
        keys_with({"tap_sets": np.arange(200).reshape(2, 100), "reloadable": True}),
    ],
)
def test_the_canonical_spec_loads_to_the_same_spec(keys):
    spec = hdlgen.load(keys)
    again = hdlgen.load(tomllib.loads(spec.as_toml()))
    assert again == spec
    assert again.as_toml() == spec.as_toml()


@pytest.mark.parametrize(
    ("stage", "key", "told"),
    [
        ({}, "", "describes no filter"),
        (MASK | {"pasband": 1}, ".pasband", "Did you mean passband?"),
        (MASK | {"numtaps": 1}, ".numtaps", "Did you mean length?"),
        (MASK | {"clock": 1}, ".clock", "above the first table"),
        (MASK | {"rounding": "floor"}, ".rounding", "under [output]"),
        (MASK | {"kind": "FIR"}, ".kind", 'Did you mean "fir"?'),
        (MASK | {"kind": None}, ".kind", "missing"),
        (MASK | {"method": "least-squares"}, ".method", 'Did you mean "least_squares"?'),
        (MASK | {"method": "remez"}, ".method", '"equiripple"'),
        (MASK | {"stopband": None}, ".stopband", "missing"),
        (MASK | {"stopband": "3k"}, ".stopband", "transition"),
        (MASK | {"stopband": [1, 2]}, ".stopband", "pair"),
        (MASK | {"passband": [2, 1]}, ".passband", "lower first"),
        (MASK | {"passband": [1, 3], "stopband": [2, 4]}, ".stopband", "inside"),
        (MASK | {"passband": [1, "3 dB"]}, ".passband[2]", "not a frequency"),
        (MASK | {"passband": float("nan")}, ".passband", "finite"),
        (MASK | {"passband": -1}, ".passband", "above zero"),
        (MASK | {"ripple_db": True}, ".ripple_db", "not a number"),
        (MASK | {"ripple_db": 0}, ".ripple_db", "above 0"),
        (MASK | {"attenuation_db": -60}, ".attenuation_db", ": 60"),
        (MASK | {"passband": "5k", "length": 128}, ".length", "127 or 129"),
        (MASK | {"passband": "5k", "length": 127, "symmetry": "odd"}, ".length", "126 or 128"),
        (MASK | {"symmetry": "odd"}, ".symmetry", "0 Hz"),
        (MASK | {"length": limits.MAX_DESIGNED_TAPS + 1}, ".length", "16,384"),
        (MASK | {"length": 10.5}, ".length", "whole"),
        (MASK | {"method": "equiripple", "window": "hann"}, ".window", "conflicts"),
        (MASK | {"window": "hann", "beta": 3}, ".beta", "Kaiser"),
        (MASK | {"response": "highpass"}, ".response", "lowpass"),
        (MASK | {"phase": "minimum", "symmetry": "even"}, ".symmetry", "minimum"),
        (MASK | {"nyquist": 2, "length": 30}, ".length", "29 or 31"),
        (MASK | {"effort": 0}, ".effort", "above 0"),
        (MASK | {"gain": 0}, ".gain", "above zero"),
        (MASK | {"multipliers": 0}, ".multipliers", '"none"'),
        (MASK | {"bands": [PASS]}, ".passband", "beside `bands`"),
        (MASK | CUTOFF, ".passband", "beside `cutoff`"),
        ({"cutoff": 1}, ".length", "missing"),
        (CUTOFF | {"response": "highpass", "length": 128}, ".length", "127 or 129"),
        (CUTOFF | {"response": "bandstop"}, ".cutoff", "pair"),
        (CUTOFF | {"window": "kaiser"}, ".beta", "missing"),
        (CUTOFF | {"method": "equiripple"}, ".method", "needs a mask"),
        ({"bands": [STOP]}, ".bands", "passes"),
        ({"bands": [PASS, STOP | {"from": 2000}]}, ".bands[2].from", "overlaps bands[1]"),
        ({"bands": [PASS, STOP | {"from": 3000}]}, ".bands[2].from", "transition"),
        ({"bands": [PASS | {"to": 0}]}, ".bands[1].to", "`from`"),
        ({"bands": [PASS | {"low": 0}]}, ".bands[1].low", "another name"),
        ({"bands": [PASS | {"attenuation_db": 3}]}, ".bands[1]", "one of"),
        ({"bands": [{"from": 0, "to": 1, "deviation": 0.1}]}, ".bands[1].gain", "missing"),
        ({"bands": [[0, 1]]}, ".bands[1]", "not a table"),
        ({"taps": []}, ".taps", "0 taps"),
        ({"taps": [0, 0.0]}, ".taps", "zero"),
        ({"taps": [1, True]}, ".taps[2]", "not a number"),
        ({"taps": [1, float("inf")]}, ".taps[2]", "finite"),
        ({"taps": [[1, 2], [3, 4]]}, ".taps[1]", "not a number"),
        ({"taps": [1 << 47]}, ".taps", "49 bits"),
        ({"taps": [1] * (limits.MAX_TAPS + 1)}, ".taps", "65,536"),
        ({"taps": "lost.txt"}, ".taps", '"lost.txt": there is no such file'),
        ({"taps": {"bits": 8}}, ".taps.file", "missing"),
        ({"taps": [-128, 128], "coefficient_bits": 8}, ".coefficient_bits", "Write 9"),
        (TAPS | {"method": "hann"}, ".method", "nothing is designed"),
        (TAPS | {"length": 4}, ".length", "3 taps"),
        (TAPS | {"taps_imag": [1]}, ".taps_imag", "has 3"),
        (TAPS | {"reloadable": 1}, ".reloadable", "symmetric"),
        (TAPS | {"tap_sets": [[1], [2]]}, ".taps", "beside"),
        ({"tap_sets": [[1], [2, 3]]}, ".tap_sets[2]", "zeros"),
        ({"tap_sets": [[1], ["x"]]}, ".tap_sets[2][1]", "not a number"),
    ],
)
def test_a_bad_stage_is_told_by_key(stage, key, told):
    keys = keys_with(stage)
    keys["stage"].insert(0, {"kind": "fir", **TAPS})
    error = refusal(keys)
    assert error.key == f"stage[2]{key}"
    assert told in str(error)


@pytest.mark.parametrize(
    ("top", "key", "told"),
    [
        ({"sample_rate": None}, "sample_rate", "48 kHz"),
        ({"samplerate": 1}, "samplerate", "Did you mean sample_rate?"),
        ({"bits": 12}, "bits", "under [input], under [output] or under [[stage]]"),
        ({"input_bits": 12}, "input_bits", "bits under [input]"),
        ({"passband": 12}, "passband", "under [[stage]]"),
        ({"source": "x"}, "source", "no such key"),
        ({"clock": "24 mhz"}, "clock", "24 MHz"),
        ({"target": "UP5K"}, "target", '"up5k"'),
        ({"channels": limits.MAX_CHANNELS + 1}, "channels", "256"),
        ({"backpressure": "no"}, "backpressure", "true or false"),
        ({"name": "wire"}, "name", "reserved"),
        ({"name": "logic"}, "name", "reserved"),
        ({"name": "clk"}, "name", "port"),
        ({"name": "my filter"}, "name", '"my_filter"'),
        ({"name": "a\n"}, "name", "identifier"),
        ({"name": "../up"}, "name", "identifier"),
        ({"input": 16}, "input", "[input]"),
        ({"input": {"bits": 65}}, "input.bits", "64"),
        ({"output": {"bits": "ful"}}, "output.bits", 'Did you mean "full"?'),
        ({"output": {"bits": "full", "frac": 3}}, "output.frac", "Remove"),
        ({"stage": {"kind": "fir"}}, "stage", "double brackets"),
        ({"stage": []}, "stage", "from 1"),
    ],
)
def test_a_bad_top_level_is_told_by_key(top, key, told):
    error = refusal(keys_with(TAPS) | top)
    assert error.key == key
    assert told in str(error)


@pytest.mark.parametrize(
    ("line", "told"),
    [
        ("cutoff = 3 kHz", "in quotes"),
        ("window = hann", "in quotes"),
        ("window = “hann”", "straight quotes"),
        ("ripple_db = 0,1", "point"),
        ("taps = [.5, .5]", "each side"),
        ("taps = [1 2 1]", "commas"),
        ("reloadable = True", "lower case"),
        ('taps = "C:\\Users\\taps.txt"', "single quotes"),
        ('kind = "fir"', "once"),
        ("length: 3", "key = value"),
    ],
)
def test_bad_toml_is_told_by_line(line, told, tmp_path):
    path = tmp_path / "slip.toml"
    path.write_text(HEAD + line + "\n", encoding="utf-8")
    message = str(refusal(path))
    assert message.startswith(f"{path}: line 4: ")
    assert told in message


def test_a_file_name_that_is_no_identifier(tmp_path):
    path = tmp_path / "2nd-try.toml"
    path.write_text(HEAD + "taps = [1]")
    assert 'name = "filter_2nd_try"' in refusal(path).remedy
    path.write_text('name = "good"\n' + HEAD + "taps = [1]")
    assert hdlgen.load(path).name == "good"


@pytest.mark.parametrize("text", ["", "module", "9", "é", "x" * 300, "SB_MAC16", "a b-c"])
def test_the_name_that_is_offered_is_good(text):
    assert read_name(usable_name(text)) == usable_name(text)


def test_any_value_under_any_key_loads_or_is_refused():
    junk = [0, -1, 2, 10**400, 0.5, float("nan"), True, "", "x", "\0", "1e999", [], [1, 2], [[]], [{}], {}, {1: 2}]
    junk += [1j, b"1", np.zeros((2, 2)), np.array(3), object(), Path("."), {1, 2}]
    stages = [MASK, CUTOFF, TAPS, {"bands": [PASS, STOP]}]
    rng = random.Random(2)
    loaded = 0
    for _ in range(3000):
        keys = copy.deepcopy(keys_with(rng.choice(stages), input={}))
        stage = keys["stage"][0]
        places = [(keys, hdlgen.Spec.key_names().values()), (stage, FirKeys.key_names()), (keys["input"], ["frac"])]
        places += [(band, [*band, "gain", "deviation"]) for band in stage.get("bands", [])]
        table, names = rng.choice(places)
        table[rng.choice(list(names))] = rng.choice(junk)
        try:
            tomllib.loads(hdlgen.load(keys).as_toml())
            loaded += 1
        except hdlgen.InputError as error:
            assert error.key and error.remedy
            assert "is not allowed" not in error.problem, error
    assert 50 < loaded < 1500
