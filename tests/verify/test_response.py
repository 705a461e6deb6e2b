"""The response measurement, on filters worked out by SciPy and then rounded: no false alarm, and no miss."""

from dataclasses import dataclass, field
from types import SimpleNamespace

import numpy as np
import pytest
from scipy import signal

from hdlgen.design.mask import Mask
from hdlgen.fixed.formats import Format
from hdlgen.fixed.samples import Samples
from hdlgen.verify.response import judge_response, measure_response
from hdlgen.verify.stimuli import QUICK, THOROUGH, Stimuli
from hdlgen.verify.tones import make_probe

WORD = Format(16, 15)
DEEP = signal.firwin(101, 0.3, window=("kaiser", 10.5))


@dataclass
class Filter:
    taps: np.ndarray = field(default_factory=DEEP.copy)
    input: Format = WORD
    output: Format = WORD
    up: int = 1
    down: int = 1
    channels: int = 1
    rounding: np.ufunc = np.rint
    offset: float = 0
    masks: tuple = ()

    sample_rate = 2.0

    def __post_init__(self):
        rounding = "toward_zero" if self.rounding is np.trunc else "floor"
        self.cascade = SimpleNamespace(periodic=True, up=self.up)
        self.spec = SimpleNamespace(output=SimpleNamespace(bits=self.output.bits, rounding=rounding), stages=())
        self.memory, self.input_block = len(self.taps) // self.up + 1, self.channels

    def manifest(self):
        return {"stages": [], "input": {"offset": self.offset}, "output": {}}

    def response(self, hz):
        return signal.freqz(self.taps, worN=hz, fs=self.sample_rate * self.up)[1]

    def judged(self, effort=THOROUGH, built=None):
        """The findings on hardware whose taps are `built`."""
        probe = make_probe(self, Stimuli(self, SimpleNamespace(clocks_per_input=1, output_frame=0), effort))
        assert not isinstance(probe, str), probe
        given = probe.values @ [1, 1j][: self.input.parts] * 2.0**-self.input.frac + self.offset
        taps = self.up * (self.taps if built is None else built)
        exact = signal.upfirdn(taps, given.reshape(-1, self.channels), self.up, self.down, axis=0).ravel()
        parts = np.stack([exact.real, exact.imag][: self.output.parts], axis=1) * 2.0**self.output.frac
        codes = np.clip(self.rounding(parts), self.output.range.low, self.output.range.high)
        return judge_response(self, probe.response, measure_response(self, probe, Samples(codes)))


TURNED = DEEP * np.exp(0.9j * np.arange(101))
COMPLEX = Format(16, 15, complex=True)
FILTERS = {
    "100 dB in 16 bits": Filter(),
    "floor": Filter(rounding=np.floor),
    "toward zero": Filter(rounding=np.trunc),
    "8-bit output": Filter(output=Format(8, 7), rounding=np.trunc),
    "40-bit output": Filter(output=Format(40, 38)),
    "two bits, toward zero": Filter(
        signal.firwin(29, 0.5, pass_zero=False), input=Format(2, 1), output=Format(24, 23), rounding=np.trunc
    ),
    "gain 300": Filter(300 * DEEP),
    "unsigned, gain 4": Filter(4 * DEEP, input=Format(12, 12, signed=False)),
    "unsigned both": Filter(input=Format(12, 12, signed=False), output=Format(12, 12, signed=False)),
    "one bit": Filter(np.array([0.1, 0.3, -0.2]), input=Format(1, 0, signed=False)),
    "PDM": Filter(signal.firwin(400, 1 / 40), input=Format(1, -1, signed=False), offset=-1, down=32),
    "decimator": Filter(down=3, channels=2),
    "interpolator": Filter(up=3),
    "resampler": Filter(signal.firwin(1500, 1 / 200), up=160, down=147),
    "shared factor": Filter(up=2, down=4),
    "analytic": Filter(2 * TURNED, output=COMPLEX),
    "complex": Filter(TURNED, input=COMPLEX, output=COMPLEX, down=2),
    "narrow": Filter(signal.firwin(4001, [0.2, 0.202], pass_zero=False)),
}


@pytest.mark.parametrize("effort", [THOROUGH, QUICK], ids=["thorough", "quick"])
@pytest.mark.parametrize("name", FILTERS)
def test_a_right_response_passes_and_a_wrong_one_fails(name, effort):
    core = FILTERS[name]
    wrong = 1.2 if core.output.bits == 8 else 1.01
    assert [finding.ok for finding in core.judged(effort)] == [True]
    assert [finding.ok for finding in core.judged(effort, built=core.taps * wrong)] == [False]


def test_a_stop_band_that_leaks_at_80_db_fails():
    leaky = DEEP + 1e-4 * (np.arange(101) == 0)
    assert [finding.ok for finding in Filter().judged(built=leaky)] == [False]


@pytest.mark.parametrize(
    ("edges", "gain", "ok"),
    [((0.2, 0.4), 2, True), ((0.2, 0.34), 2, False), ((0.28, 0.4), 2, False), ((0.2, 0.4), 1.99, False)],
)
def test_the_hardware_is_held_to_the_mask_times_its_gain(edges, gain, ok):
    mask = Mask.from_edges(*edges, ripple_db=0.01, attenuation_db=100)
    view = SimpleNamespace(label="fir", mask=mask, nyquist=1.0, gain=gain, whole=True)
    assert [finding.ok for finding in Filter(2 * DEEP, masks=(view,)).judged()] == [True, ok]


def test_an_output_too_coarse_to_measure_is_not_called_a_pass():
    (finding,) = Filter(1e-6 * DEEP).judged()
    assert finding.ok is None and "not measured" in finding.achieved
