"""What sums cost."""

from collections.abc import Sequence

from hdlgen.fixed.formats import Range
from hdlgen.fixed.sums import Term, tree_depth, tree_levels
from hdlgen.plan.cost import Cost, total
from hdlgen.plan.targets import Target


def adder_cost(first: Term, second: Term, result: Term, target: Target) -> Cost:
    bits = result.range.bits
    passed = min(first.passed_bits(second), bits)
    cost = target.adder(bits - passed) + target.registers(passed)
    if target.family == "ice40" and first.negative != second.negative:
        # The carry logic cannot invert its own input.
        cost += Cost(luts=(first if first.negative else second).range.bits)
    return cost


def tree_sum(terms: Sequence[Term], bound: Range | None, depth: int, target: Target) -> tuple[Term, Cost]:
    """The sum of `terms` and its cost, when it is to take `depth` clocks."""
    costs = []

    def add(first: Term, second: Term) -> Term:
        result = first.plus(second, bound)
        costs.append(adder_cost(first, second, result, target))
        return result

    def carry(odd: Term) -> Term:
        costs.append(target.registers(odd.range.bits))
        return odd

    result = [terms, *tree_levels(terms, add, carry)][-1][0]
    return result, total(costs) + target.registers(result.range.bits * (depth - tree_depth(len(terms))))
