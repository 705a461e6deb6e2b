"""The transposed form: one word a clock, each sample multiplied once by each distinct constant.

Equal, opposite and doubled taps share a product, so symmetry needs no pre-adder, and each adder of the chain that
delays the products has its own register for nothing.
"""

from dataclasses import dataclass
from functools import cached_property

from hdlgen.fixed.adders.graph import Adder, PipelinedGraph, odd_constants
from hdlgen.fixed.adders.pipelined import pipelined_graph
from hdlgen.fixed.formats import ZERO, Range
from hdlgen.fixed.sums import Term, tree_depth
from hdlgen.plan.cost import Cost, total
from hdlgen.plan.delays import delays_cost
from hdlgen.plan.fir.chains import Chain, chain_sum, chain_taps, with_cuts
from hdlgen.plan.fir.engine import EnginePlan
from hdlgen.plan.multipliers import MultiplierPlan, plan_multiplier
from hdlgen.plan.sums import adder_cost, tree_sum
from hdlgen.plan.timing import Timing

_TRAVEL_MARGIN = 1.4


@dataclass(frozen=True, eq=False)
class TransposedPlan(EnginePlan):
    """Products come from `hard` multipliers, or from an adder graph that has the `fewest` adders or the least area."""

    clock: float
    hard: bool
    effort: float = 1
    fewest: bool = False
    cut: bool = False

    @cached_property
    def chains(self) -> tuple[Chain, ...]:
        network, chains = self.network, []
        for row, products in enumerate(network.outputs[0].rows):
            for column in sorted({product.column for product in products}):
                taps = chain_taps([p for p in products if p.column == column], network.source, network.layout.channels)
                chains.append(Chain(row, column, with_cuts(taps) if self.cut else taps))
        return tuple(chains)

    @cached_property
    def constants(self) -> tuple[tuple[int, ...], ...]:
        """The odd constants of each column."""
        return tuple(
            odd_constants(tap.odd for chain in self.chains if chain.column == column for tap in chain.taps)
            for column in range(self.network.columns)
        )

    @cached_property
    def graphs(self) -> tuple[PipelinedGraph, ...]:
        if self.hard:
            return ()
        bits = self.network.source.bits
        return tuple(pipelined_graph(odds, bits, effort=self.effort, fewest=self.fewest) for odds in self.constants)

    def multiplier(self, odd: int) -> MultiplierPlan:
        return plan_multiplier(self.network.source, Range(odd, odd), self.target, hard=True)

    @cached_property
    def _multipliers(self) -> list[MultiplierPlan]:
        return [self.multiplier(odd) for odds in self.constants for odd in odds if odd > 1 and self.hard]

    @property
    def multipliers(self) -> int:
        return len(self._multipliers)

    @property
    def adders(self) -> int:
        structural = sum(1 + bool(tap.cut) for chain in self.chains for tap in chain.taps) - len(
            {chain.row for chain in self.chains}
        )
        return structural + sum(graph.adders for graph in self.graphs)

    @cached_property
    def product_clocks(self) -> int:
        """Hard multipliers lie far from the chains, so at a fast clock the way there takes a register of its own."""
        travel = self.target.adder_pieces(self.network.result.bits, self.clock * _TRAVEL_MARGIN) > 1
        return max([0, *(graph.depth for graph in self.graphs), *(each.latency + travel for each in self._multipliers)])

    @cached_property
    def rejoins(self) -> bool:
        """Whether a clock is spent on adding the chains' high parts back."""
        return any(tap.cut for chain in self.chains for tap in chain.taps)

    @cached_property
    def tree_clocks(self) -> int:
        return max(tree_depth(sum(chain.row == row for chain in self.chains)) for row in range(self.network.rows))

    @cached_property
    def timing(self) -> Timing:
        negates = any(term.negative for term in self._sums[0])
        oldest = max((sum(tap.wait + 1 for tap in chain.taps) for chain in self.chains), default=1)
        return Timing.pipeline(
            2 + self.product_clocks + self.rejoins + self.tree_clocks + negates, clear_clocks=oldest - 1
        )

    @cached_property
    def _sums(self) -> tuple[list[Term], Cost]:
        """Each row's sum, and the cost of all that follows the products."""
        target, cost = self.target, Cost()
        by_row: list[list[Term]] = [[] for _ in range(self.network.rows)]
        waits: list[tuple[int, int]] = []
        for chain in self.chains:
            term, high, own, delays = chain_sum(chain, target)
            cost, waits = cost + own, waits + delays
            if high:
                low, term = term, term.plus(high, self.network.bounds[chain.row])
                cost += adder_cost(low, high, term, target)
            elif self.rejoins:
                cost += target.registers(term.range.bits)
            by_row[chain.row].append(term)
        pairs = zip(by_row, self.network.bounds, strict=True)
        sums = [tree_sum(terms or [Term(ZERO)], bound, self.tree_clocks, target) for terms, bound in pairs]
        return [term for term, _ in sums], cost + delays_cost(waits, target) + total(cost for _, cost in sums)

    @property
    def least_cost(self) -> Cost:
        """A floor on the cost, found with no search for a graph."""
        wanted = [odd for odds in self.constants for odd in odds if odd > 1]
        products = total(self.target.adder((self.network.source * odd).bits) for odd in wanted)
        return self._sums[1] + (Cost(multipliers=len(wanted)) if self.hard else products)

    @cached_property
    def cost(self) -> Cost:
        target, source = self.target, self.network.source
        cost = self._sums[1] + total(each.cost for each in self._multipliers)
        cost += total(
            target.registers((each.a * each.b).bits * (self.product_clocks - each.latency))
            for each in self._multipliers
        )
        cost += target.registers(self.input_bits + 2 * self.timing.gives[0][1])
        cost += target.adder(self.timing.clear_clocks.bit_length() + 1)
        for column, odds in enumerate(self.constants):
            graph = self.graphs[column] if self.graphs else PipelinedGraph(())
            cost += target.registers(source.bits * (self.product_clocks - graph.depth) * (1 in odds or not self.hard))
            for node in (node for level in graph.levels for node in level):
                result = Term(source * node.value)
                if isinstance(node, Adder):
                    cost += adder_cost(*operand_terms(node, source), result, target)
                else:
                    cost += target.registers(result.range.bits)
        return cost


def operand_terms(adder: Adder, source: Range) -> tuple[Term, Term]:
    return Term(source * adder.left, adder.left_shift), Term(source * adder.right, adder.right_shift, adder.subtract)
