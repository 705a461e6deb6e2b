"""The response of a core whose rate change has no short period: one tone at a time, fitted at the outputs' own times.

A tone's images may land as near to it as they like, so they are not told apart: all that is not the tone is weighed.
"""

import math
from dataclasses import dataclass
from typing import TYPE_CHECKING

import numpy as np

from hdlgen.design.mask import decibels
from hdlgen.findings import Finding
from hdlgen.fixed.samples import Integers, Samples, integer_type
from hdlgen.model.codes import encode
from hdlgen.verify.pinned import clips_inside, inner_steps
from hdlgen.verify.response import Measurement, Reals
from hdlgen.verify.stimuli import Stimuli
from hdlgen.verify.tones import Complexes

if TYPE_CHECKING:
    from hdlgen.core import Core

_FEWEST_STEPS = 32
_SURVEYED = 256
# For images past the horizon, and those of a phase that moves in steps.
_UNSEEN_IMAGES = 1.5


@dataclass(frozen=True)
class Sweep:
    """Each of `hz` is held for `hold` inputs, and a response of 1 would make it `drive` output steps high.

    No tone's images and rounding together should pass `leakage`, an RMS share of that height.
    """

    values: Integers
    hz: Reals
    response: Complexes
    hold: int
    drive: float
    leakage: float


def make_sweep(core: "Core", stimuli: Stimuli) -> Sweep | str:
    """Or the reason why there can be none."""
    source = core.input.decoded_range
    survey = (np.arange(_SURVEYED) + 0.5) / _SURVEYED * core.sample_rate * min(core.up / core.down, 1) / 2
    survey = np.concatenate([-survey[::-1], survey]) if core.input.complex else survey
    strength = np.abs(core.response(survey))
    strong = survey[strength >= 0.97 * strength.max()]
    hz = np.unique(strong[np.linspace(len(strong) / 8, len(strong) - 1, 4 + stimuli.effort.outputs // 64).astype(int)])
    steps = 2.0 ** (core.output.frac - core.input.decoded.frac)
    height = min(0.45 * (source.high - source.low), 0.4 * core.output.range.high / (steps * strength.max()))
    hold = core.memory + math.ceil(max(stimuli.effort.outputs, 32) * core.down / core.up)
    index = np.arange(stimuli.blocks(len(hz) * hold * core.channels)) // core.channels
    wave = np.exp(2j * np.pi * hz[np.minimum(index // hold, len(hz) - 1)] / core.sample_rate * index)
    shape = np.column_stack([wave.real, wave.imag][: core.input.parts]) + (0 if source.signed else 1)
    while True:
        if not core.output.signed or min(height, height * steps * strength.max()) < _FEWEST_STEPS:
            return "its ends have too few signed steps for a tone"
        values = np.vectorize(round, otypes=[object])(height * shape).astype(integer_type(source.signed_bits))
        if not clips_inside(core, encode(values, core.input)):
            break
        height /= 2
    images = max(_images(core, tone) for tone in (hz if core.input.complex else [*hz, *-hz]))
    rounding = (2 + 2 * steps * strength.max() + inner_steps(core)) / (height * steps)
    leakage = _UNSEEN_IMAGES * images + rounding + 1e-9
    return Sweep(encode(values, core.input), hz, core.response(hz), hold, height * steps, float(leakage))


def _images(core: "Core", tone: float) -> float:
    """The amplitudes of all that a tone becomes but itself. Each stage makes images of its own input's rate."""
    hz, sizes, rate = np.array([tone]), np.ones(1), core.sample_rate
    for design in core.cascade.designs:
        count = design.horizon or design.up
        folded = (hz + rate / 2) % rate - rate / 2
        hz = np.add.outer(folded, (np.arange(count) - count // 2) * rate).ravel()
        sizes = np.repeat(sizes, count) * np.abs(design.response(hz))
        rate *= float(design.ratio)
    return max(float(sizes.sum() - np.abs(core.response([tone])[0])), 0.0)


def measure_sweep(core: "Core", sweep: Sweep, output: Samples) -> tuple[Measurement, Finding]:
    first = output.values[:: core.channels].astype(np.float64)
    wave = (first[:, 0] + 1j * first[:, 1] if core.output.complex else first[:, 0]) / sweep.drive
    times = np.arange(len(wave)) * (core.down / core.up)
    errors, strays = [], []
    for place, (hz, response) in enumerate(zip(sweep.hz, sweep.response, strict=True)):
        settled = (place * sweep.hold + core.memory <= times) & (times < (place + 1) * sweep.hold - 1)
        tone = np.exp(2j * np.pi * hz / core.sample_rate * times[settled])
        due = response * tone
        if not core.input.complex:
            due = (due + core.response([-hz])[0] * tone.conj()) / 2
        stray = wave[settled] - due
        stray -= 0 if core.input.decoded_range.signed else stray.mean()
        errors.append(np.mean(stray * tone.conj()) * (1 if core.input.complex else 2))
        strays.append(math.sqrt(np.mean(np.abs(stray) ** 2)))
    told = f"{decibels(max(strays)):.1f} dB at worst", f"≤ {decibels(sweep.leakage):.1f} dB, as designed"
    measured = Measurement(sweep.hz, sweep.response + np.array(errors), np.full(len(errors), 2 * sweep.leakage))
    return measured, Finding("measured images and noise", *told, max(strays) <= sweep.leakage)
