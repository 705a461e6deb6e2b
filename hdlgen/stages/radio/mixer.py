"""An oscillator and a mixer as a stage. Frequencies are in turns a sample, and phases in turns."""

import math
from collections.abc import Iterable, Iterator, Sequence
from dataclasses import dataclass
from fractions import Fraction

import numpy as np

from hdlgen.design.mask import decibels
from hdlgen.errors import InputError
from hdlgen.findings import Control, Finding, Trial
from hdlgen.fixed.narrowing import Narrowing
from hdlgen.fixed.oscillator import LONGEST_PERIOD, Accumulating, Mixing, Periodic, periodic, sine_table
from hdlgen.fixed.samples import Change, Integers, Samples
from hdlgen.model.mixer import mix
from hdlgen.model.narrow import narrowed
from hdlgen.plan.narrow import NarrowPlan
from hdlgen.plan.radio.mixer import MixerPlan, plan_mixer
from hdlgen.plan.radio.oscillator import FREQUENCY_PORT
from hdlgen.plan.radio.sharing import MultiplierChoice
from hdlgen.spec.radio import OscillatorKeys
from hdlgen.spec.units import hertz
from hdlgen.stages.base import Complex, Design, Hertz, Place, Setting, Stage
from hdlgen.stages.common.findings import headroom
from hdlgen.stages.radio.trials import carrier_trial

_DEFAULT_DB_A_BIT = 5
_DEFAULT_SPUR_DB = (60, 120)
# A frequency that is written in decimal is taken for a simple fraction if it is this close to one.
_SAME_FREQUENCY = 1e-12


@dataclass(frozen=True)
class Shift:
    """What is asked of a mixer. Unless the period is short, `amplitude` must be a power of two."""

    frequency: Fraction
    phase: Fraction = Fraction(0)
    amplitude: float = 1.0
    complex_output: bool = True
    tunable: bool = False


