"""A one-bit modulator as a stage."""

from dataclasses import dataclass, replace

import numpy as np

from hdlgen.findings import Finding
from hdlgen.fixed.formats import Format
from hdlgen.fixed.sigma_delta import SigmaDelta
from hdlgen.model.sigma_delta import modulate
from hdlgen.plan.converters.columns import Columns
from hdlgen.plan.converters.sigma_delta import SigmaDeltaPlan
from hdlgen.stages.base import Complex, Design, Hertz, Setting, Stage
from hdlgen.stages.common.findings import headroom
from hdlgen.stages.common.tone_trial import ToneTrial

# Bits below full scale that earlier stages are true to, by order: past what oversampling by 256 resolves.
_RESOLVED_BITS = {1: 14, 2: 17}
_MOST_FRAC = 32
# A second-order loop is at its cleanest about here.
_TONE_LEVEL = 0.5


@dataclass(frozen=True, eq=False)
class SigmaDeltaStage(Design):
    """The input's full scale, of `integer_bits` with the sign, becomes the pin's ±1. `band` is the signal's, in Hz."""

    order: int
    integer_bits: int
    complex_output: bool
    band: float

    kind = "dac"
    linear = False
    own_bits = 1

    def __post_init__(self) -> None:
        object.__setattr__(self, "growth", 1 - self.integer_bits)
        object.__setattr__(self, "gain", 2.0**self.growth)
        object.__setattr__(self, "input_frac", _RESOLVED_BITS[self.order] + self.growth)

    def response(self, hz: Hertz) -> Complex:
        return np.full(hz.shape, self.gain, complex)

    def realise(self, setting: Setting) -> Stage:
        source = setting.input
        frac = min(max(source.frac - self.growth, 1), _MOST_FRAC)
        within = replace(setting.wanted, bits=frac + 1, frac=frac + self.growth, signed=True, overflow="saturate")
        limiter = within.narrowing(setting.range, source.frac, complex=source.complex, lanes=source.lanes)
        pin = Format(1, -1, False, source.complex, source.lanes, "pdm", -0.5)
        modulator = SigmaDelta(self.order, limiter, pin, setting.last)
        architecture = f"sigma-delta of order {self.order}, with errors of {modulator.error_bits} bits"
        return Stage(
            design=self,
            output=modulator.output,
            range=pin.range if setting.last else pin.decoded_range,
            blocks=(SigmaDeltaPlan(modulator, Columns(setting.budget, source.parts)),),
            stream=lambda chunks, _changes: modulate(chunks, modulator, setting.budget.channels),
            manifest={"architecture": architecture, "sigma_delta": self.order, "multipliers": 0},
            findings=(Finding("hardware", architecture), *headroom(limiter)),
            user_bits=int(limiter.flagged),
            closing_trials=ToneTrial(pin, _TONE_LEVEL / self.gain, self.band, ""),
            narrowing=limiter,
        )
