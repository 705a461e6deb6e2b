import re

import numpy as np
import pytest

from hdlgen.export.charts import Axis, Chart, frequency_axis
from hdlgen.export.charts.chart import COLUMNS, SIDE


@pytest.mark.parametrize("log", [False, True])
def test_a_narrow_peak_and_a_narrow_dip_survive_thinning(log):
    chart, levels = Chart("", Axis("", 1, 1000, log), Axis("", -100, 0)), np.full(200_000, -50.0)
    levels[[123_456, 123_460]] = 0, -99
    hz = np.linspace(1, 1000, len(levels))
    chart.add("quantised", hz, levels)
    kept = chart.named("quantised")
    assert (kept.x[kept.y.argmax()], kept.y.max(), kept.y.min()) == (hz[123_456], 0, -99)
    assert (kept.x[0], kept.x[-1]) == (1, 1000)
    assert len(kept.x) <= 2 * COLUMNS + 4


def test_a_path_goes_through_its_points():
    chart = Chart("", Axis("", 1, 100, log=True), Axis("", -40, 0))
    chart.add("quantised", [1, 10, 100], [0, -30, -10])
    numbers = np.array(re.findall(r"-?\d+", chart.path(chart.series[0])), int).reshape(-1, 2)
    assert (numbers.cumsum(axis=0)[1:] / SIDE).tolist() == [[0, 0], [0.5, 0.75], [1, 0.25]]


def test_a_point_above_the_chart_is_drawn_on_its_edge():
    chart = Chart("", Axis("", 0, 4), Axis("", 0, 1))
    chart.add("measured", [1, 2, 9], [7, 0.25, 0.5], "dot")
    assert chart.spots(chart.series[0]) == [("25.00%", "0.00%"), ("50.00%", "75.00%")]


def test_thousands_of_narrow_bands_are_shaded_as_one():
    chart = Chart("", Axis("", 0, 5000), Axis("", 0, 1))
    for band in range(5000):
        chart.keep_out((band, band + 0.5), (0.5, np.inf))
    assert chart.keep_outs == [(0, 4999.5 / 5000, 0.5, 1)]


@pytest.mark.parametrize(
    ("axis", "title", "labels"),
    [
        (frequency_axis(-24000, 24000), "Frequency (kHz)", ["−20", "−10", "0", "10", "20"]),
        (frequency_axis(0.05, 2e4, log=True), "Frequency (Hz)", ["0.1", "1", "10", "100", "1k", "10k"]),
        (Axis("Bin", 0, 3, whole=True), "Bin", ["0", "1", "2", "3"]),
    ],
)
def test_ticks_are_round(axis, title, labels):
    assert (axis.title, [tick.label for tick in axis.ticks(8)]) == (title, labels)
