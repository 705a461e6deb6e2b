"""Chains that mix kinds: the other makers' stages, each moved to the rate at which it finds itself."""

from fractions import Fraction
from importlib import import_module
from math import ceil

import hdlgen
from hdlgen.stages.base import kind_named
from tests.random_specs.common import at_rate, pick, surroundings

FAMILIES = (
    *("analytic", "cic", "converters", "designed", "envelope", "farrow", "fft"),
    *("fir", "iir", "mix", "polyphase", "radio", "rates"),
)
# Past these a chain's period, and so every scenario, gets long.
_MOST_FACTORS = 48
_MOST_FRAMES = 256
_RATE = 48_000


def spec(rng):
    made = surroundings(rng, complex_input=bool(rng.random() < 0.35))
    made["channels"] = min(made["channels"], 3)
    made["input"]["bits"] = min(made["input"]["bits"], pick(rng, 12, 16, 16, 24))
    stages, rates, is_complex, factors = [], [Fraction(_RATE)], made["input"]["complex"], 1
    length = pick(rng, 2, 2, 2, 3, 3, 4)
    while len(stages) < length:
        stage, ratio = _link(rng, rates[-1])
        size = 6 if stage.get("method") == "farrow" else ratio.numerator * ratio.denominator
        frames = factors * size * max(each.get("size", 1) for each in [*stages, stage])
        if factors * size <= _MOST_FACTORS and frames <= _MOST_FRAMES and _joins(stage, stages, is_complex):
            stages.append(stage)
            rates.append(rates[-1] * ratio)
            is_complex, factors = _gives_complex(stage, is_complex), factors * size
    for stage in stages[:-1]:
        _make_inner(rng, stage)
    _suit_the_ends(made, stages)
    clocks = pick(rng, None, None, 1, 2, 2, 3, 4.5, 8, 20, 0.5)
    if clocks and (clocks >= 2 or not any(_needs_whole_clocks(stage) for stage in stages)):
        made["clock"] = ceil(max(rates) * made["channels"] * clocks) + (rates[-1].denominator > 1)
    return made | {"sample_rate": _RATE, "stage": stages}


def _link(rng, rate):
    """Another maker's stage at this rate, and its rate change."""
    drawn = import_module(f"tests.random_specs.{pick(rng, *FAMILIES)}").spec(rng)
    stage = at_rate(pick(rng, *drawn["stage"]), float(rate / Fraction(drawn["sample_rate"])))
    if stage.get("multipliers") not in (None, "none"):
        del stage["multipliers"]
    keys = hdlgen.load({"sample_rate": float(rate), "stage": [stage]}).stages[0]
    return stage, kind_named(keys.kind).ratio(keys, rate)


def _joins(stage, before, is_complex):
    kind = stage["kind"]
    takes_real = kind in ("analytic", "frame_analytic", "downconvert") or stage.get("one_sided")
    takes_real = takes_real or (kind == "ssb" and not stage.get("demodulate"))
    if (takes_real and is_complex) or (kind in ("envelope", "upconvert") and not is_complex):
        return False
    return not any(_ports(stage) & _ports(other) for other in before)


def _ports(stage):
    adjustable = isinstance(stage.get("decimate") or stage.get("interpolate"), list)
    return {key for key in ("tunable", "strobe", "reloadable", "tap_sets") if key in stage} | (
        {"factor"} if adjustable else set()
    )


def _gives_complex(stage, is_complex):
    kind = stage["kind"]
    if kind in ("mix", "envelope"):
        return stage["output"] in ("complex", "both")
    if kind in ("ssb", "upconvert"):
        return False
    return is_complex or "taps_imag" in stage or kind in ("analytic", "frame_analytic", "downconvert", "fft")


def _needs_whole_clocks(stage):
    return "size" in stage or stage["kind"] == "iir" or stage.get("method", "").startswith(("overlap", "farrow", "all"))


def _make_inner(rng, stage):
    """Only the last stage drives tuser, and only an inner one has a format of its own."""
    stage.pop("scaling", None)
    stage.pop("clip_count_bits", None)
    if stage["kind"] != "quantizer" and "sigma_delta" not in stage and rng.random() < 0.15:
        stage |= pick(rng, {"output_bits": 14}, {"output_frac": 9}, {"output_bits": 10, "output_frac": 10})


def _suit_the_ends(made, stages):
    last, output = stages[-1], made["output"]
    exact = ("fir", "decimate", "interpolate", "cic", "hilbert", "mix", "sample_hold")
    if output.get("bits") == "full" and not all(each["kind"] in exact and "method" not in each for each in stages):
        del output["bits"]
    if last["kind"] == "quantizer" or "sigma_delta" in last:
        made["output"] = {key: output[key] for key in ("rounding", "overflow")}
    if "scaling" in last:
        made["ports"]["saturation_flag"] = False
    if "scaling" in last or last["kind"] == "envelope":
        output.pop("signed", None)
