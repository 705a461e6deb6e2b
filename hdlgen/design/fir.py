"""FIR design in floating point: one length by one method, and the search for the shortest that meets a mask."""

import logging
from dataclasses import replace

import numpy as np

from hdlgen.design.equiripple import equiripple, minimum_phase_equiripple
from hdlgen.design.least_squares import least_squares
from hdlgen.design.length import blocked_at, estimate_length, first_passing, ladders, narrowest_transition
from hdlgen.design.linear import LinearPhase
from hdlgen.design.mask import Mask, check_taps
from hdlgen.design.phase import minimum_phase
from hdlgen.design.refusals import depth_db, refuse_hopeless, refuse_length, refuse_unbalanced, tightest_deviation
from hdlgen.design.request import FirDesign, FirRequest
from hdlgen.design.response import Reals
from hdlgen.design.sampling import sampled
from hdlgen.design.windows import kaiser_length, windowed
from hdlgen.errors import InputError, UnmetError
from hdlgen.limits import MAX_DESIGNED_TAPS

log = logging.getLogger(__name__)

# Squaring the magnitude doubles the dB, and the length, that the exchange must hold.
_DEEPEST_FACTORED_DB = 125
_LONGEST_FACTORED = 4096
# The other methods' errors wander as the length grows, so lengths below the first found are tried, up to this work.
_LOOK_BACK_TAPS = {"window": 24_000, "least_squares": 3_000, "frequency_sampling": 2_000}
_LOOK_BACK_MOST = 48
# Past this many times the estimated length, a method is the wrong one for the mask.
_MOST_TIMES = {"equiripple": 16, "kaiser": 6, "least_squares": 6, "frequency_sampling": 12}
_MOST_TIMES_FIXED_WINDOW = 200


def shortest(request: FirRequest) -> Reals:
    """The real-valued taps of the shortest filter that meets the request, or of the length that it pins."""
    return Designer(request).first().taps


