"""What one stage that is not a filter does to its input."""

from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hdlgen.export.charts import Axis, Chart, Reals, decibel_axis, decibels, frequency_axis, padded_axis
from hdlgen.export.charts.chart import GREEN, GREY
from hdlgen.export.datasheet.document import figure
from hdlgen.export.datasheet.modelled_error import MOST_FLOAT_BITS, real_values
from hdlgen.export.datasheet.steps import Step
from hdlgen.fixed.quantizer import Quantizer
from hdlgen.fixed.samples import Change, Integers, integer_type
from hdlgen.model.quantizer import quantize
from hdlgen.model.streams import joined
from hdlgen.plan.converters.hold import STROBE_PORT
from hdlgen.stages.base import Complex
from hdlgen.stages.envelope import EnvelopeStage
from hdlgen.stages.fft.convolution import FrameFilter
from hdlgen.stages.sample_hold import HoldStage

_MOST_LEVELS_DRAWN = 32
_RAMP_POINTS = 2048
_CIRCLE_POINTS = 360
_HOLDS_DRAWN = 12
_MOST_HELD_SAMPLES = 1 << 18
_STROBE_PERIOD = 8


def transfer_charts(step: Step) -> Iterator[Chart]:
    design, arithmetic = step.design, step.stage.arithmetic
    if isinstance(design, FrameFilter) and not design.linear:
        yield _bin_gains(step, design)
    elif max(step.input.bits, step.stage.output.bits) > MOST_FLOAT_BITS:
        return
    elif isinstance(arithmetic, Quantizer):
        yield from _staircases(step, arithmetic)
    elif isinstance(design, EnvelopeStage):
        yield _circle(step)
    elif isinstance(design, HoldStage) and (design.period or 1) * _HOLDS_DRAWN * step.channels <= _MOST_HELD_SAMPLES:
        yield _held(step, design)


def _run(step: Step, codes: np.ndarray, changes: tuple[Change, ...] = ()) -> Complex:
    values: Integers = np.repeat(codes.astype(np.int64).astype(integer_type(step.input.bits + 1)), step.channels, 0)
    return real_values(step.stage.run(values, changes).values[:: step.channels], step.stage.output.frac)


def _bin_gains(step: Step, design: FrameFilter) -> Chart:
    rate, levels = float(step.rate), decibels(np.fft.fftshift(design.spectrum))
    depth = float(np.clip(levels.max() - levels.min() + 5, 10, 100))
    up = decibel_axis("Gain (dB)", float(levels.max()), depth)
    caption = f"Each frame of {design.frame:,} samples is filtered alone, as one period of a periodic signal."
    caption += " Bins that are cleared lie on the chart's floor." * bool(levels.min() < up.low)
    chart = Chart(step.titled("Gain of each bin"), frequency_axis(-rate / 2, rate / 2), up, caption, height=220)
    hz = np.fft.fftshift(np.fft.fftfreq(design.frame, 1 / rate))
    chart.add("quantised", hz, levels.clip(up.low), "dot" if design.frame <= 256 else "line")
    return chart


