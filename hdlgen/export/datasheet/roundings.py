"""The error that each stage adds by rounding, for a busy signal that does not overflow."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from functools import partial, reduce
from itertools import pairwise
from math import comb
from operator import or_

import numpy as np

from hdlgen.design.cic import noise_gains
from hdlgen.export.charts import Reals
from hdlgen.export.datasheet.document import counted
from hdlgen.export.datasheet.grids import own_grids
from hdlgen.export.datasheet.modelled_error import modelled_error
from hdlgen.export.datasheet.steps import Step
from hdlgen.fixed.cic import CicWords
from hdlgen.fixed.farrow import FarrowWords
from hdlgen.fixed.iir.sizing import Sized
from hdlgen.fixed.narrowing import Narrowing, Rounding
from hdlgen.fixed.oscillator import Periodic
from hdlgen.fixed.quantizer import Quantizer
from hdlgen.stages.cic.stage import CicStage
from hdlgen.stages.envelope import EnvelopeStage
from hdlgen.stages.fft.convolution import FrameFilter
from hdlgen.stages.fft.spectrum import FftDesign
from hdlgen.stages.fir.stage import FirStage
from hdlgen.stages.radio.mixer import MixStage

_LONGEST_LISTED_CIC = 1024
_NEAREST_ALIASES = 32


@dataclass(frozen=True)
class Source:
    """`power` is the mean square error of one part of the stage's output, as a real value; None if it is not known.

    `shape` is its spectrum against cycles an output sample, at any scale, unless it is white.
    """

    place: str
    how: str
    power: float | None
    shape: Callable[[Reals], Reals] | None = None


def mean_square(drop: int, rounding: Rounding = "half_even") -> float:
    """In steps squared, where every pattern of the `drop` bits is as likely as any other."""
    if drop <= 0:
        return 0.0
    finest = 2.0**-drop
    return (1 + 2 * finest**2) / 12 if rounding.startswith("half") else (1 - finest) * (2 - finest) / 6


def sources_of(step: Step, blank_bits: int = 0) -> list[Source]:
    """The input's lowest `blank_bits` are always zero."""
    arithmetic, narrowing = step.stage.arithmetic, step.stage.narrowing
    if isinstance(step.design, FftDesign | FrameFilter | EnvelopeStage):
        power = modelled_error(step)
        sources = [Source("all", "not measured" if power is None else "measured on its model, with white noise", power)]
    elif isinstance(arithmetic, Quantizer):
        sources = [_quantizer(arithmetic, blank_bits)]
    else:
        sources = [*_inside(step, narrowing), _last(step, narrowing, blank_bits)] if narrowing else []
    return [source for source in sources if source.power != 0]


def _last(step: Step, narrowing: Narrowing, blank_bits: int) -> Source:
    drops = [narrowing.drop - blank_bits - _low_zeros(weights) if any(weights) else 0 for weights in _weights(step)]
    power = float(np.mean([mean_square(drop, narrowing.rounding) for drop in drops])) * 4.0**-narrowing.output.frac
    return Source("output", f"drops {counted(narrowing.drop, 'bit')}, {narrowing.rounding}", power)


def _low_zeros(weights: Sequence[int]) -> int:
    bits = reduce(or_, weights)
    return (bits & -bits).bit_length() - 1


def _weights(step: Step) -> list[Sequence[int]]:
    """The integers that weigh the inputs, for each output of a period. Even ones leave less to round."""
    design, words = step.design, step.stage.arithmetic
    if isinstance(design, FirStage):
        taps = design.fir.sets[0]
        phases = range(0, design.up, int(np.gcd(design.up, design.down)))
        pairs = [(taps.real[phase :: design.up], taps.imag[phase :: design.up]) for phase in phases]
    elif isinstance(design, MixStage) and isinstance(design.oscillator, Periodic):
        pairs = [((cosine,), (sine,)) for cosine, sine in zip(*design.oscillator.waves, strict=True)]
    elif isinstance(design, CicStage) and isinstance(words, CicWords):
        cic = words.cic
        lifted = 1 << max(cic.lift(cic.factor) - words.drops[-1], 0)
        whole = cic.taps() if 1 < design.up <= _LONGEST_LISTED_CIC else (1,)
        return [[tap * lifted for tap in whole[phase :: design.up]] for phase in range(min(design.up, len(whole)))]
    else:
        return [(1,)]
    if step.input.complex:
        return [real + imaginary for real, imaginary in pairs]
    return [part for pair in pairs for part in pair[: step.stage.output.parts]]


