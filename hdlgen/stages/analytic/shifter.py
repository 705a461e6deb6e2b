"""From a shifter's keys to its FIR stage: given taps, one length, or the cheapest filter that serves a band."""

from collections.abc import Iterator
from contextlib import suppress
from dataclasses import dataclass, replace

import numpy as np

from hdlgen.design.analytic.properties import taps_rejection_db
from hdlgen.design.analytic.search import Family, Goal, Taps, as_pair
from hdlgen.design.mask import check_taps
from hdlgen.errors import InputError, UnmetError
from hdlgen.fixed import analytic as integers
from hdlgen.fixed.quantise_given import quantise_given
from hdlgen.fixed.tap_word import Word
from hdlgen.fixed.taps import QuantisedTaps
from hdlgen.plan.fir.choice import FirOptions, FirPlan
from hdlgen.spec.analytic import ShifterKeys
from hdlgen.spec.units import hertz
from hdlgen.stages.base import Place
from hdlgen.stages.common.estimates import likely_setting
from hdlgen.stages.fir.single import UNASKED_EFFORT
from hdlgen.stages.fir.stage import FirStage

# With no band given: this far from 0 and Nyquist, or, for a filter that is fitted to its band, as near as about 50 dB
# allows.
_DEFAULT_EDGE = 0.1
_EDGE_TIMES_LENGTH = 2.7


@dataclass(frozen=True, eq=False)
class ShifterStage(FirStage):
    method: str = ""

    @property
    def _bits(self) -> int:
        return integers.branch_bits(self.sets[0])

    def _manifest(self, plan: FirPlan) -> dict[str, object]:
        return {"method": self.method} | super()._manifest(plan)


def band_text(goal: Goal, rate: float) -> str:
    return " to ".join(hertz(edge * rate / 2, 6) for edge in (goal.low, goal.high))


def goal_of(keys: ShifterKeys, rate: float, deviation: float | None, *, pair: bool) -> Goal:
    """Only a shifter of type IV, with no real branch beside it, can serve a band up to Nyquist."""
    nyquist, fitted = rate / 2, keys.taps is None and keys.design_method in (None, "kaiser", "equiripple", "halfband")
    length = len(keys.taps) if keys.taps else keys.length
    may_be_even = length % 2 == 0 if length else True
    type_four = not pair and may_be_even and keys.design_method in (None, "kaiser", "equiripple")
    if keys.zero is not None and abs(keys.zero) >= nyquist:
        raise InputError(f"it is not above {hertz(-nyquist)}", key="zero", remedy="Give a frequency nearer 0 Hz.")
    if keys.passband is None:
        edge = min(_DEFAULT_EDGE, _EDGE_TIMES_LENGTH / length) if fitted and length else _DEFAULT_EDGE
        return Goal(edge, 1.0 if type_four else 1 - edge, deviation, pair)
    low, high = keys.passband if isinstance(keys.passband, tuple) else (keys.passband, nyquist - keys.passband)
    if low >= high:
        problem = f"one edge stands for the band from it to as far below Nyquist, so it must be below {hertz(rate / 4)}"
        raise InputError(problem, key="passband", remedy="Lower it, or give both edges.")
    if high > nyquist:
        remedy = "Lower it, or check the units here and in `sample_rate`: a bare number is in Hz."
        raise InputError(
            f"{hertz(high)} is past the Nyquist frequency here, {hertz(nyquist)}", key="passband", remedy=remedy
        )
    if high == nyquist and not type_four:
        problem = "the band touches Nyquist, where a frequency is its own image and this filter has no 90° shift"
        other = "" if pair else ', or use method = "equiripple" or "kaiser" with an even length'
        raise InputError(problem, key="passband", remedy=f"End it below {hertz(nyquist)}{other}.")
    return Goal(low / nyquist, high / nyquist, deviation, pair)