@dataclass(frozen=True, eq=False)
class MixStage(Design):
    """`frequency` and `phase` are what the oscillator truly has. `rate` is in Hz."""

    oscillator: Periodic | Accumulating
    frequency: Fraction
    phase: Fraction
    amplitude: float
    spur_db: float
    rate: float
    complex_output: bool
    multipliers: MultiplierChoice

    kind = "mix"
    linear = False

    @property
    def tunable(self) -> bool:
        return isinstance(self.oscillator, Accumulating) and self.oscillator.tunable

    @property
    def shift_hz(self) -> float:
        return float(self.frequency) * self.rate

    def response(self, hz: Hertz) -> Complex:
        return np.full(np.shape(hz), self.amplitude, complex)

    def realise(self, setting: Setting) -> Stage:
        budget, source = setting.budget, setting.input
        mixing = Mixing(self.oscillator, setting.range, source.parts, 1 + self.complex_output)
        frac = source.frac + self.oscillator.frac
        narrowing = setting.wanted.narrowing(mixing.range, frac, complex=self.complex_output, lanes=budget.lanes)
        plan = plan_mixer(mixing, budget, self.multipliers)

        def stream(chunks: Iterable[Integers], changes: Sequence[Change]) -> Iterator[Samples]:
            own = [change for change in changes if change.control == FREQUENCY_PORT and self.tunable]
            tunings = [(-(-change.at // budget.channels), self._step(change.value)) for change in own]
            return narrowed(mix(chunks, mixing, budget.channels, tunings), narrowing)

        return Stage(
            design=self,
            output=narrowing.output,
            range=narrowing.range,
            blocks=(plan, NarrowPlan(narrowing, budget.target, budget.lanes, mixing.output_parts)),
            stream=stream,
            manifest={
                "architecture": plan.architecture,
                **self._manifest(),
                "multipliers": plan.cost.multipliers,
                "soft_multipliers": plan.soft_multipliers,
            },
            findings=(*self._findings(), Finding("hardware", plan.architecture), *headroom(narrowing)),
            user_bits=int(narrowing.flagged),
            controls=self._controls(live=setting.first),
            trials=lambda: self._trials(setting, narrowing),
            narrowing=narrowing,
            alternatives=plan.alternatives if isinstance(plan, MixerPlan) else (),
        )

    def _step(self, value: object) -> int:
        assert isinstance(self.oscillator, Accumulating)
        bits = self.oscillator.bits
        if not isinstance(value, int | np.integer) or not -(1 << bits - 1) <= int(value) < 1 << bits:
            remedy = f"Give round(frequency / sample rate × 2^{bits}), a whole number of {bits} bits."
            raise InputError(f"{value!r} is not a word for the port `{FREQUENCY_PORT}`", key="changes", remedy=remedy)
        return int(value)

    def _controls(self, *, live: bool) -> tuple[Control, ...]:
        oscillator = self.oscillator
        if not isinstance(oscillator, Accumulating) or not oscillator.tunable:
            return ()
        turn = 1 << oscillator.bits
        examples = (turn * 382 // 1000, turn - 1, turn // 2, turn * 6 // 7, 0)
        return (Control(FREQUENCY_PORT, oscillator.bits, oscillator.step, examples, live),)

    def _trials(self, setting: Setting, narrowing: Narrowing) -> list[Trial]:
        spur = 10 ** (-self.spur_db / 20)
        return [carrier_trial(setting, narrowing, self.frequency, self.phase, self.amplitude, spur)]

    def _manifest(self) -> dict[str, object]:
        oscillator = self.oscillator
        facts = {"frequency": self.shift_hz, "phase": 2 * math.pi * float(self.phase)}
        facts |= {"amplitude": self.amplitude, "spur_db": self.spur_db, "oscillator_bits": oscillator.range.bits}
        if isinstance(oscillator, Periodic):
            return {**facts, "period": oscillator.period}
        return {**facts, "frequency_bits": oscillator.bits, "frequency_word": oscillator.step}

    def _findings(self) -> list[Finding]:
        oscillator = self.oscillator
        shift, spurs = hertz(self.shift_hz), "none"
        if oscillator.spur:
            spurs = f"at least {-decibels(oscillator.spur):.1f} dB down"
        if isinstance(oscillator, Periodic):
            shift += f", exactly {self.frequency} of the sample rate"
        else:
            step = f"in steps of {self.rate / 2**oscillator.bits:.3g} Hz"
            shift = f"from the port `{FREQUENCY_PORT}`, {step}" if self.tunable else f"{shift}, {step}"
        met = oscillator.spur <= 10 ** (-self.spur_db / 20)
        return [Finding("shift", shift), Finding("oscillator's spurs", spurs, f"≥ {self.spur_db:g} dB", met)]


def turns_of(hz: float | Fraction, place: Place) -> Fraction:
    turns = Fraction(hz) / place.budget.rate
    simple = turns.limit_denominator(LONGEST_PERIOD)
    return simple if abs(simple - turns) < _SAME_FREQUENCY else turns


def has_short_period(frequency: Fraction, keys: OscillatorKeys) -> bool:
    return frequency.denominator <= LONGEST_PERIOD and not keys.given("frequency_bits")


def mixer(keys: OscillatorKeys, place: Place, shift: Shift, *, least_spur_db: float = 0) -> MixStage:
    frequency, phase, amplitude = shift.frequency, shift.phase, shift.amplitude
    usual = min(max(_DEFAULT_DB_A_BIT * place.output_bits, _DEFAULT_SPUR_DB[0], least_spur_db), _DEFAULT_SPUR_DB[1])
    spur_db = keys.spur_db or usual
    spur = min(10 ** (-spur_db / 20), 0.1)
    oscillator: Periodic | Accumulating
    if has_short_period(frequency, keys) and not shift.tunable:
        oscillator = periodic(frequency, phase, spur, amplitude)
    else:
        bits, turn = keys.frequency_bits, 1 << keys.frequency_bits
        step, start = round(frequency * turn), round(phase * turn)
        if frequency and not step:
            problem = f"{bits} bits give steps of {place.rate / turn:.3g} Hz, so the shift would be 0"
            raise InputError(problem, key="frequency_bits", remedy="Give more bits.")
        octaves = round(math.log2(amplitude))
        oscillator = Accumulating(sine_table(spur), bits, step % turn, start % turn, shift.tunable, octaves)
        frequency, phase = Fraction(step, turn), Fraction(start, turn)
    return MixStage(
        oscillator, frequency, phase % 1, amplitude, spur_db, place.rate, shift.complex_output, keys.multipliers
    )
