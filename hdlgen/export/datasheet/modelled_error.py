"""The error of a stage that has no simple formula for it: its model against floating point, on white noise."""

import numpy as np

from hdlgen.export.charts import Reals
from hdlgen.export.datasheet.steps import Step
from hdlgen.fixed.samples import Integers, integer_type
from hdlgen.model.fft import bit_reversed
from hdlgen.stages.base import Complex
from hdlgen.stages.envelope import EnvelopeStage
from hdlgen.stages.fft.convolution import FrameFilter
from hdlgen.stages.fft.spectrum import FftDesign

# Past this, a float's own error is not small beside a last bit.
MOST_FLOAT_BITS = 50
_TRIAL_SAMPLES = 4096
_MOST_TRIAL_SAMPLES = 1 << 20
# Of the stage's input range: loud, but seldom enough to overflow.
_TRIAL_LEVEL = 1 / 8


def modelled_error(step: Step) -> float | None:
    """The mean square of one part, as a real value. None if it is too big or too wide to try, or noise overflows it."""
    design, output, channels = step.design, step.stage.output, step.channels
    frames = max(_TRIAL_SAMPLES // (design.frame * channels), 1 + (design.memory > 1 and design.linear))
    if frames * design.frame * channels > _MOST_TRIAL_SAMPLES or max(output.bits, step.input.bits) > MOST_FLOAT_BITS:
        return None
    span, shape = step.input.range, (frames, channels, design.frame, step.input.parts)
    noise = np.random.default_rng(0).uniform(-1, 1, shape) * max(_TRIAL_LEVEL * span.high, 1)
    codes = np.rint(noise + span.high / 8 * (not span.signed)).clip(span.low, span.high)
    given, exact = _run_frames(step, codes), _exact(step, real_values(codes, step.input.frac))
    errors = (given - exact).real if isinstance(design, EnvelopeStage) or not output.complex else given - exact
    fits = np.maximum(abs(exact.real), abs(exact.imag)) < output.range.high * 2.0**-output.frac
    fits |= "most_exponent" in step.stage.manifest
    if not fits.any():
        return None
    power = float(np.mean(np.abs(errors[fits]) ** 2)) / (1 + np.iscomplexobj(errors))
    return power if power > 1e-12 * 4.0**-output.frac else 0.0


def _run_frames(step: Step, codes: Reals) -> Complex:
    """Real values as (frame, channel, place), for codes in natural order."""
    values: Integers = codes.astype(np.int64).astype(integer_type(step.input.bits + 1))
    if isinstance(step.design, FftDesign) and step.design.orders[0]:
        values = bit_reversed(values)
    result = step.stage.run(values.swapaxes(1, 2).reshape(-1, step.input.parts), ())
    given = real_values(result.values, step.stage.output.frac)
    if result.user is not None and "most_exponent" in step.stage.manifest:
        given = given * 2.0 ** result.user.astype(float)
    return given.reshape(len(codes), -1, step.channels).swapaxes(1, 2)


def _exact(step: Step, frames: Complex) -> Complex:
    design = step.design
    return design.exact(frames) if isinstance(design, FftDesign | FrameFilter) else np.abs(frames).astype(complex)


def real_values(codes: np.ndarray, frac: int) -> Complex:
    return np.asarray(codes.astype(float) @ np.array([1, 1j])[: codes.shape[-1]] * 2.0**-frac)
