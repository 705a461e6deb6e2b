"""The choices that a spec leaves free, and the values worth trying for each."""

from collections.abc import Iterator, Sequence
from itertools import zip_longest
from typing import Any

from hdlgen.explore.changes import Changes, stage_key
from hdlgen.explore.points import Draft
from hdlgen.explore.quality import gains_db
from hdlgen.plan.targets import TARGETS
from hdlgen.spec import Spec
from hdlgen.spec.analytic import ShifterKeys
from hdlgen.spec.cic import CicKeys
from hdlgen.spec.fft import FftKeys, FrameKeys
from hdlgen.spec.fir import FirKeys
from hdlgen.spec.iir.keys import IirKeys
from hdlgen.spec.rates import RateKeys
from hdlgen.spec.table import StageKeys

Choice = tuple[str, Sequence[Any]]

# Those that a plain install can route.
_TARGETS = ("up5k", "hx8k", "ecp5")
# One filter in place of a planned chain takes minutes to design beyond this length, and never wins.
_LONGEST_SINGLE_FILTER = 1500
_MOST_LOSS_DB = 20


def free_targets(spec: Spec) -> list[Changes]:
    return [] if spec.given("target") else [{"target": target} for target in _TARGETS]


def free_choices(spec: Spec, draft: Draft | None) -> list[Changes]:
    """Single changes, with every key's likeliest value before any key's second. `draft` is of `spec`, if it builds."""
    by_key = [
        [{stage_key(index, name): value} for value in dict.fromkeys(values)]
        for index, keys in enumerate(spec.stages)
        for name, values in _choices(spec, index, draft)
        if not keys.given(name)
    ]
    return [changes for row in zip_longest(*by_key) for changes in row if changes]


def stands_in(draft: Draft, original: Draft) -> bool:
    """Whether a free choice still does the spec's job: the same ports, rates and gain, and no ruined figure."""
    gains = gains_db(draft.quality, original.quality)
    ruined = any(gains.get(figure, 0) < -_MOST_LOSS_DB for figure in ("accuracy_db", "snr_db"))
    return draft.interface == original.interface and not ruined and original.quality.keys() <= draft.quality.keys()


def _choices(spec: Spec, index: int, draft: Draft | None) -> Iterator[Choice]:
    keys = spec.stages[index]
    built = _built_for(spec, index, draft)
    short = draft is None or draft.span <= _LONGEST_SINGLE_FILTER
    if "multipliers" in keys.key_names():
        yield "multipliers", _multipliers(spec, built)
    if isinstance(keys, RateKeys) and keys.planned and not keys.given("optimise"):
        yield from _splits(keys, short)
    if isinstance(keys, FirKeys | ShifterKeys):
        yield "architecture", ("transposed", "direct")
    elif isinstance(keys, FrameKeys):
        yield "architecture", ("streaming", "in_place")
    elif isinstance(keys, IirKeys):
        yield "architecture", ("parallel", "serial")
        yield "structure", ("direct", "delta")
    yield "method", _methods(keys, short)
    yield "coefficient_bits", _coefficient_bits(keys, built)
    # Shorter words inside cost noise, so they are tried only where that is measured and exactness was not asked for.
    if draft and "snr_db" in draft.quality and spec.output.bits != "full":
        yield from _inner_words(keys, built, last=index == len(spec.stages) - 1)


def _built_for(spec: Spec, index: int, draft: Draft | None) -> list[dict[str, Any]]:
    """The hardware stages that a [[stage]] became, as nearly as can be told."""
    stages = draft.stages if draft else []
    if len(stages) == len(spec.stages):
        return [stages[index]]
    return [stage for stage in stages if stage["kind"] == spec.stages[index].kind] or stages


def _multipliers(spec: Spec, built: Sequence[dict[str, Any]]) -> list[int | str]:
    """A number is a ceiling, so only those below what the generator took can change anything."""
    used = sum(stage.get("multipliers", 0) + stage.get("soft_multipliers", 0) for stage in built)
    kinds = ["none", "hard"] if TARGETS[spec.target].multiplier_bits else ["none"]
    return [*kinds, *(count for count in (used // 2, used - 1) if count > 0)]


def _splits(keys: RateKeys, short: bool) -> Iterator[Choice]:
    yield "cic", (False,)
    if keys.given("factors"):
        return
    yield "stages", (2, 1, 3) if short else (2, 3)
    yield "optimise", ("products",)
    if factor := getattr(keys, "factor", None):
        # The small factors belong at the lower rate, where the sharp filter is.
        splits = [(factor // (a * b), a, b) for a, b in ((1, 2), (2, 2), (1, 4), (1, 3)) if factor % (a * b) == 0]
        order = 1 if keys.kind == "decimate" else -1
        yield "factors", [tuple(part for part in split if part > 1)[::order] for split in splits if split[0] > 1]


def _methods(keys: StageKeys, short: bool) -> Sequence[str]:
    """Only where a mask or a tolerance holds every method to the same job."""
    if isinstance(keys, IirKeys):
        return ("chebyshev2", "chebyshev1", "butterworth") if keys.source == "mask" else ()
    if isinstance(keys, ShifterKeys):
        return ("halfband", "equiripple", "kaiser") if keys.tolerance_key or keys.kind == "ssb" else ()
    if isinstance(keys, FirKeys) and keys.has_mask:
        single = short or not isinstance(keys, RateKeys)
        return ("farrow",) * (keys.kind == "resample") + ("least_squares", "kaiser") * single
    return ()


def _coefficient_bits(keys: StageKeys, built: Sequence[dict[str, Any]]) -> list[int]:
    """Integer taps are used as they are, and a reloadable filter's word is a port's."""
    taps = getattr(keys, "taps", None) or next(iter(getattr(keys, "tap_sets", None) or ()), None)
    fixed = (taps and isinstance(taps[0], int)) or getattr(keys, "reloadable", False) or keys.given("coefficient_frac")
    bits = max((stage.get("coefficient_bits", 0) for stage in built), default=0)
    return [bits - 1, bits + 2, bits - 2] if bits and not fixed else []


def _inner_words(keys: StageKeys, built: Sequence[dict[str, Any]], *, last: bool) -> Iterator[Choice]:
    if isinstance(keys, IirKeys):
        yield "noise_lsb", (0.5, 2)
    elif isinstance(keys, FftKeys):
        yield "guard_bits", (2,)
    elif isinstance(keys, CicKeys):
        yield "prune", (False,)
    if not last and not keys.given("output_bits"):
        yield "output_frac", [built[-1]["frac"] - fewer for fewer in (2, 1)]
