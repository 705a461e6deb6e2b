"""A periodic sum of tones for measuring a core's response, and the spectrum that `core.response` predicts for it.

Frequencies are lines: multiples of one cycle in the period. With `up`, each input line has that many images, and
with `down` each image folds into one of the output's bins. Tones are chosen so that no two fold together.
"""

import math
from collections.abc import Iterator
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any

import numpy as np
from numpy.typing import NDArray

from hdlgen.fixed.formats import Format
from hdlgen.fixed.samples import Integers, integer_type
from hdlgen.verify.pinned import clips_inside
from hdlgen.verify.stimuli import Stimuli

if TYPE_CHECKING:
    from hdlgen.core import Core

Complexes = NDArray[np.complex128]
Lines = NDArray[np.int64]

_FEWEST_BINS = 24
_FEW_BITS = 6
_MOST_SAMPLES = 2_000_000


@dataclass(frozen=True)
class Probe:
    """One period of the steady output starts at the first channel's sample `start`, and should have `spectrum`.

    The point at `hz` comes out in `bins`: `drive` output steps for each unit of response, of which there are
    `response`. No tone comes out in the `silent` bins.
    """

    values: Integers
    start: int
    spectrum: Complexes
    hz: NDArray[np.float64]
    bins: Lines
    drive: Complexes
    response: Complexes
    silent: Lines


def make_probe(core: "Core", stimuli: Stimuli) -> Probe | str:
    """Or the reason why there can be none."""
    if core.input.bits < _FEW_BITS and core.cascade.up != core.up:
        return "rate changes that cancel would fold the noise of so coarse an input onto the tones"
    grid = _Grid(core, stimuli)
    samples = (grid.lead_in + grid.inputs) * core.channels
    if samples > min(_MOST_SAMPLES, stimuli.affordable(8 * stimuli.effort.long_clocks)):
        return f"it would take {samples:,} samples"
    tones = _choose_tones(core, grid)
    shape = _sum_of_tones(tones, grid.inputs, core.input.complex, stimuli.random)
    for period in _levels(core, grid, tones, shape):
        spectrum = grid.predict(period, tones)
        survived = np.abs(grid.drive(period, tones)).min() > 1e-4 * grid.steps
        if survived and _fits(np.fft.ifft(spectrum, norm="forward") + grid.output_zero, core.output):
            probe = _probe(core, stimuli, grid, tones, period, spectrum)
            if not clips_inside(core, probe.values):
                return probe
    return "no steady input keeps the output in range"


