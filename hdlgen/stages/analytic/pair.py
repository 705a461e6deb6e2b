"""The filter that makes an analytic signal, FIR or all-pass, and what the summary says of it."""

import math
from contextlib import suppress

from hdlgen.design.analytic import properties
from hdlgen.design.analytic.search import Goal, deviation_for
from hdlgen.design.response import POINTS_PER_TAP
from hdlgen.errors import InputError, UnmetError
from hdlgen.findings import Finding
from hdlgen.fixed.taps import QuantisedTaps
from hdlgen.plan.fir.choice import FirOptions
from hdlgen.spec.analytic import PairKeys
from hdlgen.stages.analytic.shifter import ShifterDesigner, ShifterStage, band_text, goal_of
from hdlgen.stages.base import Design, Designed, Place
from hdlgen.stages.common.estimates import estimate_cells
from hdlgen.stages.fir.stage import FirStage
from hdlgen.wording import counted

_WORTH_A_NOTE = 0.7
_MOST_POINTS = 1 << 19


def design_pair(keys: PairKeys, place: Place, down: int = 1) -> Designed:
    if place.complex:
        problem = "its input is complex already, and an analytic signal is made from a real one"
        remedy = 'Remove the stage; to stop the negative frequencies of a complex signal, use a "fir" with `taps_imag`.'
        raise InputError(problem, key="kind", remedy=remedy)
    asked = keys.image_rejection_db
    goal = goal_of(keys, place.rate, deviation_for(asked) if asked else None, pair=True)
    if keys.passband is not None and down * (goal.high - goal.low) > 2:
        problem = f"the band is wider than the output's rate, so it would fold on itself at a factor of {down}"
        raise InputError(problem, key="decimate", remedy=f"Use at most {math.floor(2 / (goal.high - goal.low))}.")
    first, notes = _filter(keys, place, goal, down)
    designs: tuple[Design, ...] = (first,)
    if first.down != down:
        designs += (FirStage("decimate", (QuantisedTaps((1,), 0),), place.rate, True, FirOptions(), down=down),)
    points = min(POINTS_PER_TAP * first.memory, _MOST_POINTS)
    rejection = properties.image_rejection_db(
        lambda at: first.response(at * place.rate / 2), goal.low, goal.high, points
    )
    if rejection < 0 and keys.taps is not None:
        notes += ("These taps keep the negative frequencies: negate them. SciPy's remez gives that sign.",)
    label = f"image rejection, {band_text(goal, place.rate)}"
    verdict = (f"≥ {asked:.4g} dB", rejection >= asked - 1e-6) if asked else ("", None)
    findings = (Finding(label, f"{rejection:.1f} dB", *verdict), *_properties(first))
    return Designed(designs, goal.pair_mask if asked else None, findings, notes)


def _filter(keys: PairKeys, place: Place, goal: Goal, down: int) -> tuple[Design, tuple[str, ...]]:
    """A phase that is not linear changes the waveform, so the all-pass pair is never taken unasked."""
    if keys.method == "allpass":
        return _all_pass(keys, place, goal), ()
    designer = ShifterDesigner(keys, place, goal, down)
    if keys.design_method or keys.length or keys.taps:
        return designer.stage(), ()
    try:
        stage = designer.stage()
    except UnmetError:
        if keys.phase == "linear":
            raise
        return _all_pass(keys, place, goal), ()
    cells, rival_cells = designer.cells(stage), math.inf
    with suppress(UnmetError):
        rival = _all_pass(keys, place, goal)
        rival_cells = estimate_cells(rival, place)
        if keys.phase == "any" and rival_cells < cells:
            return rival, ()
    note = (
        f'If the phase need not be linear, method = "allpass" takes about {rival_cells:,.0f} cells, not {cells:,.0f}.'
    )
    return stage, (note,) * (rival_cells < _WORTH_A_NOTE * cells)


def _all_pass(keys: PairKeys, place: Place, goal: Goal) -> Design:
    from hdlgen.stages.iir.allpass import design_allpass

    band = goal.low * place.rate / 2, goal.high * place.rate / 2
    return design_allpass(place, band, goal.rejection_db, keys.multipliers)


def _properties(design: Design) -> list[Finding]:
    """They are the filter's, before any decimation and the output's rounding."""
    if not isinstance(design, ShifterStage):
        answers = ["allpass", "no: each part has its phase bent", "only as nearly as the image is stopped", "no"]
    else:
        pair = design.sets[0].values
        delay = properties.plain_delay(pair)
        inverse = "yes, by filtering both parts" if properties.is_invertible(pair) else "no"
        if delay is not None:
            inverse = f"yes: the real part is the input, {counted(delay, 'sample')} later"
        answers = [design.method, inverse + ", before decimating" * (design.down > 1 and inverse != "no")]
        answers += ["yes" if holds(pair) else "no" for holds in (properties.is_orthogonal, properties.has_linear_phase)]
    return [
        Finding(*line) for line in zip(("method", "invertible", "orthogonal", "linear phase"), answers, strict=True)
    ]
