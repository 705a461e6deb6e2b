import json
import re
import tomllib
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest
from jsonschema import Draft7Validator

import hdlgen
from hdlgen.spec.kinds import KINDS
from hdlgen.spec.schema import spec_schema

ROOT = Path(__file__).parents[2]
SCHEMA = json.loads(json.dumps(spec_schema()))
VALIDATOR = Draft7Validator(SCHEMA)
FAMILIES = sorted(path.stem for path in (ROOT / "tests" / "random_specs").glob("*.py"))
MASK = {"passband": "3 kHz", "stopband": "4 kHz", "ripple_db": 0.1, "attenuation_db": "60 dB"}


def faults(keys):
    return [error.message[:300] for error in VALIDATOR.iter_errors(keys)]


def as_json(value):
    return str(value) if isinstance(value, complex) else value.tolist()


def tables_in(node):
    if isinstance(node, dict) and "additionalProperties" in node:
        yield node
    for child in node.values() if isinstance(node, dict) else node if isinstance(node, list) else ():
        yield from tables_in(child)


def test_it_is_a_schema_that_describes_every_key_of_every_kind():
    Draft7Validator.check_schema(SCHEMA)
    for kind, table in KINDS.items():
        assert SCHEMA["definitions"][kind]["properties"].keys() == set(table.key_names().values())
    keys = [key for table in tables_in(SCHEMA) for key in table["properties"].values()]
    assert len(keys) > 300
    assert all(key["description"].endswith(".") and key.keys() & {"type", "enum", "anyOf"} for key in keys)


def test_the_specs_that_ship_and_those_in_the_manual():
    texts = [
        path.read_text("utf-8") for folder in ("examples", "benchmarks") for path in (ROOT / folder).rglob("*.toml")
    ]
    for page in [ROOT / "README.md", *(ROOT / "docs").glob("*.md")]:
        texts += re.findall(r"```toml\n(.*?)```", page.read_text("utf-8"), re.DOTALL)
    specs = [text for text in texts if re.search("^sample_rate", text, re.MULTILINE) and "[[stage]]" in text]
    assert len(specs) > 40
    for text in specs:
        assert not faults(tomllib.loads(text)), text


def test_random_specs_as_written_and_as_printed():
    modules = [import_module(f"tests.random_specs.{family}") for family in FAMILIES]
    specs = [each.spec(np.random.default_rng(seed)) for each in modules if hasattr(each, "spec") for seed in range(12)]
    assert len(specs) > 100
    for keys in specs:
        text = hdlgen.load(keys).as_toml()
        assert not faults(tomllib.loads(text)), text
        assert not faults(json.loads(json.dumps(keys, default=as_json))), keys


@pytest.mark.parametrize(
    "rate", ["48k", "48 KHZ", "1.5MS/s", "48 000 Hz", "4.8e4", "2 msps", "48 kilohertz", "8000 samples per second"]
)
def test_units_are_text(rate):
    keys = {"sample_rate": rate, "stage": [{"kind": "fir", "taps": [1], "gain": "-6 dB"}]}
    assert hdlgen.load(keys).sample_rate >= 8000
    assert not faults(keys)


@pytest.mark.parametrize(
    ("top", "stage"),
    [
        ({"samplerate": 1}, {}),
        ({"sample_rate": "fast"}, {}),
        ({"sample_rate": "48 dB"}, {}),
        ({"sample_rate": 0}, {}),
        ({"target": "ice40"}, {}),
        ({"name": "my filter"}, {}),
        ({"channels": 1.5}, {}),
        ({"backpressure": "no"}, {}),
        ({"input": {"bits": 65}}, {}),
        ({"output": {"rounding": "nearest"}}, {}),
        ({"stage": []}, {}),
        ({"stage": {"kind": "fir"}}, {}),
        ({"stage": [MASK]}, {}),
        ({"stage": [{"kind": "fft", "size": 1000}]}, {}),
        ({"stage": [{"kind": "iir", "sos": [[1, 2, 1, 1, 0.5]]}]}, {}),
        ({"stage": [{"kind": "fir", "taps": {"file": "a.hex", "width": 18}}]}, {}),
        ({"stage": [{"kind": "fir", "bands": [{"from": 0, "ripple_db": 1}]}]}, {}),
        ({}, {"kind": "lowpass"}),
        ({}, {"kind": "decimate"}),
        ({}, {"pasband": 1}),
        ({}, {"factor": 2}),
        ({}, {"method": "elliptic"}),
        ({}, {"attenuation_db": -60}),
        ({}, {"attenuation_db": "60 Hz"}),
        ({}, {"passband": [1, 2, 3]}),
        ({}, {"multipliers": "few"}),
    ],
)
def test_a_mistake_is_caught_by_the_schema_as_by_load(top, stage):
    good = {"sample_rate": "48 kHz", "stage": [{"kind": "fir"} | MASK]}
    bad = good | {"stage": [good["stage"][0] | stage]} | top
    assert not faults(good)
    assert faults(bad)
    with pytest.raises(hdlgen.InputError):
        hdlgen.load(bad)
