"""A recursive stage's poles and zeros, before and after quantising."""

from collections.abc import Iterator

import numpy as np

from hdlgen.export.charts import Axis, Chart
from hdlgen.export.charts.chart import BLUE, GREY, Mark
from hdlgen.export.datasheet.document import figure
from hdlgen.export.datasheet.steps import Step

_SIDE = 236
# Poles within a square of this side are too close to tell apart on the whole circle.
_CROWDED = 0.35
_SETS: dict[str, tuple[str, Mark, str]] = {
    "ideal_poles": ("before quantising", "cross", GREY),
    "ideal_zeros": ("", "ring", GREY),
    "poles": ("poles", "cross", BLUE),
    "zeros": ("zeros", "ring", BLUE),
}


def root_charts(step: Step) -> Iterator[Chart]:
    if not step.stage.manifest.get("poles"):
        return
    roots = {name: np.array([complex(*root) for root in step.stage.manifest[name]], complex) for name in _SETS}
    poles, zeros = roots["poles"], roots["zeros"]
    reach = 1.15 * float(np.clip(np.abs(zeros).max(initial=1), 1, 2))
    beyond = int(np.count_nonzero(np.maximum(abs(zeros.real), abs(zeros.imag)) > reach))
    caption = f"The outermost pole is {figure(1 - np.abs(poles).max(), 3)} inside the unit circle."
    caption += f" Off the chart: {beyond} of the zeros." * bool(beyond)
    caption += " They are those of both chains." * ("sos_imag" in step.stage.manifest)
    yield _chart(step.titled("Poles and zeros"), roots, 0, reach, caption)

    near = poles[abs(poles - poles[np.lexsort((poles.imag, np.abs(poles).round(12)))[-1]]) < _CROWDED]
    near = np.concatenate([near, near / np.abs(near)])
    centre = complex(near.real.min() + near.real.max(), near.imag.min() + near.imag.max()) / 2
    side = max(np.ptp(near.real), np.ptp(near.imag))
    if side < _CROWDED and (len(near) > 2 or side < _CROWDED / 10):
        yield _chart(step.titled("The outermost poles, closer"), roots, centre, 0.75 * side, "")


def _chart(title: str, roots: dict[str, np.ndarray], centre: complex, reach: float, caption: str) -> Chart:
    across = Axis("Real part", centre.real - reach, centre.real + reach)
    up = Axis("Imaginary part", centre.imag - reach, centre.imag + reach)
    chart = Chart(title, across, up, caption, _SIDE, square=True)
    circle = np.exp(1j * (np.angle(centre) + np.linspace(-1, 1, 181) * min(np.pi, 4 * reach)))
    chart.add("circle", circle.real, circle.imag, label="", colour=GREY)
    for name, (label, mark, colour) in _SETS.items():
        inside = roots[name][roots[name].imag <= up.high]
        chart.add(name, inside.real, inside.imag, mark, label=label, colour=colour)
    return chart