def _staircases(step: Step, quantizer: Quantizer) -> Iterator[Chart]:
    """All the levels if they are few; else those round zero, and the highest."""
    size, half = 2.0**-quantizer.levels.frac, 2 ** (quantizer.levels.bits - 1)
    lowest, highest = (end * 2.0**-quantizer.frac for end in (quantizer.source.low, quantizer.source.high))
    spans = {"Transfer curve": (-half - 1, half + 1)}
    if 2 * half > _MOST_LEVELS_DRAWN:
        top = min(half + 2, highest / size)
        spans = {"Transfer curve round zero": (-4, 4), "Transfer curve at the top": (top - 8, top)}
    plain = replace(quantizer, seed=None, shaping=0, coded=False)
    caption = "" if plain == replace(quantizer, coded=False) else "Without the dither and the noise shaping."
    for title, (low, high) in spans.items():
        ramp = np.linspace(max(low * size, lowest), min(high * size, highest), _RAMP_POINTS)
        codes = np.unique(np.rint(ramp * 2.0**quantizer.frac)).astype(np.int64)
        if len(codes) < 2:
            continue
        given = codes * 2.0**-quantizer.frac
        levels = joined(quantize([codes[:, None]], plain, 1)).values[:, 0].astype(float) * 2.0**-plain.output.frac
        unit, name = (size, " (steps)") if len(spans) > 1 else (1.0, "")
        across, up = (padded_axis(side + name, np.append(given, levels) / unit) for side in ("Input", "Output"))
        chart = Chart(step.titled(title), across, up, caption, half=len(spans) > 1)
        chart.add("ideal", given[[0, -1]] / unit, given[[0, -1]] / unit, label="the input")
        chart.add("quantised", given / unit, levels / unit, "line" if len(codes) > 64 else "dot")
        yield chart


def _circle(step: Step) -> Chart:
    """The errors round a circle that both formats hold."""
    source, output = step.input, step.stage.output
    # An inner wire's values may fill only half of its format.
    radius = 0.45 * min(source.range.high, output.range.high * 2.0 ** (source.frac - output.frac))
    degrees = np.linspace(-180, 180, _CIRCLE_POINTS + 2)[1:-1] if source.signed else np.linspace(0, 90, _CIRCLE_POINTS)
    phasors = radius * np.exp(1j * np.radians(degrees))
    codes = np.rint(np.column_stack([phasors.real, phasors.imag]))
    exact, given = real_values(codes, source.frac), _run(step, codes) * 2.0**output.frac
    errors: dict[str, Reals] = {"magnitude": given.real - np.abs(exact) * 2.0**output.frac}
    if radians := step.stage.manifest.get("radians_per_step"):
        errors["phase"] = np.angle(np.exp(1j * given.imag * radians) * exact.conj()) / radians
    worst = {name: float(np.abs(error).max()) for name, error in errors.items()}
    told = " and ".join(f"{figure(size, 2)} in {name}" for name, size in worst.items())
    caption = f"At a radius of {figure(radius * 2.0**-source.frac, 3)}, it is at most {told}."
    reach = 1.2 * max(*worst.values(), 0.8)
    axes = Axis("Angle (degrees)", round(degrees[0]), round(degrees[-1])), Axis("Error (last bits)", -reach, reach)
    chart = Chart(step.titled("Error round a circle"), *axes, caption, height=190, half=True)
    for name, error in errors.items():
        chart.add(name, degrees, error, "dot", colour=GREEN * (name == "phase"))
    return chart


def _held(step: Step, design: HoldStage) -> Chart:
    period, span = design.period or _STROBE_PERIOD, step.input.range
    places = np.arange(period * _HOLDS_DRAWN)
    middle = 0 if span.signed else span.high / 2
    wave = np.rint(middle + 0.45 * (span.high - middle) * np.sin(2 * np.pi * places / len(places)))
    pulses = [] if design.period else [(at + late, 1 - late) for at in places[::period].tolist() for late in (0, 1)]
    changes = tuple(Change(at * step.channels, STROBE_PORT, high) for at, high in pulses)
    held = _run(step, np.repeat(wave[:, None], step.input.parts, axis=1), changes).real
    given, caption = wave * 2.0**-step.input.frac, f"With {STROBE_PORT} high for one sample in {period}." * bool(pulses)
    axes = Axis("Sample", 0, len(places), whole=True), padded_axis("Value", np.append(given, held))
    chart = Chart(step.titled("A sine, held"), *axes, caption, height=190)
    chart.add("ideal", places, given, label="input", colour=GREY)
    chart.add("quantised", np.repeat(np.append(places, len(places)), 2)[1:-1], np.repeat(held, 2), label="output")
    return chart
