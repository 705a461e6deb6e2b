"""A filter in time: its impulse and step responses, and its group delay."""

from collections.abc import Iterator

import numpy as np

from hdlgen.export.charts import Chart, Reals, padded_axis, time_axis
from hdlgen.export.datasheet.document import Item, counted, duration, figure, hertz
from hdlgen.export.datasheet.passages import Passage, band_axis
from hdlgen.stages.base import Complex
from hdlgen.stages.iir.stage import RecursiveStage

_MOST_SAMPLES = 1 << 19
_MOST_STEMS = 96
# What is left of an endless response once it is too small to see, as a share of all of it.
_UNSEEN = 2e-3
_NEGLIGIBLE_GAIN = 1e-4
_IMAGINARY_COLOUR = "#1e9e57"
# In radians across the whole memory: small enough for a slope, and large enough for a float's digits.
_PHASE_STEP = 1e-3


def group_delay(passage: Passage, hz: Reals) -> Reals:
    """In input samples: the slope of the phase."""
    step = _PHASE_STEP / passage.cascade.memory
    before, after = passage.cascade.product(hz + np.array([[-step], [step]]) * passage.rate / (2 * np.pi))
    return np.asarray(np.angle(before * after.conj()) / (2 * step))


def delay_charts(passage: Passage) -> Iterator[Chart]:
    """Over the widest pass band: elsewhere the response has zeros, where a delay means nothing."""
    for low, high in passage.pass_bands[:1]:
        across = band_axis(low, high)
        hz = passage.along(across)
        hz = hz[:: len(hz) // 8192 + 1]
        gains = np.abs(passage.cascade.product(hz))
        hz = hz[gains > 1e-3 * gains.max()]
        delays = group_delay(passage, hz)
        least, most = (round(float(end), 2) for end in (delays.min(), delays.max()))
        steady = most - least <= 0.01 + 1e-6 * abs(most)
        up = padded_axis("Delay (input samples)", delays, max(2.0, abs(most) / 50) if steady else 0.1)
        caption = (
            f"{counted(float(f'{most:.7g}'), 'sample')}, or {duration(most / passage.rate)}, across the pass band."
        )
        if not steady:
            times = " to ".join(duration(float(end) / passage.rate) for end in (delays.min(), delays.max()))
            caption = f"{figure(least, 5)} to {figure(most, 5)} samples, or {times}, across the pass band."
        chart = Chart(passage.titled("Group delay"), across, up, caption, height=190, half=True)
        chart.add("quantised", hz, delays)
        yield chart


def transient_items(passage: Passage) -> Iterator[Item]:
    found = _transients(passage)
    if found is None:
        memory = counted(passage.cascade.memory, "input sample")
        yield f"{passage.titled('Impulse and step')}: not drawn, as they last for {memory}."
        return
    times, impulse, step, remark = found
    yield _time_chart(
        passage.titled("Impulse response"), times, impulse, f"For a single input sample of 1. {remark}".strip()
    )
    final = complex(passage.response(np.zeros(1))[0]).real
    caption = f"It settles about {figure(final if abs(final) > 1e-12 else 0)}"
    caption += f", and peaks at {figure(step.real[np.abs(step.real).argmax()])}."
    yield _time_chart(passage.titled("Step response"), times, step, caption.replace("It ", _subject(step), 1))


def _subject(response: Complex) -> str:
    return "The real part " if _is_complex(response) else "It "


def _is_complex(response: Complex) -> bool:
    return bool(np.abs(response.imag).max() > 1e-6 * np.abs(response).max())


def _transients(passage: Passage) -> tuple[Reals, Complex, Complex, str] | None:
    """Seconds, the impulse and step responses then, and a remark on how they were found."""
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
    shown = _seen(passage, impulse)
    return np.arange(shown) / fine, impulse[:shown], step[:shown], remark


def _recursive_start(passage: Passage) -> Complex | None:
    designs = [design for design in passage.cascade.designs if isinstance(design, RecursiveStage)]
    if len(designs) < len(passage.steps):
        return None
    from scipy.signal import sosfilt

    signal: Complex = np.eye(1, _MOST_SAMPLES, dtype=complex)[0]
    for design in designs:
        parts = [turn * sosfilt(chain.rows, signal) for turn, chain in zip((1, 1j), design.chains, strict=False)]
        signal = np.sum(parts, axis=0)
    return signal


def _seen(passage: Passage, impulse: Complex) -> int:
    """All of a finite response, less the zeros that pad it, and an endless one until it has died away."""
    left = np.abs(impulse)[::-1].cumsum()[::-1]
    endless = any(isinstance(design, RecursiveStage) for design in passage.cascade.designs)
    return min(max(int(np.count_nonzero(left > (_UNSEEN if endless else 1e-11) * left[0])), 2), len(impulse))


def _time_chart(title: str, times: Reals, response: Complex, caption: str) -> Chart:
    parts = {"real": response.real} | ({"imaginary": response.imag} if _is_complex(response) else {})
    room = max(times[1], times[-1] / 60)
    up = padded_axis("Output", np.concatenate([[0.0], *parts.values()]))
    chart = Chart(title, time_axis(-room, times[-1] + room), up, caption, height=190, half=True)
    for (name, values), colour in zip(parts.items(), ("", _IMAGINARY_COLOUR), strict=False):
        chart.add(name, times, values, "stems" if len(times) <= _MOST_STEMS else "line", colour=colour)
    return chart
