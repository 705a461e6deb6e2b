"""The transposed form. The products run free; only the chains that delay them wait for a sample.

After a reset, zeros are pushed through the chains, which costs one counter where a reset net would reach every one of
their flip-flops.
"""

from typing import Any

from amaranth import Const, Module, Value

from hdlgen.fixed.adders.graph import Adder
from hdlgen.fixed.formats import ZERO
from hdlgen.fixed.sums import Term
from hdlgen.plan.fir.chains import LONGEST_PLAIN_CARRY, Chain
from hdlgen.plan.fir.transposed import TransposedPlan, operand_terms
from hdlgen.rtl.block import Block, numbers
from hdlgen.rtl.control import delayed_flag
from hdlgen.rtl.delays import DelayLines
from hdlgen.rtl.multiplier import Multiplier
from hdlgen.rtl.pipeline import Pipeline, shape_of
from hdlgen.rtl.plumbing import incoming
from hdlgen.rtl.sums import Addend, adder_tree, registered, result_word, sum_of


class TransposedFir(Block[TransposedPlan]):
    def elaborate(self, platform: Any) -> Module:
        m, plan, network = Module(), self.plan, self.plan.network
        pipe = Pipeline(m)
        word, push = incoming(m, self, plan.timing.clear_clocks)
        multiply = self._hard_products if plan.hard else self._graph_products
        products = [multiply(pipe, x, column) for column, x in enumerate(numbers(word, shape_of(network.source)))]

        stepping = Pipeline(m, delayed_flag(m, push, plan.product_clocks, "step"))
        lines = DelayLines(stepping, plan.target)
        rows: list[list[Addend]] = [[] for _ in range(network.rows)]
        for chain in plan.chains:
            total, high = _chain(stepping, lines, chain, products[chain.column])
            if plan.rejoins:
                whole = sum_of(total, high, network.bounds[chain.row]) if high else total
                total = registered(pipe, whole, f"y{chain.row}_x{chain.column}")
            rows[chain.row].append(total)
        lines.build()
        sums = [
            adder_tree(pipe, leaves or [Addend(Const(0, 1), Term(ZERO))], bound, plan.tree_clocks, f"sum_{row}")
            for row, (leaves, bound) in enumerate(zip(rows, network.bounds, strict=True))
        ]
        m.d.comb += [
            self.i.ready.eq(self.o.ready),
            self.o.payload.eq(result_word(pipe, sums, network.result)),
            self.o.valid.eq(delayed_flag(m, self.i.valid & self.i.ready, plan.timing.gives[0][1], "valid")),
        ]
        return m

    def _graph_products(self, pipe: Pipeline, x: Value, column: int) -> dict[int, Value]:
        plan, source = self.plan, self.plan.network.source
        graph = plan.graphs[column]
        nodes = {1: pipe.delay(x, plan.product_clocks - graph.depth, f"x{column}")}
        for depth, level in enumerate(graph.levels, 1):
            before, nodes = nodes, {}
            for node in level:
                value = before[node.operands[0]]
                if isinstance(node, Adder):
                    left, right = operand_terms(node, source)
                    total = sum_of(Addend(before[node.left], left), Addend(before[node.right], right))
                    value = total.value.shift_right(node.down_shift)
                name = f"x{column}_times_{node.value}_at_{depth}"
                nodes[node.value] = pipe.register(value, name, shape_of(source * node.value))
        return nodes

    def _hard_products(self, pipe: Pipeline, x: Value, column: int) -> dict[int, Value]:
        products = {}
        for odd in self.plan.constants[column]:
            name, product, clocks = f"x{column}_times_{odd}", x, self.plan.product_clocks
            if odd > 1:
                pipe.m.submodules[name] = multiplier = Multiplier(self.plan.multiplier(odd))
                pipe.m.d.comb += [multiplier.a.eq(x), multiplier.b.eq(odd)]
                product, clocks = multiplier.p, clocks - multiplier.plan.latency
            products[odd] = pipe.delay(product, clocks, name)
        return products


def _chain(
    stepping: Pipeline, lines: DelayLines, chain: Chain, products: dict[int, Value]
) -> tuple[Addend, Addend | None]:
    """The chain's sum, and its high part if that was cut off."""

    def step(before: Addend | None, addend: Addend, name: str) -> Addend:
        return registered(stepping, sum_of(before, addend) if before else addend, name)

    partial: Addend | None = None
    high: Addend | None = None
    for index, tap in enumerate(chain.taps):
        name = f"y{chain.row}_x{chain.column}_{index}"
        if partial and tap.cut:
            bits, (lower, upper) = tap.cut - partial.term.shift, partial.term.cut(tap.cut)
            held = step(high, Addend(partial.value.shift_right(bits), upper), f"{name}_high")
            carry = lines.add if tap.carry > LONGEST_PLAIN_CARRY else stepping.delay
            high = Addend(carry(held.value, tap.carry, f"{name}_carry"), held.term)
            partial = Addend(stepping.wire(partial.value, f"{name}_low", shape_of(lower.range)), lower)
        held = step(partial, Addend(products[tap.odd], tap.term), name)
        partial = Addend(lines.add(held.value, tap.wait, f"{name}_wait"), held.term)
    assert partial is not None
    return partial, high
