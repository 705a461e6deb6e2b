"""How good a core is as a filter, in figures that serve every kind. Each is in dB."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import TYPE_CHECKING

import numpy as np

from hdlgen.fixed.samples import Integers, integer_type
from hdlgen.model.codes import decode, encode

if TYPE_CHECKING:
    from hdlgen.core import Core

Quality = Mapping[str, float]

FIGURES = {"ripple_db": "ripple", "attenuation_db": "atten", "accuracy_db": "accuracy", "snr_db": "SNR"}
# Less than this is luck in the rounding, and no reason to choose a point.
_MATERIAL_DB = 1.0
_GRID = np.concatenate([np.linspace(0, 1, 2049), np.geomspace(1e-6, 1, 1024)])
_NOISE_OUTPUTS = 2048
_LEAST_NOISE_OUTPUTS = 256
_MOST_NOISE_INPUTS = 1 << 19
_LEVELS = (1 / 2, 1 / 8, 1 / 64, 1 / 1024)
# Past this share of the output's range, some samples may have overflowed.
_SAFE_PEAK = 0.9


def quality_of(core: Core) -> dict[str, float]:
    """Only the figures that apply. An infinite one means that there is no error."""
    bands = [band for view in core.masks for band in view.check.bands]
    figures = {
        "ripple_db": max((band.achieved_db for band in bands if band.band.passes), default=None),
        "attenuation_db": min((band.achieved_db for band in bands if not band.band.passes), default=None),
        "accuracy_db": min(_accuracies(core), default=None),
        "snr_db": _snr_db(core),
    }
    return {name: float(f"{figure:.4g}") for name, figure in figures.items() if figure is not None}


def gains_db(one: Quality, other: Quality) -> dict[str, float]:
    """By how much `one` is better, in each figure that both have. Ripple counts by its ratio."""
    shared = [name for name in one if name in other]
    return {name: 0.0 if one[name] == other[name] else _merit(name, one) - _merit(name, other) for name in shared}


def compare(one: Quality, other: Quality) -> tuple[bool, bool]:
    """Whether `one` is materially better in some figure, and whether it is materially worse in some."""
    gains = gains_db(one, other).values()
    return any(gain >= _MATERIAL_DB for gain in gains), any(gain <= -_MATERIAL_DB for gain in gains)


def _merit(name: str, quality: Quality) -> float:
    return _down_db(quality[name]) if name == "ripple_db" else quality[name]


def _down_db(ratio: float) -> float:
    return -20 * math.log10(ratio) if ratio > 1e-13 else math.inf


def _accuracies(core: Core) -> Iterator[float]:
    """How far below its peak the quantising moves each response that no mask speaks for."""
    masked = {id(design) for view in core.masks for design in view.cascade.designs}
    rate = core.sample_rate
    for design in core.cascade.designs:
        if design.linear and id(design) not in masked:
            hz = np.concatenate([-_GRID, _GRID]) * rate * (design.horizon or design.up) / 2
            ideal = design.ideal_response(hz)
            if peak := np.abs(ideal).max():
                yield _down_db(np.abs(design.response(hz) - ideal).max() / peak)
        rate *= float(design.ratio)


def _snr_db(core: Core) -> float | None:
    """A full-scale sine at the output over the noise of all the rounding.

    If inputs have a + b = c + d, so have the outputs of anything additive, be it a filter, a mixer or an FFT, but for
    its rounding. That takes no reference, and any offset cancels.
    """
    ratio, channels = core.up / core.down, core.channels
    inputs = min(math.ceil(core.memory * channels + _NOISE_OUTPUTS / ratio), _MOST_NOISE_INPUTS)
    inputs += -inputs % core.input_block
    settled = math.ceil((core.memory - 1) * channels * ratio)
    if not _additive(core) or inputs * ratio - settled < _LEAST_NOISE_OUTPUTS:
        return None
    random, span = np.random.default_rng(0), core.output.decoded_range
    full_scale = max(span.high, -span.low)
    for level in _LEVELS:
        signals = _balanced_noises(core, inputs, level, random)
        a, b, c, d = (decode(core.run(each).values[settled:], core.output).astype(object) for each in signals)
        if len(a) and max(np.abs(each).max() for each in (a, b, c, d)) <= _SAFE_PEAK * full_scale:
            power = np.mean((a + b - c - d).astype(float) ** 2) / 4
            return 10 * math.log10(((span.high - span.low) / 2) ** 2 / 2 / power) if power else math.inf
    return None


def _additive(core: Core) -> bool:
    scaled_by_frame = any(getattr(keys, "scaling", None) == "block" for keys in core.spec.stages)
    return not scaled_by_frame and core.output.bits > 1 and all(keys.kind != "envelope" for keys in core.spec.stages)


def _balanced_noises(core: Core, count: int, level: float, random: np.random.Generator) -> list[Integers]:
    """Four inputs, in the port's codes, of which the first two have the same sum as the last two."""
    source, shape = core.input, (count, core.input.parts)
    if source.bits == 1:
        # Bits that alternate are silence. Some are flipped, and then some trade places between the two.
        silence = (np.arange(count) // core.channels % 2)[:, None]
        a, b = (source.range.low + (silence ^ (random.random(shape) < level)) for _ in range(2))
        traded = random.random(shape) < 0.5
        return [a, b, np.where(traded, b, a), np.where(traded, a, b)]
    span = source.decoded_range
    low, high = math.floor(span.low * level), math.ceil(span.high * level)
    a, b, c = (
        np.vectorize(int, [object])(np.floor(random.uniform(low, high + 1, shape))).clip(low, high) for _ in range(3)
    )
    # So that the fourth is within the same bounds.
    least, most = np.maximum(a + b - high, low), np.minimum(a + b - low, high)
    c = least + (c - low) % (most - least + 1)
    return [encode(values.astype(integer_type(source.bits + 1)), source) for values in (a, b, c, a + b - c)]
