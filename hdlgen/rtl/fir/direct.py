"""The folded direct form. Each row is Σ coefficient · (sample ± mirror), summed across units and then over slots."""

from typing import Any

from amaranth import Const, Module, Mux, Value

from hdlgen.fixed.formats import ZERO
from hdlgen.fixed.sums import Term
from hdlgen.plan.fir.direct import DirectPlan
from hdlgen.plan.fir.history import Port
from hdlgen.plan.fir.units import Unit
from hdlgen.rtl.block import Block, numbers
from hdlgen.rtl.control import delayed_flag
from hdlgen.rtl.delays import DelayLines
from hdlgen.rtl.fir.accumulator import accumulate
from hdlgen.rtl.fir.cascade import cascade
from hdlgen.rtl.fir.coefficients import control_ports, read_coefficients
from hdlgen.rtl.fir.digits import digit_leaves
from hdlgen.rtl.fir.history import read_history
from hdlgen.rtl.fir.sequencer import Sequencer
from hdlgen.rtl.multiplier import Multiplier
from hdlgen.rtl.pipeline import Pipeline, shape_of
from hdlgen.rtl.plumbing import incoming
from hdlgen.rtl.sums import Addend, adder_tree, result_word


class DirectFir(Block[DirectPlan]):
    def __init__(self, plan: DirectPlan) -> None:
        super().__init__(plan)
        self.controls = control_ports(plan.network.fir)

    def elaborate(self, platform: Any) -> Module:
        m, plan = Module(), self.plan
        pipe, sequencer = Pipeline(m), Sequencer(m, self)
        sums = [
            adder_tree(pipe, leaves, bound, plan.sum_stage - plan.tree_stage, f"sum_{row}")
            for row, (leaves, bound) in enumerate(
                zip(_Products(m, self, sequencer).by_row(), plan.tree_bounds, strict=True)
            )
        ]
        valid = sequencer.at(plan.sum_stage).active
        ends, gives = sequencer.ends(plan.sum_stage), sequencer.read(plan.gives, plan.sum_stage)
        if plan.accumulates_slots:
            closes = ends if plan.accumulates_channels else ends & gives
            sums, valid = accumulate(m, plan, sums, valid, closes, channels=1, pieces=plan.spare)
            gives = pipe.delay(gives, 1, "gives")
        if plan.accumulates_channels:
            sums, valid = accumulate(m, plan, sums, valid, gives, channels=plan.channels, pieces=0)
        negates = any(total.term.negative for total in sums)
        m.d.comb += [
            self.o.payload.eq(result_word(pipe, sums, plan.network.result)),
            self.o.valid.eq(delayed_flag(m, valid, negates, "valid")),
        ]
        return m


class _Products:
    """The leaves of the adder trees, all at the plan's `tree_stage`."""

    def __init__(self, m: Module, block: DirectFir, sequencer: Sequencer) -> None:
        self.m, self.plan, self.sequencer = m, block.plan, sequencer
        self.pipe = Pipeline(m)
        plan = self.plan
        word, push = incoming(m, block, plan.timing.clear_clocks)
        read = read_history(m, plan.history, sequencer, numbers(word, shape_of(plan.network.source)), push)
        late = plan.operand_stage - plan.history.data_stage
        self.samples: dict[Port, Value] = {
            port: self.pipe.delay(sample, late, f"sample_{index}") for index, (port, sample) in enumerate(read.items())
        }
        self.coefficients = read_coefficients(m, block, sequencer)

    def by_row(self) -> list[list[Addend]]:
        if self.plan.digits:
            operands = [self._prepared(unit, f"unit_{index}") for index, unit in enumerate(self.plan.units)]
            rows = digit_leaves(self.pipe, self.plan.digits, operands, self.coefficients)
        else:
            rows = self._whole_products()
        return [leaves or [Addend(Const(0, 1), Term(ZERO))] for leaves in rows]

    def _whole_products(self) -> list[list[Addend]]:
        plan = self.plan
        waits = DelayLines(self.pipe, plan.target)
        rows: list[list[Addend]] = [[] for _ in range(plan.network.rows)]
        for index, group in enumerate(plan.groups):
            name = f"unit_{index}"
            if plan.cascaded and group[0].multiplier:
                inputs = [(self.samples[unit.port], self._mirror(unit), self._coefficient(unit)) for unit in group]
                leaf = cascade(self.pipe, group, inputs, plan.partial_sums(group), name)
            else:
                leaf = Addend(self._product(group[0], name), group[0].term)
            value = waits.add(leaf.value, plan.tree_stage - plan.ready_stage(group), f"{name}_wait")
            rows[group[0].row].append(Addend(value, leaf.term))
        waits.build()
        return rows

    def _coefficient(self, unit: Unit) -> Value:
        return self.coefficients[unit.coefficients] if unit.varies else Const(unit.coefficients[0][0])

    def _mirror(self, unit: Unit) -> Value | None:
        if unit.mirror is None:
            return None
        mirror = self.samples[unit.mirror]
        if unit.alone.constant:
            return mirror
        return Mux(self.sequencer.read(unit.alone, self.plan.operand_stage), 0, mirror)

    def _operand(self, unit: Unit) -> Value:
        stage, operand = self.plan.operand_stage, self.samples[unit.port]
        if unit.mirror is not None and self.plan.target.family == "ice40" and not unit.alone.constant:
            both = self._pre_added(unit, operand, self.samples[unit.mirror])
            operand = Mux(self.sequencer.read(unit.alone, stage), operand, both)
        elif (mirror := self._mirror(unit)) is not None:
            operand = self._pre_added(unit, operand, mirror)
        return operand if unit.idle.constant else Mux(self.sequencer.read(unit.idle, stage), 0, operand)

    def _pre_added(self, unit: Unit, sample: Value, mirror: Value) -> Value:
        if unit.subtracts.constant:
            return sample - mirror if unit.subtracts.values[0] else sample + mirror
        subtracts = self.sequencer.read(unit.subtracts, self.plan.operand_stage)
        return sample + (mirror ^ subtracts.as_signed()) + subtracts

    def _prepared(self, unit: Unit, name: str) -> Value:
        hold = self.pipe.register if self.plan.prepares else self.pipe.wire
        return hold(self._operand(unit), f"{name}_operand", shape_of(unit.operand))

    def _product(self, unit: Unit, name: str) -> Value:
        operand = self._prepared(unit, name)
        if unit.multiplier is None:
            return operand
        self.m.submodules[name] = multiplier = Multiplier(unit.multiplier)
        self.m.d.comb += [multiplier.a.eq(operand), multiplier.b.eq(self._coefficient(unit))]
        return multiplier.p