class ShifterDesigner:
    def __init__(self, keys: ShifterKeys, place: Place, goal: Goal, down: int = 1) -> None:
        self._keys, self._place, self._goal, self._down = keys, place, goal, down
        self._word = Word(keys.coefficient_bits, keys.coefficient_frac)
        self._plans: dict[ShifterStage, FirPlan] = {}

    def stage(self) -> ShifterStage:
        keys = self._keys
        if keys.taps is not None:
            return self._stage(self._given(keys.taps), "given taps")
        if keys.length is not None:
            family = self._family(keys.design_method or "equiripple")
            return self._stage(self._pinned(family, keys.length), family.method)
        found = list(self._candidates())
        family, best = found[0] if len(found) == 1 else min(found, key=lambda each: self.cells(each[1]))
        return self._with_fewer_adders(family, best)

    def cells(self, stage: ShifterStage) -> float:
        try:
            return self._plan(stage).cost.cells
        except UnmetError:
            return float("inf")

    def _plan(self, stage: ShifterStage) -> FirPlan:
        if stage not in self._plans:
            self._plans[stage] = stage.plan(likely_setting(self._place))[0]
        return self._plans[stage]

    def _family(self, method: str) -> Family:
        return Family(method, self._goal, self._keys.beta, 2 * (self._keys.zero or 0) / self._place.rate)

    def _stage(self, taps: QuantisedTaps, method: str) -> ShifterStage:
        keys, place = self._keys, self._place
        options = FirOptions(keys.multipliers, keys.architecture, keys.effort)
        kind = "analytic" if self._goal.pair else "hilbert"
        return ShifterStage(kind, (taps,), place.rate, place.complex, options, down=self._down, method=method)

    def _candidates(self) -> Iterator[tuple[Family, ShifterStage]]:
        """The shortest by the given method. Failing one: no window beats these two, and more taps may save bits."""
        goal, given = self._goal, self._keys.design_method
        methods = [given] if given else ["halfband"] * (goal.high < 1) + ["equiripple"] * (not goal.centred)
        faults = []
        for family in map(self._family, methods):
            try:
                taps = integers.shortest_quantised(family, self._word)
            except UnmetError as fault:
                faults.append(fault)
                continue
            yield family, self._stage(taps, family.method)
            longer = len(taps.taps) + family.lengths.step
            if not given and not self._word.pinned and family.worst(longer) <= 1:
                with suppress(UnmetError):
                    yield family, self._stage(self._pinned(family, longer), family.method)
        if len(faults) == len(methods):
            raise faults[0]

    def _with_fewer_adders(self, family: Family, stage: ShifterStage) -> ShifterStage:
        keys = self._keys
        if family.method not in ("equiripple", "halfband") or not self._plan(stage).uses_graph:
            return stage
        effort = keys.effort * (1 if keys.multipliers == "none" else UNASKED_EFFORT)
        taps = integers.fewest_adders(family, stage.fir.length, self._word, effort)
        return stage if taps is None else min(stage, replace(stage, sets=(taps,)), key=self.cells)

    def _pinned(self, family: Family, length: int) -> QuantisedTaps:
        ideal = family.at(length)
        if self._goal.deviation and family.worst(length) > 1:
            problem = f"with a length of {length} {self._shortfall(ideal)}"
            try:
                remedy = f"A length of {family.shortest()} is enough: set that, or remove the key."
            except UnmetError as error:
                problem, remedy = f"{problem}; {error.problem}", "Use another method, ask for less, or narrow the band."
            raise UnmetError(problem, key="length", remedy=remedy)
        return integers.with_method_note(self._quantised(ideal), family, length)

    def _quantised(self, ideal: Taps) -> QuantisedTaps:
        if (taps := integers.quantised(ideal, self._goal, self._word)) is None:
            raise integers.too_coarse(ideal, self._goal, self._word)
        return taps

    def _given(self, given: tuple[complex, ...]) -> QuantisedTaps:
        goal, word = self._goal, self._word
        if goal.pair and len(given) % 2 == 0 and not _centred_on_a_tap(given):
            problem = f"{len(given)} taps have their middle between two samples, so no plain delay can be the real part"
            remedy = 'Give an odd number of taps; or use kind = "hilbert"; or kind = "fir" with `taps_imag`.'
            raise InputError(problem, key="taps", remedy=remedy)
        whole = isinstance(given[0], int)
        read = quantise_given(given, bits=word.bits, frac=word.frac) if whole else quantise_given(given)
        values = read.values if whole else np.array(read.ideal)
        symmetric = np.array_equal(values, -values[::-1])
        ideal = as_pair(values) if goal.pair and (whole or not symmetric) else values
        if goal.deviation and goal.worst(ideal) > 1:
            remedy = "Ask for less, or remove the taps so that a filter is designed."
            raise UnmetError(self._shortfall(ideal), key="taps", remedy=remedy)
        if whole:
            return integers.paired(read) if goal.pair else read
        return self._quantised(ideal)

    def _shortfall(self, taps: Taps) -> str:
        goal = self._goal
        if not goal.pair:
            return check_taps(goal.shifter_mask, taps).shortfall(self._place.rate / 2)
        achieved = taps_rejection_db(as_pair(taps), goal.low, goal.high)
        if achieved >= goal.rejection_db:
            return f"the gain strays too far from 2 for an image rejection of {goal.rejection_db:.4g} dB"
        return f"the image rejection is {achieved:.1f} dB, {goal.rejection_db - achieved:.3g} dB short"


def _centred_on_a_tap(taps: tuple[complex, ...]) -> bool:
    """As the DFT gives them: an even number, whose largest two stand either side of the tap at half the length."""
    middle, sizes = len(taps) // 2, np.abs(np.array(taps, float))
    return len(taps) > 2 and bool(sizes[middle] < min(sizes[middle - 1], sizes[middle + 1]))
