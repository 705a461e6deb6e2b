import csv
import json

import numpy as np
import pytest

from hdlgen.cli.entry import run

SPEC = """
sample_rate = "48 kHz"
[input]
bits = 12
[[stage]]
kind = "dac"
passband = "4 kHz"
factor = 4
"""
MASK = "--passband 1kHz --stopband 4kHz --attenuation-db 40"


@pytest.fixture
def analog(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    (tmp_path / "tx.toml").write_text(SPEC)

    def call(arguments):
        status = run(["analog", "--json", *arguments.split()])
        return status, json.loads(capsys.readouterr().out)

    return call


def test_a_spec_gives_the_anti_aliasing_filter(analog, tmp_path):
    status, told = analog("tx.toml --tone 50kHz --tone 93kHz --tone 1kHz")
    assert status == 0
    assert told["mask"] == {"passband": [4000], "stopband": [44_000], "ripple_db": 0.5, "attenuation_db": 74}
    assert [tone["alias"] for tone in told["tones"]] == [2000, 3000, 1000]
    assert [tone["level_db"] < -74 for tone in told["tones"]] == [True, True, False]
    folder = tmp_path / "build" / "tx_anti_aliasing"
    listed = list(csv.DictReader((folder / "parts.csv").read_text().splitlines()))
    assert [row["part"] for row in listed] == [part["name"] for part in told["parts"]]
    deck = (folder / "filter.cir").read_text()
    assert all(f"{row['part']} {row['nodes']} {row['value']}\n" in deck for row in listed if row["series"])
    page = (folder / "analog.html").read_text()
    assert all(f'<path class="{curve}"' in page for curve in ("filter", "sinc", "linear", "held"))


def test_a_hold_leaves_its_images_but_weakens_them(analog):
    _, told = analog("tx.toml --reconstruction --tone 1kHz")
    assert told["mask"]["stopband"] == [44_000]
    assert told["mask"]["attenuation_db"] == pytest.approx(74 - 20 * np.log10(44 / 4))
    assert told["tones"][0]["alias"] == 47_000


def test_a_pins_filter_outruns_its_noise(analog, tmp_path):
    (tmp_path / "pin.toml").write_text(SPEC + "sigma_delta = 2\n")
    orders = [analog(f"{name}.toml --reconstruction --attenuation-db 6")[1]["order"] for name in ("tx", "pin")]
    assert orders == [1, 3]


def test_the_summary(tmp_path, capsys):
    assert run(["analog", *MASK.split(), "--family", "butterworth", "-o", str(tmp_path)]) == 0
    assert "Butterworth low-pass, 5 poles" in capsys.readouterr().out


@pytest.mark.parametrize(
    ("arguments", "status", "key"),
    [
        ("", 2, "--passband"),
        ("--passband 1k --stopband 2k", 2, "--attenuation-db"),
        ("--passband 1k --stopband 1k --attenuation-db 40", 2, "--stopband"),
        ("--passband 1k --passband 2k --stopband 3k --attenuation-db 40", 2, "--stopband"),
        ("--passband 1,5k --stopband 3k --attenuation-db 40", 2, "--passband"),
        (f"{MASK} --ripple-db nan", 2, "--ripple-db"),
        (f"{MASK} --tone 5k", 2, "--tone"),
        ("tx.toml --sample-rate 8k", 2, "--sample-rate"),
        ("--sample-rate 8k --bits 8 --passband 5k", 2, "--passband"),
        ("--sample-rate 48k --bits 24", 1, "--attenuation-db"),
        ("--passband 1GHz --stopband 4GHz --attenuation-db 40", 1, "--passband"),
    ],
)
def test_a_refusal_names_the_flag_and_writes_nothing(analog, tmp_path, arguments, status, key):
    returned, told = analog(arguments)
    assert (returned, told["error"]["key"]) == (status, key)
    assert told["error"]["remedy"]
    assert not (tmp_path / "build").exists()


def test_the_attenuation_that_a_refusal_offers_is_met(analog):
    remedy = analog("--sample-rate 48k --bits 24")[1]["error"]["remedy"]
    assert analog(f"--sample-rate 48k --attenuation-db {remedy.split('--attenuation-db ')[1].split(',')[0]}")[0] == 0


def test_a_users_file_is_kept(analog, tmp_path):
    (tmp_path / "parts.csv").write_text("mine")
    assert analog(f"{MASK} -o .")[0] == 2
    assert (tmp_path / "parts.csv").read_text() == "mine"
    assert not (tmp_path / "filter.cir").exists()
