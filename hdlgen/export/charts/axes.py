"""A chart's axes: where values fall on them, and their ticks."""

import math
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np
from numpy.typing import ArrayLike, NDArray

Reals = NDArray[np.float64]

_PREFIXES = (("G", 1e9), ("M", 1e6), ("k", 1e3), ("", 1.0))
_TIMES = (("s", 1.0), ("ms", 1e-3), ("µs", 1e-6), ("ns", 1e-9))
# Labels longer than this are set further apart.
_SHORT_LABEL = 5


class Tick(NamedTuple):
    """A `spare` one's label can go where room is short."""

    place: float
    label: str
    spare: bool


@dataclass(frozen=True)
class Axis:
    """Ticks are labelled in multiples of `unit`, and with `whole` only at whole ones."""

    title: str
    low: float
    high: float
    log: bool = False
    unit: float = 1.0
    whole: bool = False

    def place(self, values: ArrayLike) -> Reals:
        """0 at `low` and 1 at `high`."""
        at = np.asarray(values, float)
        if self.log:
            return np.log(np.maximum(at / self.low, 1e-300)) / math.log(self.high / self.low)
        return (at - self.low) / (self.high - self.low)

    def spread(self, count: int) -> Reals:
        """Values at even distances along it."""
        return (np.geomspace if self.log else np.linspace)(self.low, self.high, count)

    def ticks(self, most: int) -> list[Tick]:
        if self.log:
            return self._decades(most)
        ticks = self._steps(most)
        return ticks if max(len(tick.label) for tick in ticks) <= _SHORT_LABEL else self._steps(max(most * 2 // 3, 3))

    def _steps(self, most: int) -> list[Tick]:
        low, high = self.low / self.unit, self.high / self.unit
        least = max((high - low) / most, self.whole)
        decade = 10.0 ** math.floor(math.log10(least))
        step = next(decade * factor for factor in (1, 2, 5, 10, 20) if decade * factor >= least * (1 - 1e-9))
        counts = range(math.ceil(low / step - 1e-9), math.floor(high / step + 1e-9) + 1)
        return [
            Tick(float(self.place(count * step * self.unit)), _label(count * step), len(counts) > 4 and count % 2 == 1)
            for count in counts
        ]

    def _decades(self, most: int) -> list[Tick]:
        powers = range(math.floor(math.log10(self.low)), math.ceil(math.log10(self.high)) + 1)
        decades = math.log10(self.high / self.low)
        factors, stride = (1, 2, 5) if 3 * decades <= most + 2 else (1,), math.ceil(decades / most)
        ticks = []
        for power in (power for power in powers if power % stride == 0):
            for factor in factors:
                if -1e-9 <= (place := float(self.place(value := factor * 10.0**power))) <= 1 + 1e-9:
                    prefix, size = _prefix(value)
                    spare = (factor > 1 and decades > 1.5) or (decades > 5 and power // stride % 2 == 1)
                    ticks.append(Tick(place, _label(value / size) + prefix, spare))
        return ticks


def frequency_axis(low: float, high: float, *, log: bool = False, title: str = "Frequency") -> Axis:
    prefix, unit = ("", 1.0) if log else _prefix(max(-low, high))
    return Axis(f"{title} ({prefix}Hz)", low, high, log, unit)


def time_axis(low: float, high: float) -> Axis:
    name, unit = next((each for each in _TIMES if high >= each[1]), _TIMES[-1])
    return Axis(f"Time ({name})", low, high, unit=unit)


def decibel_axis(title: str, top: float, depth: float) -> Axis:
    return Axis(title, top - depth, top + depth / 15)


def padded_axis(title: str, values: ArrayLike, least_span: float = 0.0) -> Axis:
    """One that holds `values` with a little room."""
    low, high = float(np.min(values)), float(np.max(values))
    span = max(1.16 * (high - low), least_span, 1e-9 * max(-low, high)) or 1.0
    return Axis(title, (low + high - span) / 2, (low + high + span) / 2)


def _prefix(value: float) -> tuple[str, float]:
    return next((each for each in _PREFIXES if value >= each[1]), _PREFIXES[-1])


def _label(value: float) -> str:
    return f"{value:.12g}".replace("-", "−")