class Designer:
    """Designs one request at any length, and remembers what it has designed."""

    def __init__(self, request: FirRequest) -> None:
        self.request = request
        self._designs: dict[int, FirDesign] = {}
        if request.mask is not None:
            refuse_hopeless(request.mask)
            if request.nyquist:
                refuse_unbalanced(request.mask, request.nyquist)

    def first(self) -> FirDesign:
        """The design at the pinned length, or the shortest. It meets the mask, or the fault says what would."""
        request, mask = self.request, self.request.mask
        if request.length is None:
            assert mask is not None
            return self.at(self._search(mask))
        refuse_length(request, request.length)
        design = self.at(request.length)
        if not design.taps.any() and mask is None:
            raise InputError(f"all {request.length} taps come out zero", key="length", remedy="Give a greater length.")
        return design if design.worst <= 1 or mask is None else self._missed(mask, design)

    def allows(self, length: int) -> bool:
        return any(length in ladder for ladder in ladders(self.request, MAX_DESIGNED_TAPS))

    def at(self, length: int) -> FirDesign:
        """The method's filter of this length, times the request's gain, whether it meets the mask or not."""
        if length not in self._designs:
            design = _design(self.request, length)
            self._designs[length] = replace(design, taps=design.taps * self.request.gain + 0.0)
        return self._designs[length]

    def _worst(self, length: int) -> float:
        log.info("Searching lengths: %d", length)
        return self.at(length).worst

    def _search(self, mask: Mask) -> int:
        request = self.request
        estimate = estimate_length(mask)
        guess = kaiser_length(mask) if request.method == "window" else estimate
        if estimate > MAX_DESIGNED_TAPS * 1.01:
            remedy = "Widen the narrowest transition, ask for less attenuation, or decimate first."
            problem = f"the mask needs about {estimate:,} taps, and at most {MAX_DESIGNED_TAPS:,} are designed"
            raise UnmetError(problem, key="stopband", remedy=remedy)
        times = _MOST_TIMES.get(str(request.window or request.method), _MOST_TIMES_FIXED_WINDOW)
        most = min(max(estimate, guess, 64) * times, MAX_DESIGNED_TAPS)
        runs = ladders(request, most)
        if not runs:
            refuse_length(request, 3)
        slope = 0.84 * max(narrowest_transition(mask), 1 / most)
        best = None
        for run in runs:
            if best is not None:
                run, guess = range(run.start, best, run.step), best
            best = first_passing(self._worst, run, guess, slope) or best
        if best is None:
            raise self._out_of_reach(mask, most)
        return self._look_back(best)

    def _look_back(self, found: int) -> int:
        work = _LOOK_BACK_TAPS.get(str(self.request.method), 0)
        if self.request.window == "kaiser" and self.request.beta is None:
            work //= 20
        length, misses = found - 1, 0
        while length >= 1 and work >= length and misses < max(4, min(found // 4, _LOOK_BACK_MOST)):
            if self.allows(length):
                work -= length
                found, misses = (length, 0) if self._worst(length) <= 1 else (found, misses + 1)
            length -= 1
        return found

    def _shortfall(self, mask: Mask, design: FirDesign) -> str:
        return check_taps(mask, design.taps / self.request.gain).shortfall()

    def _out_of_reach(self, mask: Mask, most: int) -> UnmetError:
        request = self.request
        closest = min(self._designs.values(), key=lambda design: design.worst)
        if request.nyquist:
            key, remedy = "nyquist", f"The transition must straddle 1/{request.nyquist} of Nyquist."
        elif request.beta is not None or request.cutoffs:
            key = "cutoff" if request.cutoffs else "beta"
            remedy = f"Drop {key}, so that it comes from the mask."
        elif request.method == "equiripple":
            key, remedy = "stopband", "Widen the transitions or loosen the mask."
        else:
            key, remedy = "method", 'Use method = "equiripple", or loosen the mask.'
        return UnmetError(
            f"no {request.window or request.method} filter was found that meets the mask in up to {most:,} taps; "
            f"at {len(closest.taps):,} {self._shortfall(mask, closest)}",
            key=key,
            remedy=remedy,
        )

    def _missed(self, mask: Mask, design: FirDesign) -> FirDesign:
        length = len(design.taps)
        problem = f"with {length} taps {self._shortfall(mask, design)}"
        try:
            enough = self._search(mask)
        except UnmetError as error:
            raise UnmetError(f"{problem}; {error.problem}", key="length", remedy=error.remedy) from None
        if self.request.method == "equiripple":
            # Far more taps than are needed put the optimum past float precision: a shorter filter is padded instead.
            for other in range(enough, min(enough + 2, length)):
                if (length - other) % 2 == 0 and self.allows(other) and (short := self.at(other)).worst <= 1:
                    spare = length - other
                    pad = (0, spare) if self.request.phase == "minimum" else (spare // 2, spare // 2)
                    note = f"{other} taps meet the mask; the other {spare} are zero."
                    return FirDesign(np.pad(short.taps, pad), short.worst, (*short.notes, note))
        raise UnmetError(
            problem, key="length", remedy=f"{enough} taps meet the mask: set that length, or drop the key."
        )


def _design(request: FirRequest, length: int) -> FirDesign:
    mask, shape = request.mask, LinearPhase(length, request.odd)
    if request.phase == "minimum":
        return _minimum_phase(request, length)
    if request.method == "window":
        return windowed(request, shape)
    if request.method == "frequency_sampling":
        return sampled(request, shape)
    assert mask is not None
    return (least_squares if request.method == "least_squares" else equiripple)(request, mask, shape)


def _minimum_phase(request: FirRequest, length: int) -> FirDesign:
    """Designed for its magnitude alone where that can be done; if not, with the magnitude of the linear-phase one."""
    mask, linear = request.mask, replace(request, phase="linear")
    if mask is None:
        taps = _design(linear, length).taps
        return FirDesign(minimum_phase(taps, 1e-6) if taps.any() else taps, 0.0)
    if request.method == "equiripple" and depth_db(mask) <= _DEEPEST_FACTORED_DB and length <= _LONGEST_FACTORED:
        return minimum_phase_equiripple(mask, length)
    design = _design(linear, length - (length > 1 and blocked_at(linear, length) is not None))
    taps = minimum_phase(np.pad(design.taps, (0, length - len(design.taps))), tightest_deviation(mask) / 8)
    return FirDesign(taps, check_taps(mask, taps).worst, design.notes)
