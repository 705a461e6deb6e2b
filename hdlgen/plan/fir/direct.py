"""The direct form, folded: history, pre-adders, shared multipliers, an adder tree and an accumulator for each row."""

from dataclasses import dataclass, replace
from functools import cached_property

from hdlgen.fixed.formats import ZERO, Range
from hdlgen.fixed.sums import Term, tree_depth
from hdlgen.plan.cost import Cost, total
from hdlgen.plan.delays import delays_cost
from hdlgen.plan.fir.coefficients import CoefficientStore, plan_store
from hdlgen.plan.fir.digits import DigitSums, plan_digit_sums
from hdlgen.plan.fir.engine import EnginePlan
from hdlgen.plan.fir.history import HistoryPlan, plan_history
from hdlgen.plan.fir.network import Network
from hdlgen.plan.fir.schedule import Schedule, Step
from hdlgen.plan.fir.tables import Table, plan_step_table
from hdlgen.plan.fir.units import Unit, plan_unit
from hdlgen.plan.sums import tree_sum
from hdlgen.plan.targets import Target
from hdlgen.plan.timing import Timing

# An xc7 slice: operands, pre-adder, product and sum are a clock each. Longer cascades would only add latency.
SLICE_LATENCY = 4
_LONGEST_CASCADE = 16
_SLICE_SUM_BITS = 48


