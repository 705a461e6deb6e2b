"""Small cores of every kind, and ways into their datasheets."""

from functools import cache

from hdlgen.export.charts import Chart
from hdlgen.export.datasheet.page import response_items
from hdlgen.export.datasheet.passages import filters_of
from hdlgen.export.datasheet.steps import steps_of
from tests.hardware import build

MASK = {"passband": 4000, "stopband": 12000, "ripple_db": 1, "attenuation_db": 40, "effort": 0.1}
COMPLEX = {"input": {"complex": True}}
# Each kind's keys, and the top-level ones that it needs.
SAMPLES = {
    "fir": (MASK, {}),
    "decimate": ({"factor": 3, "length": 15, "cutoff": 6000}, {}),
    "interpolate": ({"factor": 3, "length": 15, "cutoff": 20000}, {}),
    "resample": ({"up": 3, "down": 2, "length": 25, "cutoff": 18000}, {}),
    "cic": ({"decimate": 50, "order": 4}, {}),
    "iir": ({"method": "chebyshev1", "order": 4, "cutoff": 300, "ripple_db": 1}, {}),
    "analytic": ({"method": "kaiser", "length": 31}, {}),
    "hilbert": ({"length": 15}, {}),
    "mix": ({"frequency": 5123.4}, COMPLEX),
    "envelope": ({"output": "both"}, COMPLEX),
    "ssb": ({"carrier": 12000, "sideband": "upper", "passband": [3000, 8000], "method": "kaiser", "length": 41}, {}),
    "downconvert": ({"passband": [9000, 11000], "factor": 2, "attenuation_db": 40, "ripple_db": 1}, {}),
    "upconvert": ({"passband": [20000, 24000], "factor": 2, "attenuation_db": 40, "ripple_db": 1}, COMPLEX),
    "fft": ({"size": 64, "window": "hann"}, {}),
    "circular": ({"size": 16, "taps": [0.1, 0.4, 0.3]}, {}),
    "frame_analytic": ({"size": 16}, {}),
    "sample_hold": ({"period": 5}, {}),
    "quantizer": ({"bits": 4, "style": "mid_rise", "code": "offset_binary"}, {}),
    "dac": ({"factor": 32, "passband": 10000, "sigma_delta": 2}, {}),
}


def core_of(*stages, **top):
    return build({"sample_rate": 48000, "clock": 24e6, "stage": stages, **top})


@cache
def sample_core(kind):
    keys, top = SAMPLES[kind]
    return core_of({"kind": kind, **keys}, **top)


@cache
def long_chain():
    return core_of(
        {"kind": "mix", "frequency": -10000},
        {"kind": "cic", "decimate": 4, "order": 3},
        {"kind": "decimate", "factor": 2, "length": 15, "cutoff": 2000},
        {"kind": "envelope", "output": "magnitude"},
        {"kind": "iir", "method": "butterworth", "order": 2, "cutoff": 10, "response": "highpass"},
        {"kind": "fir", "length": 9, "cutoff": 1000},
        {"kind": "quantizer", "bits": 10, "dither": "triangular"},
        channels=2,
        name="a_name_with_no_place_to_break_" * 2,
    )


def charts_of(core, measured=None):
    """The first of each title, less the stages that it names."""
    steps = steps_of(core)
    items = response_items(core, steps, filters_of(core, steps), measured)
    charts = [item for item in items if isinstance(item, Chart)]
    return {chart.title.split(":")[0]: chart for chart in reversed(charts)}
