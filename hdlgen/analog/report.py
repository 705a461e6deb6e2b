"""The files that `hdlgen analog` writes."""

import numpy as np

from hdlgen import __version__
from hdlgen.analog import reconstruction
from hdlgen.analog.design import AnalogFilter
from hdlgen.analog.job import NOTE, Result, hertz
from hdlgen.analog.netlist import parts_list, placed_parts, spice_deck
from hdlgen.export.charts import Axis, Chart, Reals, decibels, frequency_axis, templates
from hdlgen.export.charts.chart import BLUE, GREEN, GREY, ORANGE

_POINTS = 4096
_PERIODS_SHOWN = 16
# Far enough from the ends of the samples for the sinc's tails to have died down.
_LEAD_IN = 500
_METHODS: tuple[reconstruction.Method, ...] = ("sinc", "linear", "held")
_LABELS = {"sinc": "ideal sinc", "linear": "linear", "held": "held", "filter": "held, then filtered"}
_COLOURS = {"sinc": GREY, "linear": GREEN, "held": ORANGE, "filter": BLUE}


def files(result: Result) -> dict[str, str]:
    built = result.built
    charts = _mask_charts(result) + (_reconstruction_charts(built, result.converter.rate) if result.converter else [])
    page = (
        templates("hdlgen.analog")
        .get_template("analog.html")
        .render(
            name=result.name,
            findings=result.findings(),
            note=NOTE,
            charts=charts,
            parts=placed_parts(built),
            version=__version__,
        )
    )
    return {"filter.cir": spice_deck(built), "parts.csv": parts_list(built), "analog.html": page}


def _mask_charts(result: Result) -> list[Chart]:
    built, mask = result.built, result.built.mask
    marked = [*mask.passband, *mask.stopband, *(tone.hz for tone in result.tones)]
    span = frequency_axis(min(marked) / 5, max(marked) * 5, log=True)
    charts = [
        Chart("The rounded filter on its mask", span, Axis("Gain (dB)", -mask.attenuation_db - 20, mask.ripple_db + 5)),
        Chart("The pass band in detail", span, Axis("Gain (dB)", -mask.ripple_db, mask.ripple_db), height=180),
    ]
    hz = span.spread(_POINTS)
    for chart in charts:
        for band in mask.warped.bands:
            low, high = mask.hertz([band.low, band.high]).tolist()
            chart.keep_out((low, high), (float(decibels(band.upper)), np.inf))
            chart.keep_out((low, high), (-np.inf, float(decibels(band.lower))))
        chart.add("filter", hz, decibels(built.response(hz) / built.gain))
    if result.tones:
        tones = np.array([tone.hz for tone in result.tones])
        charts[0].add("measured", tones, decibels(built.response(tones) / built.gain), "dot", label="tones")
    return charts


def _reconstruction_charts(built: AnalogFilter, rate: float) -> list[Chart]:
    hz = np.linspace(0, 3 * rate, _POINTS)
    levels = Axis("Gain (dB)", -built.mask.attenuation_db - 20, 5)
    spectra = Chart("What each reconstruction leaves of the images", frequency_axis(0, 3 * rate), levels)
    for method in _METHODS:
        _add(spectra, method, hz, decibels(reconstruction.response(hz / rate, method)))
    _add(spectra, "filter", hz, decibels(_held_and_filtered(built, hz, rate)))

    tone = min(built.mask.centre, 0.4 * rate)
    title = f"A tone of {hertz(tone)}, rebuilt from its samples"
    waves = Chart(title, Axis("Time (sample periods)", 0, _PERIODS_SHOWN), Axis("Amplitude", -1.25, 1.25))
    times = np.linspace(0, _PERIODS_SHOWN, 100 * _PERIODS_SHOWN)
    instants = np.arange(-_LEAD_IN, _PERIODS_SHOWN + _LEAD_IN, dtype=float)
    samples = np.sin(2 * np.pi * tone / rate * instants)
    for method in _METHODS:
        _add(waves, method, times, reconstruction.reconstruct(samples, times + _LEAD_IN, method))
    images = tone + rate * np.arange(-64, 65)
    settled = np.exp(2j * np.pi * np.outer(times, images) / rate) @ _held_and_filtered(built, images, rate)
    _add(waves, "filter", times, settled.imag)
    waves.add("measured", instants, samples, "dot", label="samples")
    return [spectra, waves]


def _add(chart: Chart, name: str, x: Reals, y: Reals) -> None:
    chart.add(name, x, y, label=_LABELS[name], colour=_COLOURS[name])


def _held_and_filtered(built: AnalogFilter, hz: Reals, rate: float) -> np.ndarray:
    return reconstruction.response(hz / rate, "held") * built.response(hz) / built.gain