@dataclass(frozen=True, eq=False)
class DirectPlan(EnginePlan):
    """Stages count clocks from the start of a step: its first slot is at stage 1.

    With `digits`, those take the place of the units' own multipliers.
    """

    steps: tuple[Step, ...]
    slots: int
    spare: int
    units: tuple[Unit, ...]
    history: HistoryPlan
    store: CoefficientStore | None
    cascaded: bool
    digits: DigitSums | None = None

    @property
    def channels(self) -> int:
        return self.network.layout.channels

    @cached_property
    def tables(self) -> set[Table]:
        return {table for unit in self.units for table in (unit.subtracts, unit.alone, unit.idle)}

    @cached_property
    def gives(self) -> Table:
        return plan_step_table([int(step.gives) for step in self.steps], self.target)

    @cached_property
    def prepares(self) -> bool:
        """Whether a clock is spent on pre-adding."""
        return any(unit.prepares for unit in self.units)

    @cached_property
    def operand_stage(self) -> int:
        tables = max([self.gives.latency, *(table.latency for table in self.tables)])
        coefficients = self.store.memory.latency - (self.prepares and not self.cascaded) if self.store else 0
        return max(self.history.data_stage, 1 + tables, 1 + coefficients)

    @property
    def coefficient_stage(self) -> int:
        return self.operand_stage + (self.prepares and not self.cascaded)

    @cached_property
    def groups(self) -> tuple[tuple[Unit, ...], ...]:
        """The units behind each leaf of the adder trees: one, or a cascade."""
        if not self.cascaded:
            return tuple((unit,) for unit in self.units)
        groups: list[tuple[Unit, ...]] = [(unit,) for unit in self.units if not unit.multiplier]
        for row in range(self.network.rows):
            for negative in (False, True):
                run = [u for u in self.units if u.multiplier and (u.row, u.term.negative) == (row, negative)]
                groups += [tuple(run[at : at + _LONGEST_CASCADE]) for at in range(0, len(run), _LONGEST_CASCADE)]
        return tuple(groups)

    def partial_sums(self, group: tuple[Unit, ...]) -> list[Term]:
        sums = [group[0].term]
        for unit in group[1:]:
            sums.append(sums[-1].plus(unit.term, self.network.bounds[unit.row]))
        return sums

    def ready_stage(self, group: tuple[Unit, ...]) -> int:
        multiplier = group[0].multiplier
        if multiplier and self.cascaded:
            return self.operand_stage + SLICE_LATENCY + len(group) - 1
        return self.operand_stage + self.prepares + (multiplier.latency if multiplier else 0)

    @cached_property
    def tree_stage(self) -> int:
        if self.digits:
            return self.coefficient_stage + self.digits.latency
        return max(map(self.ready_stage, self.groups), default=self.operand_stage)

    @cached_property
    def leaves(self) -> list[list[Term]]:
        if self.digits:
            return [[leaf.term for leaf in row] or [Term(ZERO)] for row in self.digits.rows]
        by_row: list[list[Term]] = [[] for _ in range(self.network.rows)]
        for group in self.groups:
            by_row[group[0].row].append(self.partial_sums(group)[-1])
        return [terms or [Term(ZERO)] for terms in by_row]

    @property
    def tree_bounds(self) -> tuple[Range | None, ...]:
        """Some of a coefficient's digits can come to more than all of them, so nothing bounds their sums."""
        return (None,) * self.network.rows if self.digits else self.network.bounds

    @property
    def sum_stage(self) -> int:
        return self.tree_stage + max(tree_depth(len(terms)) for terms in self.leaves)

    @cached_property
    def _sums(self) -> list[tuple[Term, Cost]]:
        depth = self.sum_stage - self.tree_stage
        pairs = zip(self.leaves, self.tree_bounds, strict=True)
        return [tree_sum(terms, bound, depth, self.target) for terms, bound in pairs]

    @property
    def spans_steps(self) -> bool:
        return not all(step.gives for step in self.steps)

    @property
    def accumulates_slots(self) -> bool:
        return self.slots > 1 or (self.spans_steps and self.channels == 1)

    @property
    def accumulates_channels(self) -> bool:
        """Other channels come between an output's steps, so their sums wait in a delay line."""
        return self.spans_steps and self.channels > 1

    def accumulated(self, row: int, term: Term) -> Term:
        bound = -self.network.bounds[row] if term.negative else self.network.bounds[row]
        return Term(Range(bound.low >> term.shift, bound.high >> term.shift), term.shift, term.negative)

    @cached_property
    def timing(self) -> Timing:
        negates = any(term.negative for term, _ in self._sums)
        after = self.sum_stage + self.slots - 1 + self.accumulates_slots + self.accumulates_channels + negates
        gaps: list[int] = []
        gives = []
        for step in self.steps:
            for _ in range(self.channels):
                if step.takes:
                    gaps.append(0)
                if step.gives:
                    gives.append((len(gaps) - 1, gaps[-1] + after))
                gaps[-1] += self.slots
        overrun = None if all(step.takes for step in self.steps) else -(-after // self.slots)
        return Timing(tuple(gaps), tuple(gives), overrun, self.history.rounds * self.channels)

    @property
    def multipliers(self) -> int:
        return sum(unit.multiplier is not None for unit in self.units)

    @property
    def adders(self) -> int:
        accumulators = self.network.rows * (self.accumulates_slots + self.accumulates_channels)
        rows = len({unit.row for unit in self.units})
        return sum(unit.mirror is not None for unit in self.units) + len(self.units) - rows + accumulators

    @cached_property
    def cost(self) -> Cost:
        target = self.target
        cost = self.history.cost + total(table.cost for table in self.tables) + self._control_cost()
        cost += self.store.cost if self.store else Cost()
        cost += self._leaves_cost() + total(cost for _, cost in self._sums)
        widths = [self.accumulated(row, term).range.bits for row, (term, _) in enumerate(self._sums)]
        for bits in widths:
            gates = (self.accumulates_slots and not self.spare) + self.accumulates_channels
            cost += target.adder(bits) * (self.accumulates_slots + self.accumulates_channels)
            cost += Cost(luts=bits * gates * (target.family != "xc7"))
        return cost + delays_cost([((self.channels - 1) * self.accumulates_channels, sum(widths))], target)

    def _leaves_cost(self) -> Cost:
        if self.digits:
            return self.digits.cost + total(unit.operand_cost(self.target) for unit in self.units) * self.prepares
        waits = ((self.tree_stage - self.ready_stage(g), self.partial_sums(g)[-1].range.bits) for g in self.groups)
        return total(map(self._group_cost, self.groups)) + delays_cost(waits, self.target)

    def _group_cost(self, group: tuple[Unit, ...]) -> Cost:
        unit = group[0]
        if unit.multiplier and self.cascaded:
            widths = [
                (1 + bool(each.mirror)) * self.history.bits + each.varies * each.multiplier.b.bits
                for each in group
                if each.multiplier
            ]
            skews = (delays_cost([(skew, bits)], self.target) for skew, bits in enumerate(widths))
            return Cost(multipliers=len(group)) + total(skews)
        return unit.operand_cost(self.target) * self.prepares + (unit.multiplier.cost if unit.multiplier else Cost())

    def _control_cost(self) -> Cost:
        position = (len(self.steps) * self.slots * self.channels - 1).bit_length()
        counters = self.target.adder(position + 2) * (2 if position else 0)
        counters += self.target.adder(self.timing.clear_clocks.bit_length() + 1)
        flags = self.sum_stage + 4
        return counters + self.target.registers(self.input_bits * self.history.write_stage + flags)


def plan_direct(network: Network, schedule: Schedule, target: Target, *, hard: bool) -> DirectPlan:
    def units(scaled: bool) -> tuple[Unit, ...]:
        every = (plan_unit(lane, network, schedule.slots, target, hard=hard, scaled=scaled) for lane in schedule.lanes)
        # A lane may have been dealt nothing but the zero taps that keep their turn.
        return tuple(unit for unit in every if not all(unit.idle.values))

    cascaded = hard and target.family == "xc7" and _fit_slices(units(False), network, target)
    chosen = units(not cascaded)
    ports = list(dict.fromkeys(port for unit in chosen for port in (unit.port, unit.mirror) if port))
    channels = network.layout.channels
    takes = tuple(step.takes for step in schedule.steps)
    history = plan_history(ports, network.source.bits, channels, schedule.slots, target, takes)
    fields = {unit.coefficients: unit.multiplier.b for unit in chosen if unit.multiplier and unit.varies}
    store = plan_store(fields, network.fir, target)
    plan = DirectPlan(network, target, schedule.steps, schedule.slots, schedule.spare, chosen, history, store, cascaded)
    if hard or network.fir.reloading != "no" or not plan.multipliers:
        return plan
    digits = plan_digit_sums(chosen, network.rows, target)
    merged = replace(plan, store=plan_store(digits.fields, network.fir, target), digits=digits)
    return min(plan, merged, key=lambda each: (not target.fits(each.cost), each.cost.cells))


def _fit_slices(units: tuple[Unit, ...], network: Network, target: Target) -> bool:
    assert target.multiplier_bits
    wide, narrow = target.multiplier_bits
    return network.result.signed_bits <= _SLICE_SUM_BITS and all(
        unit.subtracts.constant and unit.operand.signed_bits <= wide and unit.multiplier.b.signed_bits <= narrow
        for unit in units
        if unit.multiplier
    )
