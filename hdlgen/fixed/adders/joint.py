"""Length, word, gain, taps and adder graph chosen together, for the fewest adders that meet a mask."""

import math
from dataclasses import replace

import numpy as np

from hdlgen.design.fir import Designer
from hdlgen.design.linear import LinearPhase
from hdlgen.design.mask import Mask
from hdlgen.design.request import FirRequest
from hdlgen.errors import InputError, UnmetError
from hdlgen.fixed.adders.graph import odd_part
from hdlgen.fixed.adders.region import Candidate, Region
from hdlgen.fixed.adders.tournament import NARROWEST, Scales, Tournament, hardware_cost
from hdlgen.fixed.formats import Range
from hdlgen.fixed.quantise import design_quantised
from hdlgen.fixed.taps import QuantisedTaps
from hdlgen.limits import MAX_COEFFICIENT_BITS

MOST_EFFORT = 1000

_LONGEST = 800
_MOST_UNKNOWNS = 200
# In Region.work's units, at an effort of 1.
_WORK_PER_SQUARED_UNKNOWN = 20_000
_LEAST_WORK = 300_000
_MOST_WORK = 35_000_000
_LENGTHS = 8


def design_multiplierless(
    request: FirRequest, *, any_gain: bool, effort: float = 1, bits: int | None = None, frac: int | None = None
) -> QuantisedTaps:
    """Taps that meet the request with the fewest adders found, and never more than `design_quantised`'s.

    The count is `count_adders`. `bits` is the widest that a tap may be. Only equiripple linear-phase requests are
    searched: any other method pins the taps, and they are just quantised.
    """
    if not 0 < effort <= MOST_EFFORT:
        raise InputError(f"{effort:g} is out of range", key="effort", remedy=f"Give above 0, up to {MOST_EFFORT}.")
    if request.mask is None or request.method != "equiripple" or request.phase != "linear":
        return design_quantised(request, bits=bits, frac=frac, any_gain=any_gain)
    try:
        plain = design_quantised(request, bits=bits, frac=frac, any_gain=any_gain)
    except UnmetError:
        # The search may yet fit a pinned word that rounding could not.
        found = None if bits is None and frac is None else _search(request, None, any_gain, effort, bits, frac)
        if found is None:
            raise
        return found
    found = _search(request, plain, any_gain, effort, bits, frac)
    if found is None:
        note = (
            f"The taps are quantised as usual. The search for fewer adders takes up to {2 * _MOST_UNKNOWNS} taps, "
            "and found nothing here at this effort."
        )
        return replace(plain, notes=(*plain.notes, note))
    return found if hardware_cost(found.taps) < hardware_cost(plain.taps) else plain


def count_adders(taps: QuantisedTaps) -> int:
    """Those of `pipelined_graph(..., fewest=True)`, and one for each non-zero tap after the first."""
    return hardware_cost(taps.taps)[0]


def _search(
    request: FirRequest, plain: QuantisedTaps | None, any_gain: bool, effort: float, bits: int | None, frac: int | None
) -> QuantisedTaps | None:
    if plain is not None and len(plain.taps) > _LONGEST:
        return None
    regions = _regions(request, plain, effort)
    if not regions:
        return None
    size, largest = abs(request.gain), Range.of_bits(bits or MAX_COEFFICIENT_BITS).high
    highest = math.inf if frac is None else math.ldexp(size, frac)
    scales = Scales(None if any_gain else size, highest, largest)
    budget = effort * min(_MOST_WORK, _WORK_PER_SQUARED_UNKNOWN * (regions[0].unknowns + 4) ** 2)
    tournament = Tournament(regions, scales, pinned_length=request.length is not None)
    winner = tournament.winner(max(budget, _LEAST_WORK))
    return None if winner is None else _in_word(*winner, request.gain, any_gain, largest, frac)


def _regions(request: FirRequest, plain: QuantisedTaps | None, effort: float) -> list[Region]:
    """The lengths worth searching, shortest first. Longer ones have more room, and may spend it on zeros."""
    mask, designer = request.mask, Designer(request)
    assert mask is not None
    shortest = request.length or len(designer.first().taps)
    first = Region(mask, LinearPhase(shortest, request.odd), request.nyquist)
    if not 0 < first.unknowns <= _MOST_UNKNOWNS or first.work(NARROWEST) > max(effort, 0.05) * _MOST_WORK / 2:
        return []
    if request.length is not None:
        return [first] if first.is_open else []
    # The delay of odd taps is kept whole or half, as the plain design has it: their users line other paths up with it.
    step = 2 if request.odd else 1
    lengths = [
        n for n in range(shortest, shortest + 8 * (request.nyquist or 2) + shortest // 12, step) if designer.allows(n)
    ]
    regions = [Region(mask, LinearPhase(length, request.odd), request.nyquist) for length in lengths]
    regions = [region for region in regions if region.ends_free][: _LENGTHS + shortest // 24]
    regions = regions[:: 1 + 2 * (len(regions) // (2 * _LENGTHS))]
    if plain is not None and not request.nyquist and not request.odd:
        regions += _half_bands(mask, plain.taps)
    return [region for region in regions if region.is_open]


def _half_bands(mask: Mask, taps: tuple[int, ...]) -> list[Region]:
    """Where the plain design found that a half-band filter will do."""
    if len(taps) % 4 != 3 or len(taps) < 7 or any(taps[len(taps) // 2 + 2 :: 2]):
        return []
    return [Region(mask, LinearPhase(len(taps) + extra), 2) for extra in (0, 4)]


def _in_word(
    found: Candidate, region: Region, asked_gain: float, any_gain: bool, largest: int, frac: int | None
) -> QuantisedTaps | None:
    """The taps in their shortest word or at the pinned binary point, with a gain just below 1: more would clip."""
    spare = min(odd_part(tap)[1] for tap in found.taps if tap)
    taps = [int(math.copysign(1, asked_gain)) * tap >> spare for tap in found.taps]
    scale = math.ldexp(found.scale / abs(asked_gain), -spare)
    natural = math.ceil(math.log2(scale) - 1e-9)
    frac = natural if frac is None else frac
    shift = max(0, min(frac - natural, (largest // max(map(abs, taps))).bit_length() - 1))
    gain = math.ldexp(scale, shift - frac)
    if not (0.5 < gain < 1.01 if any_gain else gain == 1):
        return None
    ideal = np.asarray(region.centre * asked_gain * gain)
    return QuantisedTaps(tuple(tap << shift for tap in taps), frac, gain=gain, ideal=tuple(ideal.tolist()))
