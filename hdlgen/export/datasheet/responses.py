"""Charts of gain against frequency: on the mask, in detail, stage by stage, and against the image."""

from collections.abc import Iterator, Sequence
from itertools import pairwise
from math import floor, log10

import numpy as np

from hdlgen.export.charts import Axis, Chart, Reals, decibel_axis, decibels, frequency_axis, padded_axis
from hdlgen.export.charts.chart import PALETTE
from hdlgen.export.datasheet.document import figure, level
from hdlgen.export.datasheet.passages import NARROW, Passage, band_axis

# Frequencies in Hz, and the gain that the simulated hardware showed at each.
Measured = tuple[Sequence[float], Sequence[float]]

_GAIN = "Gain (dB)"
_MOST_DETAILS = 3
_DEEPEST_DB = 160
_BELOW_MASK_DB = 30
_NOTCH_DB = 40


def response_chart(passage: Passage, measured: Measured | None = None) -> Chart:
    subject = "Response on the mask" if passage.view else "Response"
    chart = Chart(passage.titled(subject), passage.axis, _gain_axis(passage), _caption(passage, measured), height=300)
    return _drawn(chart, passage, measured)


def detail_charts(passage: Passage, measured: Measured | None = None) -> Iterator[Chart]:
    if close := _close_axis(passage):
        chart = Chart(passage.titled("Response, closer"), close, _gain_axis(passage), height=220)
        yield _drawn(chart, passage, measured)
    for across, up, caption in _masked_details(passage) if passage.view else _plain_details(passage):
        yield _drawn(Chart(passage.titled("Pass band"), across, up, caption, 190, half=True), passage, measured)


def stage_charts(passage: Passage) -> Iterator[Chart]:
    steps = [step for step in passage.steps if step.design.linear and step.design.memory * step.design.up > 1]
    if len(steps) < 2:
        return
    hz, caption = passage.along(passage.axis), "Each repeats at the rate at which it works. Their product is above."
    for start in range(0, len(steps), len(PALETTE)):
        group = steps[start : start + len(PALETTE)]
        curves = [decibels(step.design.response(hz)) for step in group]
        whole, top = _gain_axis(passage), max(float(curve.max()) for curve in curves)
        chart = Chart(passage.titled("Each stage"), passage.axis, decibel_axis(_GAIN, top, whole.high - whole.low))
        chart.caption = caption
        for step, curve, colour in reversed(list(zip(group, curves, PALETTE, strict=False))):
            chart.add(f"stage-{step.number}", hz, curve, label=step.name, colour=colour)
        chart.series.sort(key=lambda series: PALETTE.index(series.colour))
        yield chart


def image_charts(passage: Passage) -> Iterator[Chart]:
    """For a filter that passes one side of 0 Hz."""
    if passage.symmetric or not passage.pass_bands:
        return
    side = 1 if sum(passage.pass_bands[0]) > 0 else -1
    edge = min(abs(edge) for edge in passage.pass_bands[0])
    narrow = passage.view is not None and 0 < edge < NARROW * passage.nyquist
    across = frequency_axis(edge / 4 * narrow, passage.nyquist, log=narrow)
    hz = passage.along(across)
    wanted, image = decibels(passage.response(side * np.array([hz, -hz])))
    passing = wanted >= wanted.max() - 3
    if (typical := float(np.median((wanted - image)[passing]))) < 6:
        return
    caption = "The gain at f over that at −f." if side > 0 else "The gain at −f over that at f."
    up = Axis("Rejection (dB)", 0, min(typical + 30, _DEEPEST_DB))
    chart = Chart(passage.titled("Image rejection"), across, up, caption, height=190, half=True)
    chart.add("quantised", hz, wanted - image)
    yield chart


def _gain_axis(passage: Passage) -> Axis:
    if view := passage.view:
        top = float(decibels(max(band.upper for band in view.mask.bands)))
        lowest = float(decibels(min(band.lower or band.upper for band in view.mask.bands)))
        peak = float(_levels(passage, passage.grid, passage.gains).max())
        stops = not all(band.passes for band in view.mask.bands)
        return decibel_axis(_GAIN, max(top, peak), max(top, peak) - lowest + _BELOW_MASK_DB * (1 if stops else 2))
    hz = passage.axis.spread(997)
    even = np.interp(np.abs(hz) if passage.symmetric else hz, passage.grid, passage.gains)
    peak = float(decibels(passage.gains.max()))
    depth = max(peak - np.percentile(decibels(even), 8), min(peak - float(decibels(passage.gains.min())), _NOTCH_DB))
    return decibel_axis(_GAIN, peak, float(min(depth + 10, _DEEPEST_DB)))


def _close_axis(passage: Passage) -> Axis | None:
    """Round the main pass band or the first notch, if the whole response hides it."""
    gaps = [(before[1], after[0]) for before, after in pairwise(sorted(passage.pass_bands)) if after[0] > before[1]]
    for low, high in passage.pass_bands[:1] + gaps[:1]:
        start, end = passage.axis.place([low, high]).clip(0, 1)
        if end - start < NARROW:
            room = 2 * (high - low)
            lowest = min(passage.axis.low, 0)
            return frequency_axis(max(low - room, lowest), min(high + room, passage.nyquist))
    return None


