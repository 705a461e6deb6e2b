"""A filter in time: its impulse and step responses, and its group delay."""

from collections.abc import Iterator

import numpy as np

from hdlgen.export.charts import Chart, Reals, padded_axis, time_axis
from hdlgen.export.charts.chart import GREEN
from hdlgen.export.datasheet.document import Item, counted, duration, figure, hertz
from hdlgen.export.datasheet.grids import recursive_chains
from hdlgen.export.datasheet.passages import Passage, band_axis
from hdlgen.stages.base import Complex

_MOST_SAMPLES = 1 << 19
_MOST_DELAYS = 8192
_MOST_IMPULSE_STEMS, _MOST_STEP_STEMS = 96, 24
# What is left of an endless response once it is too small to see, as a share.
_UNSEEN = 2e-3
_NEGLIGIBLE_GAIN = 1e-4
# In radians across the whole memory: small enough for a slope, and large enough for a float's digits.
_PHASE_STEP = 1e-3


def group_delay(passage: Passage, hz: Reals) -> Reals:
    """In input samples: the slope of the phase."""
    step = _PHASE_STEP / passage.cascade.memory
    before, after = passage.cascade.product(hz + np.array([[-step], [step]]) * passage.rate / (2 * np.pi))
    return np.asarray(np.angle(before * after.conj()) / (2 * step))


def pass_band_delays(passage: Passage) -> tuple[Reals, Reals] | None:
    """Frequencies across the main pass band, and their delays. At a zero of the response a delay means nothing."""
    if not passage.pass_bands:
        return None
    hz = passage.along(band_axis(*passage.pass_bands[0]))
    hz = np.append(hz[: -1 : len(hz) // _MOST_DELAYS + 1], hz[-1])
    gains = np.abs(passage.cascade.product(hz))
    hz = hz[gains > 1e-3 * gains.max()]
    return (hz, group_delay(passage, hz)) if len(hz) else None


def delay_text(delays: Reals, rate: float) -> str:
    ends = [round(float(end), 3) for end in (delays.min(), delays.max())]
    ends = ends[1:] if _is_steady(delays) else ends
    samples = " to ".join(figure(end, 7 if len(ends) == 1 else 4) for end in ends)
    return f"{samples} input sample{'s' * (samples != '1')} ({' to '.join(duration(end / rate) for end in ends)})"


def _is_steady(delays: Reals) -> bool:
    return bool(np.ptp(delays) <= 1e-3 + 1e-7 * np.abs(delays).max())


def delay_charts(passage: Passage) -> Iterator[Chart]:
    if found := pass_band_delays(passage):
        hz, delays = found
        up = padded_axis("Delay (input samples)", delays, max(2.0, abs(delays[0]) / 50) if _is_steady(delays) else 0.1)
        caption = f"{delay_text(delays, passage.rate)} across {'this' if passage.pass_bands[1:] else 'the'} pass band."
        chart = Chart(passage.titled("Group delay"), band_axis(*passage.pass_bands[0]), up, caption, 190, half=True)
        chart.add("quantised", hz, delays)
        yield chart


def transient_items(passage: Passage) -> Iterator[Item]:
    found = _transients(passage)
    if found is None:
        memory = counted(passage.cascade.memory, "input sample")
        yield f"{passage.titled('Impulse and step')}: not drawn, as they last for {memory}."
        return
    rate, impulse, step, remark = found
    ringing, settling = _lengths_seen(passage, impulse)
    caption = f"For a single input sample of 1. {remark}".strip()
    yield _time_chart(passage.titled("Impulse response"), rate, impulse[:ringing], caption, _MOST_IMPULSE_STEMS)
    final, peak = complex(passage.response(np.zeros(1))[0]).real, step.real[np.abs(step.real).argmax()]
    caption = f"{'The real part' if _is_complex(step) else 'It'} settles at {figure(final * (abs(final) > 1e-12))}"
    caption += " on average" * (passage.span > 1)
    caption += f", and peaks at {figure(peak)}." if abs(peak) > 1.001 * abs(final) + 1e-9 else "."
    yield _time_chart(passage.titled("Step response"), rate, step[:settling], caption, _MOST_STEP_STEMS)


def _is_complex(response: Complex) -> bool:
    return bool(np.abs(response.imag).max() > 1e-6 * np.abs(response).max())


def _transients(passage: Passage) -> tuple[float, Complex, Complex, str] | None:
    """A rate, the impulse and step responses at it, and a remark on how they were found."""
    memory, span, rate = passage.cascade.memory, passage.span, passage.rate
    reach = float(np.abs(passage.grid[passage.gains >= _NEGLIGIBLE_GAIN * passage.gains.max()]).max())
    if memory * span <= _MOST_SAMPLES:
        count, fine = memory * span, rate * span
        size = max(1 << (count - 1).bit_length(), 16)
        impulse = np.fft.ifft(passage.response(np.fft.fftfreq(size, 1 / fine)))[:count] * span
        step = impulse.reshape(memory, span).cumsum(axis=0).ravel()
        remark = f"It is the equivalent filter's, at {hertz(fine)}." * (passage.cascade.ratio != 1 or passage.varies)
    elif (count := int(memory / rate * 4 * reach)) <= _MOST_SAMPLES:
        # A narrow low-pass is known from the frequencies that it passes.
        count = 1 << max(count, 4096).bit_length() - 1
        fine = count * rate / memory
        impulse = np.fft.ifft(passage.response(np.fft.fftfreq(count, 1 / fine))) * (fine / rate)
        step, remark = (impulse.cumsum() - impulse / 2) * (rate / fine), ""
    elif (start := _recursive_start(passage)) is not None:
        impulse, step, fine, remark = start, start.cumsum(), rate, "Only its start is drawn."
    else:
        return None
    return fine, impulse, step, remark


def _recursive_start(passage: Passage) -> Complex | None:
    designs = [design for design in passage.cascade.designs if recursive_chains(design)]
    if len(designs) < len(passage.steps):
        return None
    from scipy.signal import sosfilt

    signal: Complex = np.eye(1, _MOST_SAMPLES, dtype=complex)[0]
    for design in designs:
        parts = [
            turn * sosfilt(chain.rows, signal) for turn, chain in zip((1, 1j), recursive_chains(design), strict=False)
        ]
        signal = np.sum(parts, axis=0)
    return signal


def _lengths_seen(passage: Passage, impulse: Complex) -> tuple[int, int]:
    """Of the impulse and the step: all of a finite response but its padding, and an endless one until it is flat."""
    sizes = np.abs(impulse)
    left = sizes[::-1].cumsum()[::-1]
    if not any(recursive_chains(design) for design in passage.cascade.designs):
        return (length := max(int(np.count_nonzero(left > 1e-11 * left[0])), 2)), length
    ringing = int(np.flatnonzero(sizes >= _UNSEEN * sizes.max())[-1])
    return max(ringing + ringing // 4, 16), max(int(np.count_nonzero(left > _UNSEEN * left[0])), 16)


def _time_chart(title: str, rate: float, response: Complex, caption: str, most_stems: int) -> Chart:
    times = np.arange(len(response)) / rate
    parts = {"real": response.real} | ({"imaginary": response.imag} if _is_complex(response) else {})
    room = max(1 / rate, times[-1] / 60)
    up = padded_axis("Output", np.concatenate([[0.0], *parts.values()]))
    chart = Chart(title, time_axis(-room, times[-1] + room), up, caption, height=190, half=True)
    for (name, values), colour in zip(parts.items(), ("", GREEN), strict=False):
        chart.add(name, times, values, "stems" if len(times) <= most_stems else "line", colour=colour)
    return chart
