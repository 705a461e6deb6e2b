"""The oracle must notice a core whose model and Verilog agree with each other, but not with what the core states."""

import pytest

from hdlgen.core import Core
from tests.hardware import build
from tests.regress.oracle import OracleError, hold_to_oracle

CHAIN = [{"kind": "cic", "decimate": 3, "order": 2}, {"kind": "cic", "interpolate": 2, "order": 1}]
MIXED = [{"kind": "fir", "taps": [3, -9, 5]}, {"kind": "mix", "frequency": 125}, {"kind": "fft", "size": 8}]


@pytest.mark.parametrize(
    ("stages", "lie"),
    [
        (CHAIN, lambda manifest: manifest.update(gain=1.0)),
        (CHAIN, lambda manifest: manifest["output"].update(frac=manifest["output"]["frac"] - 1)),
        (CHAIN, lambda manifest: manifest["input"].update(offset=1000)),
        (MIXED, lambda manifest: manifest["stages"][0]["taps"].reverse()),
        (MIXED, lambda manifest: manifest["stages"][1].update(frequency=-125)),
        (MIXED, lambda manifest: manifest["stages"][2].update(order="bit_reversed")),
    ],
)
def test_a_false_statement_is_caught(monkeypatch, stages, lie):
    core = build({"sample_rate": 1000, "channels": 2, "stage": stages})
    assert hold_to_oracle(core)
    manifest = core.manifest()
    lie(manifest)
    monkeypatch.setattr(Core, "manifest", lambda _core: manifest)
    with pytest.raises(OracleError):
        hold_to_oracle(core)


def test_an_output_too_coarse_to_tell_is_not_counted_as_judged():
    assert not hold_to_oracle(build({"sample_rate": 1, "output": {"bits": 2}, "stage": MIXED[:1]}))
