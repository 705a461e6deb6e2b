"""What a chart shows, and its geometry for `chart.html` to draw."""

from dataclasses import dataclass, field
from typing import Literal

import numpy as np
from numpy.typing import ArrayLike, NDArray

from hdlgen.export.charts.axes import Axis, Reals, Tick

Mark = Literal["line", "stems", "dot", "ring", "cross"]

# Curves are drawn in whole numbers on a square of this side, which is stretched to the chart's shape.
SIDE = 4000
COLUMNS = 800
# Mid tones, which show on white and on black.
GREY, BLUE, GREEN, ORANGE = "#9aa0a6", "#2470d8", "#1e9e57", "#e8710a"
_COLOURS = {"ideal": GREY, "quantised": BLUE, "measured": ORANGE}
PALETTE = (BLUE, GREEN, "#b04fd0", "#c99700", "#12a4b8", "#e0527c")
_LETTER_WIDTH = 7


def decibels(response: ArrayLike) -> Reals:
    return np.asarray(20 * np.log10(np.nan_to_num(np.abs(response), nan=0.0, posinf=1e30).clip(1e-30)))


@dataclass(frozen=True)
class Series:
    """`x` and `y` are in the axes' own values. One with no `label` stays out of the legend."""

    name: str
    label: str
    mark: Mark
    colour: str
    x: Reals
    y: Reals


@dataclass
class Chart:
    """`height` is in pixels. The width is the page's, unless the chart is `square`."""

    title: str
    x: Axis
    y: Axis
    caption: str = ""
    height: int = 260
    square: bool = False
    half: bool = False  # whether it may share a row
    series: list[Series] = field(default_factory=list)
    keep_outs: list[tuple[float, float, float, float]] = field(default_factory=list)

    side = SIDE

    def add(
        self, name: str, x: ArrayLike, y: ArrayLike, mark: Mark = "line", *, label: str | None = None, colour: str = ""
    ) -> None:
        """A curve whose `x` rises is thinned."""
        across, up = np.asarray(x, float), np.asarray(y, float)
        places = self.x.place(across)
        if mark != "line":
            shown = (abs(places - 0.5) <= 0.5 + 1e-9) & (self.y.place(up) >= -1e-9)
            across, up = across[shown], up[shown]
        elif len(places) > 2 * COLUMNS and np.all(np.diff(places) >= 0):
            kept = _extremes(places, up)
            across, up = across[kept], up[kept]
        if len(across):
            colour = colour or _COLOURS.get(name, PALETTE[0])
            self.series.append(Series(name, name if label is None else label, mark, colour, across, up))

    def keep_out(self, x: tuple[float, float], y: tuple[float, float]) -> None:
        """Shade a box. Give them from left to right: one that a column's width would join to an earlier one does."""
        (left, right), (bottom, top) = self.x.place(x).clip(0, 1).tolist(), self.y.place(y).clip(0, 1).tolist()
        if right <= left or top <= bottom:
            return
        for index in range(max(len(self.keep_outs) - 4, 0), len(self.keep_outs)):
            start, end, *heights = self.keep_outs[index]
            if heights == [bottom, top] and start <= left <= end + 1 / COLUMNS:
                self.keep_outs[index] = (start, max(end, right), bottom, top)
                return
        self.keep_outs.append((left, right, bottom, top))

    def named(self, name: str) -> Series:
        return next(series for series in self.series if series.name == name)

    def path(self, series: Series) -> str:
        x = np.rint(self.x.place(series.x).clip(-1, 2) * SIDE).astype(int)
        y = np.rint((1 - self.y.place(series.y).clip(-0.05, 1.05)) * SIDE).astype(int)
        if series.mark == "stems":
            base = round((1 - float(self.y.place(0))) * SIDE)
            return "".join(f"M{across} {base}V{up}" for across, up in zip(x, y, strict=True))
        steps = zip(np.diff(x).tolist(), np.diff(y).tolist(), strict=True)
        return f"M{x[0]} {y[0]}l0 0" + "".join(f" {across} {up}" for across, up in steps).replace(" -", "-")

    def spots(self, series: Series) -> list[tuple[str, str]]:
        """As shares of the plot. What lies above it is drawn on its edge, so that it is not missed."""
        places = zip(self.x.place(series.x), 1 - self.y.place(series.y).clip(0, 1), strict=True)
        return list(dict.fromkeys((f"{across:.2%}", f"{up:.2%}") for across, up in places))

    @property
    def x_ticks(self) -> list[Tick]:
        return self.x.ticks(4 if self.square else 7 if self.half else 10)

    @property
    def y_ticks(self) -> list[Tick]:
        return self.y.ticks(self.height // 28)

    @property
    def margin(self) -> int:
        """Pixels for the upright axis's labels."""
        return 10 + _LETTER_WIDTH * max(5, *(len(tick.label) for tick in self.y_ticks))

    @property
    def legend(self) -> list[Series]:
        labelled = [series for series in self.series if series.label]
        return labelled if len(labelled) > 1 or self.keep_outs else []


def _extremes(places: Reals, heights: Reals) -> NDArray[np.intp]:
    """The indices of the ends, and of the highest and lowest point in each column: no peak is lost."""
    start, stop = max(np.searchsorted(places, 0.0) - 1, 0), np.searchsorted(places, 1.0, side="right") + 1
    columns, heights = np.floor(places[start:stop].clip(-1, 2) * COLUMNS), heights[start:stop]
    firsts = np.flatnonzero(np.diff(columns, prepend=-np.inf))
    sizes, kept = np.diff(firsts, append=len(columns)), [np.array([0, len(columns) - 1])]
    for extreme in (np.maximum, np.minimum):
        reached = np.flatnonzero(heights == np.repeat(extreme.reduceat(heights, firsts), sizes))
        kept.append(reached[np.searchsorted(reached, firsts)])
    return start + np.unique(np.concatenate(kept))