class _Grid:
    """`inputs` and `outputs` are a period's samples. At every rate inside the core it is a multiple of `classes`."""

    def __init__(self, core: "Core", stimuli: Stimuli) -> None:
        manifest = core.manifest()
        down = math.lcm(core.down, math.prod(stage.get("down", 1) for stage in manifest["stages"]))
        effort = stimuli.effort
        wanted = max(4 * effort.outputs * core.down / (down * core.up), effort.outputs / 4, core.memory / down)
        affordable = min(stimuli.affordable(effort.long_clocks / 4), 300_000) / (down * core.channels)
        self.classes = max(math.ceil(min(wanted, affordable)), _FEWEST_BINS)
        self.inputs = self.classes * down
        self.outputs = self.inputs * core.up // core.down
        self.lines = self.inputs * core.up
        self.lead_in = -(-core.memory // down) * down
        self.line_hz = core.sample_rate / self.inputs
        self.two_sided = core.input.complex or core.output.complex
        self.steps = 2.0 ** (core.output.frac - core.input.frac)
        self.input_zero = _zero_code(core.input, manifest["input"])
        self.output_zero = _zero_code(core.output, manifest["output"])
        self._core = core
        self._known = np.full(self.lines, np.nan, np.complex128)

    def response(self, lines: Lines) -> Complexes:
        """`lines` run from 0 to `self.lines`, the upper half being negative frequencies."""
        asked = lines if self.two_sided else np.minimum(lines, self.lines - lines)
        missing = np.unique(asked[np.isnan(self._known[asked])])
        for start in range(0, len(missing), 4096):
            some = missing[start : start + 4096]
            self._known[some] = self._core.response(self.hz(some))
        return np.where(asked == lines, self._known[asked], self._known[asked].conj())

    def hz(self, lines: Lines) -> NDArray[np.float64]:
        return np.where(2 * lines > self.lines, lines - self.lines, lines) * self.line_hz

    def images(self, tones: Lines) -> Lines:
        both = tones if self._core.input.complex else np.union1d(tones, -tones % self.inputs)
        return (both + self.inputs * np.arange(self._core.up)[:, None]).ravel()

    def drive(self, period: NDArray[Any], lines: Lines) -> Complexes:
        return np.fft.fft(period - self.input_zero, norm="forward")[lines % self.inputs] * self.steps

    def predict(self, period: NDArray[Any], tones: Lines) -> Complexes:
        """The input's own rounding is left out only where it is slight, and has very many images."""
        coarse = np.abs(self.drive(period, tones)).min() < 64 * self.steps
        lines = np.arange(self.lines) if coarse or self.lines <= 1 << 15 else self.images(np.append(tones, 0))
        spectrum = np.zeros(self.outputs, np.complex128)
        np.add.at(spectrum, lines % self.outputs, self.drive(period, lines) * self.response(lines))
        return spectrum


def _zero_code(form: Format, stated: dict[str, Any]) -> complex:
    """Offset codes, and PDM, have their zero at the middle."""
    middle = (form.range.low + form.range.high) / 2 if stated.get("offset") else 0.0
    return middle * (1 + 1j) if form.complex else middle


def _choose_tones(core: "Core", grid: _Grid) -> Lines:
    """The masks' edges, then some where the response is strong, then the rest spread evenly."""
    top = grid.lines if grid.two_sided else grid.lines // 2
    survey = np.union1d(np.arange(1, min(top, 256)), np.linspace(1, top - 1, 1024).astype(np.int64))
    strength = np.abs(grid.response(survey))
    strong = survey[strength >= 0.7 * strength.max()]
    # The fewer steps there are to share, the fewer tones share them.
    steps = min(2.0**core.output.bits, 2.0**core.input.bits * grid.steps * strength.max())
    count = min(3 if steps < 512 else 6 if steps < 2048 or core.input.bits < 6 else 32, grid.classes // 5)
    edges = [
        inward(edge * view.nyquist / grid.line_hz)
        for view in core.masks
        if view.whole
        for band in view.mask.bands
        for inward, edge in ((math.ceil, band.low), (math.floor, band.high))
        if 0 < abs(edge) < 1
    ]
    spread = (np.arange(4 * count) * (math.sqrt(5) - 1) / 2 + 0.5) % 1
    band = grid.inputs if core.input.complex else grid.inputs // 2
    wishes = [*strong[(spread[: count // 3 + 1] * len(strong)).astype(int)], *edges[: count // 3], *(spread * band)]
    tones: dict[int, int] = {}
    for line in map(int, wishes):
        kind = min(line % grid.classes, -line % grid.classes)
        if len(tones) < count and 0 < 2 * kind < grid.classes:
            tones.setdefault(kind, line % grid.inputs)
    return np.array(sorted(tones.values()), np.int64)


def _sum_of_tones(tones: Lines, length: int, is_complex: bool, random: np.random.Generator) -> NDArray[Any]:
    """With a peak of 1: the least peaky of a few draws of the phases."""
    draws = []
    for _ in range(max(min(200_000 // length, 24), 1)):
        spectrum = np.zeros(length, np.complex128)
        spectrum[tones] = np.exp(2j * np.pi * random.random(len(tones)))
        wave = np.fft.ifft(spectrum)
        draws.append(wave if is_complex else wave.real)
    best = min(draws, key=_peak)
    return best / _peak(best)


def _peak(wave: NDArray[Any]) -> float:
    return float(max(np.abs(wave.real).max(), np.abs(wave.imag).max()))


def _levels(core: "Core", grid: _Grid, tones: Lines, shape: NDArray[Any]) -> Iterator[NDArray[Any]]:
    """Periods of input codes, loudest first. An unsigned input's bias shrinks too, as it may fill the output."""
    given = core.input.decoded_range if core.input.code == "ones_complement" else core.input.range
    taken = core.output.range
    swing = _peak(np.fft.ifft(grid.predict(shape * 1e6 + grid.input_zero, tones), norm="forward")) / 1e6
    fitting = 0.4 * (taken.high - taken.low) / swing if swing else math.inf
    middle = (given.low + given.high) / 2 * (1 + 1j if core.input.complex else 1)
    for shrink in 0.5 ** np.arange(min(core.input.bits + 2, 24)):
        centre = grid.input_zero + (middle - grid.input_zero) * shrink
        amplitude = min(0.45 * (given.high - given.low) * shrink, fitting)
        for depth in (1, 0.25):
            wave = centre + amplitude * depth * shape
            codes = _codes(wave.real, shaped=amplitude < 16)
            yield codes + 1j * _codes(wave.imag, shaped=amplitude < 16) if core.input.complex else codes


def _codes(wave: NDArray[np.float64], shaped: bool) -> NDArray[np.float64]:
    """Where there are few codes, a sigma-delta loop keeps the tones that plain rounding would lose."""
    return np.diff(np.floor(np.cumsum(wave)), prepend=0) if shaped else np.rint(wave)


def _fits(wave: Complexes, form: Format) -> bool:
    parts = np.concatenate([wave.real, wave.imag][: form.parts])
    low, high = float(form.range.low), float(form.range.high)
    # An unsigned output may rest on zero.
    room = 0.02 * (high - low) if form.bits > 8 else -1e-6
    return bool(low + (room if form.signed else -1e-6) <= parts.min() and parts.max() <= high - room)


def _probe(
    core: "Core", stimuli: Stimuli, grid: _Grid, tones: Lines, period: NDArray[Any], spectrum: Complexes
) -> Probe:
    samples = stimuli.blocks((grid.lead_in + grid.inputs) * core.channels + stimuli.period)
    parts = np.stack([period.real, period.imag][: core.input.parts], axis=1)
    kind = integer_type(core.input.range.signed_bits)
    codes = np.vectorize(int, otypes=[object])(parts) if kind is object else parts.astype(np.int64)
    codes = codes - (codes < 0) if core.input.code == "ones_complement" else codes
    values = codes[(np.arange(samples) // core.channels - grid.lead_in) % grid.inputs]
    lines = grid.images(tones)
    heard = np.concatenate([lines % grid.outputs, np.arange(0, grid.outputs, grid.classes)])
    # Where `up` and `down` share a factor, images of one tone share a bin, and only the strongest is measured.
    lines = lines[np.argsort(-np.abs(grid.response(lines)), kind="stable")]
    lines = lines[np.unique(lines % grid.outputs, return_index=True)[1]]
    lines = lines[np.argsort(grid.hz(lines))]
    lines = lines if grid.two_sided else lines[grid.hz(lines) > 0]
    return Probe(
        values,
        start=grid.lead_in * core.up // core.down,
        spectrum=spectrum,
        hz=grid.hz(lines),
        bins=lines % grid.outputs,
        drive=grid.drive(period, lines),
        response=grid.response(lines),
        silent=np.setdiff1d(np.arange(grid.outputs), heard),
    )
