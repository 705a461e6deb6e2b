"""The small FFT: one pair of butterflies and one complex multiplier, through which a frame passes again and again.

A pass reads a word and writes a word on each clock and does two ranks, which is one butterfly a clock. So the working
memory is a single bank with one port of each kind, and no two accesses can conflict. An inbox takes the next frame
meanwhile. The result is read out, in either order, while the next frame's first pass writes behind it. With a `split`
it goes through the butterfly and the multiplier instead, as one more pass that gives the two terms of each bin of a
real frame.
"""

from dataclasses import dataclass, replace
from functools import cached_property

from hdlgen.fixed.fft.split import Split
from hdlgen.fixed.fft.transform import Transform
from hdlgen.fixed.fft.weights import whole_circle
from hdlgen.plan.cost import Cost, total
from hdlgen.plan.fft.butterfly import ButterflyStep
from hdlgen.plan.fft.frames import Site
from hdlgen.plan.fft.product import ProductPlan, plan_product
from hdlgen.plan.fft.tables import OctantPlan, TablePlan, plan_twiddles
from hdlgen.plan.memories import MemoryPlan, plan_memory
from hdlgen.plan.narrow import NarrowPlan

# The first pass empties the inbox's first quarter at this pace, and the next frame must not overtake it.
_LEAST_GAP = 4


@dataclass(frozen=True)
class InPlaceStep:
    transform: Transform
    parts: int
    reversed_input: bool
    reversed_output: bool
    last_rounding: NarrowPlan
    site: Site
    split: Split | None = None
    lead = 0

    @property
    def words(self) -> int:
        return self.transform.size * self.site.channels

    @property
    def passes(self) -> int:
        """Those that compute."""
        return len(self.transform.rotations) + 1

    @cached_property
    def bits(self) -> int:
        """A part's width between passes."""
        kept = self.last_rounding.narrowing.output.bits if self.split else 0
        return max(self.transform.input_bits, kept, *(each.narrowing.output.bits for each in self.transform.rotations))

    @cached_property
    def inbox(self) -> MemoryPlan:
        return plan_memory(self.parts * self.transform.input_bits, self.words, self.site.target)

    @cached_property
    def work(self) -> MemoryPlan:
        return plan_memory(max(2 * self.bits, self.last_rounding.output_bits), self.words, self.site.target)

    @cached_property
    def butterflies(self) -> tuple[ButterflyStep, ButterflyStep]:
        site, inverse = replace(self.site, channels=1), self.transform.inverse
        first = ButterflyStep(1, "first", None, inverse, self.bits, 2, site)
        return first, ButterflyStep(0, "second", 1, inverse, self.bits + 1, 2, site)

    @cached_property
    def twiddles(self) -> TablePlan | OctantPlan:
        if self.split:
            return OctantPlan(2 * self.transform.size, self.transform.twiddle_frac, False, self.site.target)
        return plan_twiddles(self.transform.twiddles[0], self.transform.inverse, self.site.target)

    @cached_property
    def product(self) -> ProductPlan:
        """Its roundings go by the pass's number. The last that computes has none, so repeats another."""
        rotations = self.transform.rotations + ((self.split.rotation,) * 2 if self.split else ())
        weights = whole_circle(self.transform.size << bool(self.split), self.transform.twiddle_frac)
        narrowings = tuple(each.narrowing for each in rotations)
        return plan_product(max(each.bits for each in rotations), 2, weights, narrowings, self.site)

    @property
    def read_latency(self) -> int:
        return max(self.inbox.latency, self.work.latency)

    @property
    def spread_latency(self) -> int:
        """From a word's turn to be read until it leaves the butterflies."""
        return self.read_latency + 2 + sum(each.lag for each in self.butterflies)

    @property
    def frame_clocks(self) -> int:
        """From a frame's last word in until the last pass has no more need of the units."""
        rounding = (self.passes - 1) * self.product.latency + self.last_rounding.latency
        giving = 2 * self.words + self.spread_latency + self.product.latency if self.split else self.words
        return 1 + self.passes * (self.words + self.spread_latency + 1) + rounding + giving

    @cached_property
    def other_layout(self) -> tuple[int, ...] | None:
        """For every second frame, the bit of a place that each bit of its address is; None where frames cannot overlap.

        The first pass then writes just where the result before it has been read. That serves for good only if doing it
        twice gives the first layout back.
        """
        ranks = self.transform.ranks
        written = [*list(range(2, ranks))[:: -1 if self.reversed_input else 1], 0, 1]
        read = list(range(ranks))[:: 1 if self.reversed_output else -1]
        layout = tuple(map(written.index, read))
        returns = all(layout[source] == bit for bit, source in enumerate(layout))
        return layout if returns and not self.split else None

    @property
    def gap(self) -> int:
        # A pass takes four places of one channel at a time, so it can be ahead of the result by three of each.
        shared = self.words - 3 * self.site.channels if self.other_layout else 0
        return max(-(-(self.frame_clocks - shared) // self.words), _LEAST_GAP)

    @property
    def output_lead(self) -> int:
        return 1 if self.split else 1 + self.work.latency

    @property
    def lag(self) -> int:
        return self.frame_clocks + (0 if self.split else self.output_lead)

    @property
    def cost(self) -> Cost:
        target, ranks = self.site.target, self.transform.ranks
        units = (self.inbox, self.work, *self.butterflies, self.twiddles, self.product, self.last_rounding)
        addresses = self.site.counter(ranks) * (7 if self.split else 5) + target.logic(4 * ranks, 2)
        addresses += Cost(luts=2 * ranks * bool(self.other_layout))
        flags = target.registers(2 * self.spread_latency + self.product.latency + self.passes)
        return total(unit.cost for unit in units) + target.logic(4 * self.bits) + addresses + flags
