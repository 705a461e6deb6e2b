"""For a core that is not a filter: its model's output for a tone, as a spectrum, a frame of bins or a waveform."""

from __future__ import annotations

import sys
from collections.abc import Iterator, Sequence
from math import log10
from typing import TYPE_CHECKING

import numpy as np

from hdlgen.export.charts import Axis, Chart, Reals, decibels, frequency_axis, padded_axis, time_axis
from hdlgen.export.charts.chart import GREEN
from hdlgen.export.datasheet.document import Item, hertz, level
from hdlgen.export.datasheet.passages import NARROW
from hdlgen.export.datasheet.probing import Probe, band_of
from hdlgen.export.datasheet.steps import Step
from hdlgen.fixed.fft.weights import bit_reversal
from hdlgen.stages.envelope import EnvelopeStage
from hdlgen.stages.fft.spectrum import FftDesign

if TYPE_CHECKING:
    from hdlgen.core import Core

_USUAL_OUTPUTS, _FEWEST_OUTPUTS, _MOST_OUTPUTS = 4096, 256, 65_536
_BINS_IN_BAND = 128
_USUAL_WORK = 1 / 8
# Kaiser's window with this β has side lobes below −170 dB, and a main lobe of 8 bins each way.
_BETA, _LOBE = 22, 8
_PADDING = 4
_DEEPEST_DB = 180
_SWINGS = 3
_TOO_LONG = "No output of the model is drawn: this core takes too many samples to settle."


def output_items(core: Core, steps: Sequence[Step]) -> Iterator[Item]:
    if core.linear or core.output.bits >= sys.float_info.max_exp:
        return
    probe = Probe(core, steps)
    transforms = [step for step in steps if isinstance(step.design, FftDesign)]
    if len(transforms) % 2:
        yield _bins(probe, transforms[-1])
    elif any(isinstance(step.design, EnvelopeStage) for step in steps):
        yield _envelope(probe)
    else:
        yield _spectrum(probe)


def _full_scale(probe: Probe) -> float:
    output = probe.core.output
    return 1.0 if output.code == "pdm" else 2.0 ** (output.bits - 1 - output.frac)


def _driven(probe: Probe, hz: float) -> str:
    pdm = ", as PDM from a first-order modulator" * (probe.core.input.code == "pdm")
    return f"a tone of {hertz(hz, 6)} at {level(20 * log10(probe.tone[1]))} dBFS{pdm}"


def _bin_width(probe: Probe) -> float:
    """In Hz, of the shortest frames; 0 if there are none."""
    framed = (step for step in probe.steps if step.design.frame > 1 and not step.design.linear)
    return max((float(step.rate) / step.design.frame for step in framed), default=0.0)


def _on_bin(probe: Probe) -> float:
    """A stage on frames takes each as one period, so only such a tone is smooth from frame to frame."""
    hz, width = probe.tone[0], _bin_width(probe)
    return (int(hz / width) | 1) * width if width else hz


def _spectrum(probe: Probe) -> Item:
    core, rate = probe.core, float(probe.steps[-1].output_rate)
    band = min(filter(None, map(band_of, probe.steps)), default=rate / 2)
    count = int(np.clip(1 << int(_BINS_IN_BAND * rate / band).bit_length(), _USUAL_OUTPUTS, _MOST_OUTPUTS))
    while count > _FEWEST_OUTPUTS and probe.work(count) > _USUAL_WORK:
        count //= 2
    if probe.work(count) > 1:
        return _TOO_LONG
    tone = _on_bin(probe)
    hz, levels = line_spectrum(probe.run(tone, count) / _full_scale(probe), rate, two_sided=core.output.complex)
    log = not core.output.complex and band < NARROW * rate / 2
    across = frequency_axis(min(rate / count * _LOBE / 2, band / 2) if log else hz[0], rate / 2, log=log)
    in_band = levels[np.abs(hz) <= band]
    floor = float(np.clip(min(np.median(in_band), np.median(levels)) - 20, -_DEEPEST_DB, -40))
    caption = f"For {_driven(probe, tone)}; {count:,} outputs under a Kaiser window. {_lines(hz, levels, band, count)}"
    up = Axis("Level (dBFS)", floor, max(float(levels.max()), 0) + 5)
    chart = Chart("Output spectrum, from the model", across, up, caption, height=300)
    chart.add("quantised", hz, levels)
    return chart


