"""The block that makes a resampler's rate change: it drops or repeats words, and says where each output lies."""

from dataclasses import dataclass, replace
from fractions import Fraction
from functools import cached_property
from itertools import pairwise
from math import ceil

from hdlgen.plan.cost import Cost
from hdlgen.plan.delays import delays_cost
from hdlgen.plan.targets import Target
from hdlgen.plan.timing import Timing

_LONGEST_LISTED_PERIOD = 32


@dataclass(frozen=True)
class RetimerPlan:
    """Gives each word once for each output that belongs to it, `gap` clocks apart, with the phase in the bits above."""

    input_bits: int
    ratio: Fraction
    phase_bits: int
    turns: int
    gap: int
    target: Target

    @property
    def output_bits(self) -> int:
        return self.input_bits + self.phase_bits

    @cached_property
    def timing(self) -> Timing:
        """The period listed is that of the nearest simple ratio above, which has at least as many words in any span."""
        ratio = self.ratio
        listed = min(Fraction(ceil(ratio * count), count) for count in range(1, _LONGEST_LISTED_PERIOD + 1))
        timing = self._listing(listed, listed.denominator)
        if listed == ratio:
            return timing
        return replace(timing, long_run=(self.gap * max(ratio, Fraction(1)), ratio), opening=self._opening)

    def _opening(self, words: int) -> Timing:
        return self._listing(self.ratio, words // self.turns + 1)

    def _listing(self, ratio: Fraction, instants: int) -> Timing:
        turns, gap = self.turns, self.gap
        gaps: list[int] = []
        gives: list[tuple[int, int]] = []
        for before, after in pairwise(ceil(ratio * count) for count in range(instants + 1)):
            repeats = max(after - before - 1, 0) * turns
            gives += [(len(gaps) + turn, 1) for turn in range(turns)] * (after > before)
            gaps += [gap] * (turns - 1) + [gap * (1 + repeats)]
            gives += [(len(gaps) - 1, 1 + gap * later) for later in range(1, repeats + 1)]
        return Timing(tuple(gaps), tuple(gives))

    @property
    def cost(self) -> Cost:
        target = self.target
        phase = target.adder(self.ratio.numerator.bit_length() + 1) + target.adder(self.phase_bits + 1)
        stored = delays_cost([(self.turns - 1, self.input_bits)] * (self.ratio > 1), target)
        control = target.logic(2 * (self.gap * self.turns).bit_length() + 6)
        return phase + stored + control + target.logic(self.input_bits) + target.registers(2 * self.phase_bits)