def _inside(step: Step, narrowing: Narrowing) -> Iterator[Source]:
    arithmetic, finest = step.stage.arithmetic, 4.0 ** -(narrowing.output.frac + narrowing.drop)
    if isinstance(arithmetic, Sized):
        nodes = counted(sum(node.rounds for node in arithmetic.network.nodes), "sum")
        power = arithmetic.noise**2 * 4.0**-narrowing.output.frac
        yield Source("inside", f"rounds {nodes}", power, partial(_recursive_shape, step, arithmetic))
    elif isinstance(arithmetic, CicWords):
        losses = _cic_losses(arithmetic)
        power = sum(power for power, _, _ in losses) * finest
        shape = partial(_cic_shape, arithmetic, losses)
        yield Source("inside", f"prunes {counted(arithmetic.drops[-1], 'bit')}", power, shape)
    elif isinstance(arithmetic, FarrowWords):
        yield Source("inside", "rounds its branches and Horner's rule", _farrow_power(arithmetic) * finest)


def _recursive_shape(step: Step, sized: Sized, cycles: Reals) -> Reals:
    """The summed power gains to the output from the nodes that round."""
    nodes, grid = sized.network.nodes, np.unique(np.concatenate(list(own_grids(step.design, step.rate, 1))))
    grid = grid[::3] / float(step.rate)
    system = np.tile(np.eye(len(nodes), dtype=complex), (len(grid), 1, 1))
    for index, node in enumerate(nodes):
        for tap in node.taps:
            system[:, tap.source, index] -= float(tap.weight) * np.exp(-2j * np.pi * grid * tap.delay)
    gains = np.linalg.solve(system, np.eye(len(nodes))[None, :, list(sized.network.outputs)])
    return np.interp(np.abs(cycles), grid, (np.abs(gains[:, [node.rounds for node in nodes]]) ** 2).sum(axis=(1, 2)))


def _cic_losses(words: CicWords) -> list[tuple[float, int, int]]:
    """Each cut's power at the output, in the combs' steps, with the combs and the integrators that follow it."""
    cic = words.cic
    gains = noise_gains(cic.factor * cic.delay, cic.order)
    ways = [(gains[index], cic.order, cic.order - index) for index in range(1, cic.order)]
    ways.append((comb(2 * cic.combs, cic.combs), cic.combs, 0))
    drops = [max(drop, cic.lift(cic.factor)) for drop in words.drops]
    return [
        ((4**after - 4**before) * gain / (12 * 4 ** words.drops[-1]), combs, integrators)
        for (before, after), (gain, combs, integrators) in zip(pairwise(drops), ways, strict=True)
    ]


def _cic_shape(words: CicWords, losses: Sequence[tuple[float, int, int]], cycles: Reals) -> Reals:
    cic, grid = words.cic, (np.arange(256) + 0.5) / 512
    count = min(cic.factor, _NEAREST_ALIASES)
    aliases = np.sin(np.pi * np.add.outer(np.arange(count) - count // 2, grid) / cic.factor) * cic.factor
    total = np.zeros(len(grid))
    for power, combs, integrators in losses:
        own = np.sin(np.pi * grid * cic.delay) ** (2 * combs) * (aliases ** (-2 * integrators)).sum(axis=0)
        total += power * own / own.mean()
    return np.interp(np.abs(cycles), grid, total)


def _farrow_power(words: FarrowWords) -> float:
    """Each error is multiplied by the place once for every step of Horner's rule that is left."""
    farrow, up = words.farrow, words.farrow.ratio.numerator
    phases = np.array([up * index // min(up, 509) for index in range(min(up, 509))], object)
    places = np.ldexp(farrow.places(phases), -farrow.phase_bits)
    weights = [float(np.mean(places ** (2 * power))) for power in range(farrow.degree + 1)]
    branches = mean_square(words.rounding.drop) * 4.0**words.padding * sum(weights)
    return branches + mean_square(farrow.phase_bits) * sum(weights[:-1])


def _quantizer(quantizer: Quantizer, blank_bits: int) -> Source:
    drop, order = quantizer.frac - quantizer.levels.frac - blank_bits, quantizer.shaping
    # Triangular dither adds two uniform errors to the rounding's one. Mid-rise levels miss a whole step by a half.
    power = 1 / 4 if quantizer.dithered or (quantizer.mid_rise and drop <= 0) else mean_square(drop)
    how = "rounds to its levels" + ", with dither" * quantizer.dithered + f", shaped to order {order}" * bool(order)
    power *= comb(2 * order, order) * 4.0**-quantizer.levels.frac
    return Source("output", how, power, lambda cycles: np.sin(np.pi * cycles) ** (2 * order))