def _masked_details(passage: Passage) -> Iterator[tuple[Axis, Axis, str]]:
    assert passage.view is not None
    bands = [band for band in passage.view.mask.bands if band.lower > 0 and band.high > band.low]
    for band in bands[:_MOST_DETAILS]:
        low, high = decibels([band.lower, band.upper]).tolist()
        across = band_axis(band.low * passage.nyquist, band.high * passage.nyquist)
        hz = passage.along(across)
        levels = _levels(passage, hz, passage.response(hz))
        caption = f"From {_between(levels.min(), levels.max())}; the mask allows {_between(low, high)}."
        yield across, padded_axis(_GAIN, [low, high], 1.5 * (high - low)), caption


def _plain_details(passage: Passage) -> Iterator[tuple[Axis, Axis, str]]:
    """The main stretch within 3 dB of the peak; where it ripples, only as far as its outermost crests."""
    for low, high in passage.pass_bands[:1]:
        hz = passage.along(band_axis(low, high))
        levels = decibels(passage.response(hz))
        if np.ptp(levels) < 1e-9:
            return
        hz, levels = hz[kept := _between_crests(levels)], levels[kept]
        caption = f"From {_between(levels.min(), levels.max())} here. There is no mask."
        yield band_axis(hz[0], hz[-1]), padded_axis(_GAIN, levels), caption


def _between(low: float, high: float) -> str:
    decimals = min(max(2 - floor(log10(high - low + 1e-12)), 1), 9)
    return f"{level(low, decimals)} to {level(high, decimals)} dB"


def _between_crests(levels: Reals) -> slice:
    rises = np.diff(levels)
    troughs = np.flatnonzero((rises[:-1] < -1e-12) & (rises[1:] > 0)) + 1
    if not len(troughs):
        return slice(None)
    above = np.flatnonzero(levels >= levels[troughs].min())
    return slice(above[0], above[-1] + 1) if np.ptp(levels[above]) > 1e-6 else slice(None)


def _levels(passage: Passage, hz: Reals, response: np.ndarray) -> Reals:
    """In dB, as the mask sees them."""
    if passage.view is None:
        return decibels(response)
    scale = passage.gain_beside / passage.cascade.gain
    return decibels(response * scale * passage.view.mask.rest(np.abs(hz) / passage.nyquist))


def _drawn(chart: Chart, passage: Passage, measured: Measured | None) -> Chart:
    hz = passage.along(chart.x)
    quantised = passage.response(hz)
    if not passage.folds and not np.array_equal(ideal := passage.cascade.product(hz, ideal=True), quantised):
        chart.add("ideal", hz, _levels(passage, hz, ideal), label="before quantising")
    chart.add("quantised", hz, _levels(passage, hz, quantised))
    if measured is not None and passage.whole:
        tones, gains = np.asarray(measured, float)
        tones = np.abs(tones) if passage.symmetric and chart.x.low >= 0 else tones
        chart.add("measured", tones, _levels(passage, tones, gains), "dot", label="measured in simulation")
    _shade_mask(chart, passage)
    return chart


def _shade_mask(chart: Chart, passage: Passage) -> None:
    if passage.view is None:
        return
    mask = passage.view.mask
    limits = [(band.low, band.high, band.lower, band.upper) for band in mask.bands]
    limits += [(low, high, 0.0, mask.limit) for low, high in mask.gaps]
    if passage.symmetric and mask.bands[0].low >= 0:
        limits += [(-high, -low, lower, upper) for low, high, lower, upper in limits]
    for low, high, lower, upper in sorted(limits):
        span = (low * passage.nyquist, high * passage.nyquist)
        chart.keep_out(span, (float(decibels(upper)), np.inf))
        chart.keep_out(span, (-np.inf, float(decibels(lower))))


def _caption(passage: Passage, measured: Measured | None) -> str:
    view, gain = passage.view, passage.cascade.gain
    remarks = {
        "Frequencies are those at its own input.": passage.steps[0].number > 1,
        f"The mixer's gain of {figure(passage.gain_beside)} is included.": passage.gain_beside != 1,
        "Past the input's Nyquist frequency it shows what is left of the images.": passage.span > 1,
        "What passes above the output's Nyquist frequency is aliased.": passage.cascade.ratio < 1,
        "It leaves out images that a later rate change folds back.": passage.varies and not passage.folds,
        "Negative frequencies have the same gain.": passage.axis.log and passage.steps[0].input.complex,
        f"The hardware's gain of {figure(gain, 6)} is taken out.": view and gain != 1,
        "The droop of the converter's own step is included.": view and view.mask.through,
        "Measured points carry the output's rounding noise.": measured and passage.whole,
    }
    return " ".join(remark for remark, holds in remarks.items() if holds)
