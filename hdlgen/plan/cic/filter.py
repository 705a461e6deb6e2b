"""A CIC's integrators and combs: where their carry chains are cut, and whether the combs share a subtractor."""

from bisect import bisect_right
from dataclasses import dataclass, field, replace
from functools import cached_property
from itertools import pairwise
from math import floor

from hdlgen.fixed.cic import CicWords
from hdlgen.plan.alternatives import Alternatives, alternative
from hdlgen.plan.budget import Budget
from hdlgen.plan.cic.factor import tag_bits
from hdlgen.plan.cost import Cost, total
from hdlgen.plan.delays import delays_cost
from hdlgen.plan.targets import Target
from hdlgen.plan.timing import Timing, check_period

# Below these lengths other paths limit the clock. On iCE40 a longer chain that can also restart does not fit its tiles.
_SHORTEST_CHAIN = {"ice40": 14}
_OTHER_SHORTEST_CHAIN = 40
_SHARE_OF_CLOCK = 0.6


@dataclass(frozen=True)
class CicPlan:
    """Each word holds `columns` numbers, and `turns` streams take turns. Words are taken at least `gap` clocks apart.

    No adder spans more than `chain` bits. Each slice of a number runs a clock behind the slice below it.
    """

    words: CicWords
    columns: int
    turns: int
    target: Target
    chain: int
    shared: bool = False
    gap: int = 1
    alternatives: Alternatives = field(default=(), compare=False)

    @cached_property
    def cuts(self) -> tuple[int, ...]:
        """The bits at which slices start, then the top: as few as can be, each where it costs the fewest registers."""
        cuts = [0, *range(self.words.top, 0, -self.chain)[::-1]]
        for index in range(1, len(cuts) - 1):
            cuts[index] = min(
                range(cuts[index], min(cuts[index - 1] + self.chain + 1, cuts[index + 1])), key=self._cut_registers
            )
        return tuple(cuts)

    def _cut_registers(self, bit: int) -> int:
        """Input above a cut waits, output below it waits, and each adder that it crosses passes a carry."""
        words = self.words
        crossed = sum(bits.start < bit < bits.stop for bits in words.integrators + self._subtractors)
        return max(min(words.lifted.bits, words.top) - bit, 1) + max(bit - words.drops[-1], 0) + 2 * crossed

    @property
    def _subtractors(self) -> tuple[range, ...]:
        return self.words.combs[-1:] if self.shared else self.words.combs

    def lag(self, bit: int) -> int:
        return bisect_right(self.cuts, bit) - 1

    def slices(self, bits: range) -> list[range]:
        parts = (range(max(low, bits.start), min(high, bits.stop)) for low, high in pairwise(self.cuts))
        return [part for part in parts if part]

    @property
    def comb_clocks(self) -> int:
        return self.words.cic.combs + self.shared

    @property
    def comb_memory(self) -> int:
        """The words in one subtractor's delay line."""
        cic = self.words.cic
        return cic.delay * self.turns * (cic.combs if self.shared else 1)

    @property
    def clear_clocks(self) -> int:
        return 1 + (self.comb_memory if self.words.combs else self.turns)

    @property
    def latency(self) -> int:
        words = self.words
        return len(words.integrators) + self.comb_clocks + words.cic.interpolates + self.lag(words.top - 1)

    @property
    def input_bits(self) -> int:
        return self.columns * self.words.lifted.bits + tag_bits(self.words.cic)

    @property
    def output_bits(self) -> int:
        return self.columns * self.words.result.bits

    @cached_property
    def timing(self) -> Timing:
        factor, turns, latency = self.words.cic.factor, self.turns, self.latency
        check_period(factor * turns)
        gives = tuple((turn, latency) for turn in range(turns))
        if not self.words.cic.interpolates:
            return Timing((self.gap,) * (factor * turns), gives, None, self.clear_clocks)
        filled = (factor - 1) * turns
        gives += tuple((turns - 1, latency + later) for later in range(1, filled + 1))
        return Timing((1,) * (turns - 1) + (1 + filled,), gives, latency, self.clear_clocks)

    @cached_property
    def cost(self) -> Cost:
        words, target = self.words, self.target
        cic, combs = words.cic, self._subtractors
        adders = total(target.adder(len(part)) for bits in words.integrators + combs for part in self.slices(bits))
        lines = [(self.turns - 1, bits) for bits in words.integrators] + [(self.comb_memory, bits) for bits in combs]
        numbers = adders + self._bypasses(combs) + target.registers(sum(map(self._cut_registers, self.cuts[1:-1])))
        if cic.interpolates:
            held = combs[-1] if combs else range(words.lifted.bits)
            numbers += target.logic(len(held))
            lines += [(self.turns - 1, held)] * cic.merged
        stored = total(
            delays_cost([(length, len(part) * self.columns)], target)
            for length, bits in lines
            for part in self.slices(bits)
        )
        counts = cic.factors[-1] * self.turns * self.clear_clocks * self.gap
        flags = self.latency * (1 + 2 * cic.interpolates + cic.adjustable)
        return numbers * self.columns + stored + target.logic(1.5 * counts.bit_length() + flags + 4)

    def _bypasses(self, combs: tuple[range, ...]) -> Cost:
        """An iCE40 adder's own LUT has an input to spare for choosing one operand in place of the sum."""
        words, cic = self.words, self.words.cic
        if self.target.family == "ice40":
            return Cost()
        dumped = words.integrators[-1:] if cic.merged and not cic.interpolates else ()
        chosen = words.integrators + combs if cic.adjustable else dumped + combs * 2 * self.shared
        return Cost(luts=sum(map(len, chosen)))


def plan_cic(words: CicWords, budget: Budget, parts: int) -> CicPlan:
    def plan(*, shared: bool, gap: int = 1) -> CicPlan:
        return CicPlan(words, budget.abreast * parts, budget.turns, budget.target, _chain_bits(budget), shared, gap)

    cic, plans = words.cic, [plan(shared=False)]
    # Channels reach the combs in a burst; one channel's words come a factor apart.
    gap = -(-(cic.combs + 1) // (cic.factors[0] if budget.turns == 1 else 1))
    if cic.combs > 1 and gap <= (1 if cic.interpolates else floor(budget.interval)):
        plans.append(plan(shared=True, gap=gap))
    ranked = sorted(plans, key=lambda each: each.cost.cells)
    forms = {True: "combs on one subtractor", False: "a subtractor for each comb"}
    return replace(ranked[0], alternatives=tuple(alternative(forms[each.shared], each.cost, budget) for each in ranked))


def _chain_bits(budget: Budget) -> int:
    """With a word on every clock, the clock rate is the throughput. Otherwise the stated clock is all that counts."""
    fixed, each = budget.target.adder_ns
    shortest = _SHORTEST_CHAIN.get(budget.target.family, _OTHER_SHORTEST_CHAIN)
    fitting = floor((_SHARE_OF_CLOCK * 1e9 / float(budget.clock) - fixed) / each)
    return shortest if budget.interval < 2 else max(shortest, fitting)
