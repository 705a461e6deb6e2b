"""`kind = "envelope"`: a complex signal's magnitude, and its phase."""

import math
from dataclasses import dataclass, replace

import numpy as np

from hdlgen.chunks import in_blocks
from hdlgen.errors import InputError
from hdlgen.findings import Finding
from hdlgen.fixed.cordic import Cordic
from hdlgen.fixed.formats import Format, Range
from hdlgen.fixed.narrowing import Narrowing
from hdlgen.fixed.samples import Integers, Samples
from hdlgen.model.cordic import polar
from hdlgen.model.narrow import narrow
from hdlgen.plan.narrow import NarrowPlan
from hdlgen.plan.radio.cordic import plan_cordic
from hdlgen.plan.radio.sharing import MultiplierChoice
from hdlgen.spec.radio import EnvelopeKeys
from hdlgen.stages.base import Complex, Design, Designed, Hertz, Kind, Place, Setting, Stage
from hdlgen.stages.common.findings import headroom
from hdlgen.stages.radio.trials import circles_trial


@dataclass(frozen=True, eq=False)
class EnvelopeStage(Design):
    """With a complex output, the imaginary part is the phase."""

    complex_output: bool
    multipliers: MultiplierChoice
    integer_bits: int

    kind = "envelope"
    linear = False
    can_be_exact = False

    def response(self, hz: Hertz) -> Complex:
        return np.ones(np.shape(hz), complex)

    def realise(self, setting: Setting) -> Stage:
        budget = setting.budget
        cordic, magnitude, phase = self._arithmetic(setting)
        narrow_phase = NarrowPlan(phase, budget.target) if phase else None
        plan = plan_cordic(cordic, budget, NarrowPlan(magnitude, budget.target), narrow_phase, self.multipliers)

        def measured(values: Integers) -> Samples:
            sizes, angles = polar(values, cordic)
            result = narrow(sizes[:, None], magnitude)
            if phase is None:
                return result
            return replace(result, values=np.hstack([result.values, narrow(angles[:, None], phase).values]))

        findings, manifest = [], {}
        if phase:
            findings.append(Finding("phase", f"the imaginary part n stands for n·π/2^{cordic.phase_bits - 1}"))
            manifest = {"phase_bits": cordic.phase_bits, "radians_per_step": 2 * math.pi / 2**cordic.phase_bits}
        return Stage(
            design=self,
            output=magnitude.output,
            range=magnitude.range | phase.output.range if phase else magnitude.range,
            blocks=(plan,),
            stream=lambda chunks, _changes: map(measured, in_blocks(chunks)),
            manifest={"architecture": plan.architecture, **manifest, "multipliers": plan.cost.multipliers},
            findings=(*findings, Finding("hardware", plan.architecture), *headroom(magnitude)),
            user_bits=int(magnitude.flagged),
            trials=lambda: [circles_trial(setting, magnitude, cordic.phase_bits)],
            narrowing=magnitude,
            alternatives=plan.alternatives,
        )

    def _arithmetic(self, setting: Setting) -> tuple[Cordic, Narrowing, Narrowing | None]:
        source, wanted = setting.input, setting.wanted
        assert wanted.frac is not None, "nothing exact is asked of a design that cannot be exact"
        scale, phase_bits = wanted.frac - source.frac, 0
        if self.complex_output:
            if wanted.signed is False:
                remedy = 'Remove it, or give the envelope output = "magnitude".'
                raise InputError("a phase can be negative", key="/output.signed", remedy=remedy)
            # Between stages a word is only as wide as its worst case, so there π is the signal's full scale.
            phase_bits = max(wanted.bits or wanted.frac + self.integer_bits, 2)
            wanted = replace(wanted, signed=True)
        cordic = Cordic(setting.range, scale, phase_bits)
        frac = source.frac + cordic.magnitude_frac
        magnitude = wanted.narrowing(cordic.magnitude_range, frac, complex=self.complex_output, lanes=source.lanes)
        if not phase_bits:
            return cordic, magnitude, None
        magnitude = replace(magnitude, output=replace(magnitude.output, bits=max(magnitude.output.bits, phase_bits)))
        extra = cordic.angle_bits - phase_bits
        phase = Narrowing(Range.of_bits(cordic.angle_bits), extra, Format(phase_bits, 0), wanted.rounding, "wrap")
        return cordic, magnitude, phase


def design(keys: EnvelopeKeys, place: Place) -> Designed:
    if not place.complex:
        remedy = 'Put a stage of kind "analytic" or "downconvert" before it, or set complex = true under [input].'
        raise InputError("its input is real, and an envelope is that of a complex signal", key="kind", remedy=remedy)
    return Designed((EnvelopeStage(keys.output == "both", keys.multipliers, place.integer_bits),))


KIND = Kind(design)
