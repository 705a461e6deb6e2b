"""Charts as inline SVG that needs no script and no style sheet, and keeps its lettering's size at any width.

Matplotlib would cost every `generate` about a second, and its first use several more.
"""

from hdlgen.export.charts.axes import Axis, Reals, decibel_axis, frequency_axis, padded_axis, time_axis
from hdlgen.export.charts.chart import Chart, decibels
from hdlgen.export.charts.pages import templates

__all__ = [
    "Axis",
    "Chart",
    "Reals",
    "decibel_axis",
    "decibels",
    "frequency_axis",
    "padded_axis",
    "templates",
    "time_axis",
]