def line_spectrum(wave: np.ndarray, rate: float, *, two_sided: bool) -> tuple[Reals, Reals]:
    """Rising frequencies, and levels in dB at which a tone of amplitude 1 reads 0."""
    window, size = np.kaiser(len(wave), _BETA), _PADDING * len(wave)
    levels = decibels(np.fft.fft(wave * window, size) / window.sum() * (1 if two_sided else 2))
    hz = np.asarray(np.fft.fftfreq(size, 1 / rate), float)
    if two_sided:
        return np.fft.fftshift(hz), np.fft.fftshift(levels)
    return hz[: size // 2], levels[: size // 2]


def _lines(hz: Reals, levels: Reals, band: float, count: int) -> str:
    """The strongest line, and the next."""
    within = f" up to {hertz(band, 4)}" * bool(band < 0.99 * hz[-1])
    levels = np.where(np.abs(hz) <= band, levels, -np.inf)
    first = int(levels.argmax())
    if levels[first] < -_DEEPEST_DB:
        return "The output is silent."
    apart = np.abs(np.arange(len(hz)) - first)
    others = np.where((np.minimum(apart, _PADDING * count - apart) > _LOBE * _PADDING), levels, -np.inf)
    second = int(others.argmax())
    told = f"The strongest line{within} is {level(levels[first])} dBFS, near {hertz(hz[first], 3)}"
    if others[second] < -_DEEPEST_DB + 15:
        return f"{told}."
    return f"{told}; the next is {level(levels[first] - others[second])} dB below it, near {hertz(hz[second], 3)}."


def _bins(probe: Probe, step: Step) -> Item:
    design = step.design
    assert isinstance(design, FftDesign)
    count = max(int(design.frame * probe.steps[-1].output_rate / step.rate), 2)
    if probe.work(count) > 1:
        return _TOO_LONG
    tone, step_db = _on_bin(probe), 20 * log10(2.0**-probe.core.output.frac / _full_scale(probe))
    tones = {"between": (tone + _bin_width(probe) / 2, "half a bin higher"), "quantised": (tone, "on a bin")}
    frames = {name: probe.run(hz, count) / _full_scale(probe) for name, (hz, _) in tones.items()}
    if any(isinstance(later.design, EnvelopeStage) for later in probe.steps[step.number :]):
        frames = {name: frame.real.astype(complex) for name, frame in frames.items()}
    reordered = design.orders[1] and count == design.frame
    caption = f"For {_driven(probe, tone)}. Outputs of zero lie on the chart's floor."
    caption += " They are put in natural order here." * reordered
    top = max(float(decibels(frame).max()) for frame in frames.values())
    across = Axis("Place in the frame" if design.keys.inverse else "Bin", 0, count - 1, whole=True)
    up = Axis("Magnitude (dBFS)", step_db - 8, max(top, 0) + 5)
    chart = Chart("One frame of output, from the model", across, up, caption, height=300)
    for name, frame in frames.items():
        levels = decibels(frame[bit_reversal(count)] if reordered else frame).clip(up.low)
        chart.add(name, np.arange(count), levels, label=tones[name][1], colour=GREEN * (name == "between"))
    return chart


def _envelope(probe: Probe) -> Item:
    if probe.work(_FEWEST_OUTPUTS) > 1:
        return _TOO_LONG
    count = _USUAL_OUTPUTS // 4 if probe.work(_USUAL_OUTPUTS // 4) <= _USUAL_WORK else _FEWEST_OUTPUTS
    rate, tone = float(probe.steps[-1].output_rate), _on_bin(probe)
    wave = probe.run(tone, count, _SWINGS * rate / count).real
    caption = f"For {_driven(probe, tone)}, whose amplitude swings by half at {hertz(_SWINGS * rate / count, 4)}."
    up = padded_axis("Output", np.append(wave, 0))
    chart = Chart("Output, from the model", time_axis(0, (count - 1) / rate), up, caption, height=190, half=True)
    chart.add("quantised", np.arange(len(wave)) / rate, wave)
    return chart
