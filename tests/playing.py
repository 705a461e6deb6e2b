"""`hdlgen run` as a function."""

import json
from pathlib import Path

import numpy as np
import pytest

from hdlgen.cli.entry import run

SIGNALS = Path(__file__).parents[2] / "shared" / "signals"
needs_signals = pytest.mark.skipif(not SIGNALS.is_dir(), reason="the real recordings are not beside this checkout")

TAPS = [0.5, -0.25, 0.125]
FIR = f'kind = "fir"\ntaps = {TAPS}'
WIRE = 'kind = "fir"\ntaps = [1.0]'
COMPLEX = "input = {complex = true}"


def player(capsys):
    """It works in the current folder, and gives the JSON result with the exit `status`."""

    def play(source, destination, *flags, keys="", stage=FIR, rate=8000):
        Path("f.toml").write_text(f"sample_rate = {rate}\n{keys}\n[[stage]]\n{stage}\n")
        status = run(["run", "f.toml", str(source), destination, *flags, "--json"])
        return json.loads(capsys.readouterr().out) | {"status": status}

    return play


def noise(*shape):
    return np.random.default_rng(0).integers(-32768, 32768, shape).astype(np.int16)
