"""What a step would cost, from its estimated length alone."""

from collections.abc import Callable
from dataclasses import dataclass
from fractions import Fraction
from math import ceil, floor, log2

from hdlgen.design.multirate.conversion import Conversion, Step
from hdlgen.plan.budget import Budget
from hdlgen.plan.fir.estimate import folded_cells, graph_cells, rom_cells
from hdlgen.plan.multipliers import multiplier_kinds

# The rounding after a stage, and the queue that most need.
_JOINT_CELLS = 70
_WIDEST_GRAPH = 64


@dataclass(frozen=True)
class Price:
    """`products` are for each input sample of one channel, with zeros left out and symmetry not folded."""

    cells: float = 0
    products: float = 0
    multipliers: int = 0

    def __add__(self, other: "Price") -> "Price":
        return Price(self.cells + other.cells, self.products + other.products, self.multipliers + other.multipliers)


@dataclass(frozen=True, eq=False)
class StepPricing:
    """`input_bits` is the width at the conversion's input, and `inner_bits` that between its stages."""

    conversion: Conversion
    budget: Budget
    parts: int
    input_bits: int
    inner_bits: int
    multipliers: int | str
    cic_cells: Callable[[Step], float]

    def budget_of(self, step: Step) -> Budget:
        return self.budget.after(self.conversion.flow(step)[0] / self.budget.rate)

    def sample_bits(self, step: Step) -> int:
        return self.input_bits if self.conversion.flow(step)[0] == self.conversion.rate else self.inner_bits

    def of(self, step: Step, taps: float) -> Price:
        if step.shape == "cic":
            return Price(self.cic_cells(step) + _JOINT_CELLS)
        rate, _, down = self.conversion.flow(step)
        used = ceil(taps / 2 + 1 if step.shape == "half_band" else taps)
        # Short filters have room to spare in their stop bands, and get by on fewer bits.
        bits = min(ceil(1 - log2(self.conversion.depth)), 2 * used)
        cells, units = self._hardware(step, ceil(taps), used, bits)
        return Price(cells + _JOINT_CELLS, used / down * float(rate / self.conversion.rate), units)

    def cells(self, step: Step, taps: int, bits: int) -> float:
        """For a filter that has so many taps which are not zero."""
        return self._hardware(step, taps * (1 + (step.shape == "half_band")), taps, bits)[0]

    def _hardware(self, step: Step, taps: int, used: int, bits: int) -> tuple[float, int]:
        rate, up, down = self.conversion.flow(step)
        budget, target, width = self.budget, self.budget.target, self.sample_bits(step)
        products = ceil(used / 2) if self.conversion.linear_phase and up <= 2 else used
        if 1 < up < down:
            # The engine gives each input as many clocks as the most hurried output needs.
            products = down * ceil(used / up / (down // up))
        streams = budget.channels * self.parts
        period = budget.clock * down / (rate * streams)
        copies = ceil(1 / period)
        clocks = floor(period * copies)
        units = copies * ceil(products / clocks)
        kinds = multiplier_kinds(target, self.multipliers) if target.multiplier_bits else [False]
        history = ceil(taps * streams / (up * copies))
        cells = copies * min(folded_cells(history, products, clocks, bits, width, target, hard=hard) for hard in kinds)
        if down > 1 and clocks > down:
            # A ROM tells a decimator's multiplier which sample is next.
            cells += units * rom_cells(products // units * history.bit_length())
        before = self.budget_of(step)
        words = Fraction(up * before.instants, down * before.after(Fraction(up, down)).instants).as_integer_ratio()
        if min(words) == 1 and max(words) <= _WIDEST_GRAPH and self.multipliers in ("auto", "none"):
            graphs = max(copies, self.parts * budget.abreast)
            return min(cells, graphs * graph_cells(ceil(taps * streams / graphs), products, bits, width)), units
        return cells, units
