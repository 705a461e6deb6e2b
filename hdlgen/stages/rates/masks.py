"""A rate changer's mask: its defaults, and the refusal of a pass band that would alias."""

from dataclasses import replace
from itertools import combinations
from math import floor

from hdlgen.design.mask import Mask
from hdlgen.errors import InputError
from hdlgen.spec.rates import RateKeys
from hdlgen.spec.units import hertz
from hdlgen.stages.common.masks import mask_of

DEFAULT_RIPPLE_DB = 0.1
DEFAULT_ATTENUATION_DB = 80.0
DEFAULT_PASS_SHARE = 0.8  # of the lower rate's Nyquist frequency
_ON_EDGE = 1e-9


def with_defaults(keys: RateKeys, rate: float, up: int, down: int) -> tuple[RateKeys, tuple[str, ...]]:
    """The keys with a whole mask, and a note of what was filled in."""
    if not keys.has_mask or keys.bands is not None:
        return keys, ()
    if up == down and keys.stopband is None:
        remedy = "Give passband and stopband, or remove the stage."
        raise InputError("it has no default where the rate stays the same", key="stopband", remedy=remedy)
    lower_rate = rate * min(up / down, 1)
    edge = keys.passband if isinstance(keys.passband, float) else DEFAULT_PASS_SHARE * lower_rate / 2
    defaults = {
        "passband": edge,
        "stopband": lower_rate - edge,
        "ripple_db": DEFAULT_RIPPLE_DB,
        "attenuation_db": DEFAULT_ATTENUATION_DB,
    }
    missing = {key: value for key, value in defaults.items() if not keys.given(key)}
    shown = [f'{key} = "{hertz(v)}"' if key.endswith("band") else f"{key} = {v:g}" for key, v in missing.items()]
    note = f"The mask was completed with {', '.join(shown)}."
    return keys.model_copy(update=missing), (note,) * bool(missing)


def refuse_aliasing(keys: RateKeys, rate: float, up: int, down: int) -> None:
    """No two frequencies that pass may be one and the same at the input's rate, or at the output's."""
    ends = [(rate, "input", "images")] * (up > 1) + [(rate * up / down, "output", "aliases")] * (down > 1)
    for end_rate, end, fault in sorted(ends):
        folded = []
        for key, low, high in _pass_bands(keys, rate * up / 2):
            zone = floor(2 * low / end_rate + _ON_EDGE)
            limit = (zone + 1) * end_rate / 2
            if high > limit * (1 + _ON_EDGE) or (high >= limit and not low):
                where = f"{hertz(limit)}, {f'{zone + 1} times ' * bool(zone)}the {end}'s Nyquist frequency"
                problem = f"the pass band reaches {hertz(high)}, so it would hold {fault}: the limit is {where}"
                raise InputError(problem, key=key, remedy="Keep the pass band below that, or change the rates.")
            ends_at = [abs(edge - (zone + 1) // 2 * end_rate) for edge in (low, high)]
            folded.append((min(ends_at), max(ends_at), key))
        for first, second in combinations(folded, 2):
            if max(first[0], second[0]) < min(first[1], second[1]):
                problem = f"two pass bands are {fault} of each other at the {end}'s rate, {hertz(end_rate)}"
                raise InputError(problem, key=second[2], remedy="Move one of them, or change the rates.")


def alias_note(keys: RateKeys, rate: float, up: int, down: int) -> tuple[str, ...]:
    """A stop band may start late, but the user should know what that lets through."""
    passband, stopband = keys.passband, keys.stopband
    if not (isinstance(passband, float) and isinstance(stopband, float)) or up == down:
        return ()
    first = rate * min(up / down, 1) - passband
    if not passband < first * (1 + _ON_EDGE) < stopband:
        return ()
    effect = "aliases into the pass band" if up < down else "holds images of the pass band"
    return (f"From {hertz(first)} to {hertz(stopband)} is outside the stop band, yet {effect}.",)


def _pass_bands(keys: RateKeys, nyquist: float) -> list[tuple[str, float, float]]:
    if keys.bands is not None:
        return [(f"bands[{place}].to", band.low, band.high) for place, band in enumerate(keys.bands, 1) if band.gain]
    if keys.stopband is None:
        return [("passband", 0.0, keys.passband)] if isinstance(keys.passband, float) else []
    return [("passband", band.low, band.high) for band in keys.mask_bands(nyquist) if band.gain]


def rate_mask(keys: RateKeys, rate: float) -> tuple[Mask | None, tuple[str, ...]]:
    """The mask at `rate`, the rate after up-sampling. A designed filter's last stop band goes all the way up."""
    mask = mask_of(keys.model_copy(update={"output_rate": None}), rate)
    if mask is None or keys.has_taps or (last := mask.bands[-1]).passes or last.high == 1:
        return mask, ()
    note = f"The last stop band was carried on past {hertz(last.high * rate / 2)}, to hold every alias and image."
    return replace(mask, bands=(*mask.bands[:-1], replace(last, high=1.0))), (note,)
