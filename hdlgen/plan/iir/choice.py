"""Which hardware a recursive filter gets: the fewest cells that keep up with the samples."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import cached_property
from itertools import count
from math import floor

from hdlgen.errors import UnmetError
from hdlgen.fixed.iir.network import Network
from hdlgen.plan.alternatives import Alternatives, cheapest
from hdlgen.plan.budget import Budget
from hdlgen.plan.cost import Cost, total
from hdlgen.plan.iir.parallel import ParallelPlan, Wiring
from hdlgen.plan.iir.program import compile_program
from hdlgen.plan.iir.serial import SerialPlan
from hdlgen.plan.multipliers import multiplier_kinds
from hdlgen.plan.plumbing import GatherPlan, ScatterPlan
from hdlgen.plan.timing import BlockPlan
from hdlgen.wording import counted

_SOFT_LIMBS = (4, 6, 8, 12, 16, 24, 32)
_MOST_LEVELS = 3
# Nanoseconds for a clock's registers and first carry chain, and for each adder after that. These are rough.
_DELAYS = {"up5k": (16.0, 6.5), "hx8k": (8.0, 3.5), "gowin": (8.0, 4.0)}
_USUAL_DELAYS = (4.5, 2.3)


@dataclass(frozen=True)
class IirOptions:
    multipliers: int | str = "auto"
    architecture: str = "auto"


@dataclass(frozen=True, eq=False)
class IirPlan:
    blocks: tuple[BlockPlan, ...]
    architecture: str
    adders: int
    soft_multipliers: int = 0
    notes: tuple[str, ...] = ()
    alternatives: Alternatives = ()

    @cached_property
    def cost(self) -> Cost:
        return total(block.cost for block in self.blocks)


def plan_iir(network: Network, parts: int, budget: Budget, options: IirOptions) -> IirPlan:
    if budget.instants > 1:
        raise UnmetError(
            f"each output needs the one before, so an IIR cannot take {budget.instants} samples of a channel at once",
            key="/clock",
            remedy=f"Give a clock of at least {float(budget.rate):,.12g} Hz and no more `lanes` than channels, "
            'or use kind = "fir".',
        )
    plans = list(_shared(network, parts, budget, options)) if options.architecture != "parallel" else []
    if options.architecture != "serial" and options.multipliers != "hard":
        plans.append(_parallel(network, parts, budget))
    if not plans:
        key = "architecture" if options.architecture == "serial" else "multipliers"
        raise UnmetError(
            "no multiplier that is allowed gets round a loop between samples, at this clock",
            key=key,
            remedy="Raise the clock, or remove the key to get shifts and adds.",
        )
    return cheapest(plans, budget)


def _parallel(network: Network, parts: int, budget: Budget) -> IirPlan:
    """A loop is spread over several clocks if the clock needs that, and samples or channels leave room."""
    first, each = _DELAYS.get(budget.target.name, _USUAL_DELAYS)
    in_time = max(1 + floor((1e9 / budget.clock - first) / each), 1)
    clocks = floor(budget.interval)

    def within(span: int) -> Wiring:
        wirings = (Wiring(network, levels) for levels in count(min(in_time, _MOST_LEVELS)))
        return next(wiring for wiring in wirings if wiring.span <= span)

    wiring = within(clocks)
    if wiring.circuit.levels > in_time and budget.turns > 1:
        wiring = within(clocks * budget.turns)
    plan = ParallelPlan(wiring, budget.abreast * parts, budget.turns, min(wiring.span, clocks), budget.target)
    levels = max(wire.depth for wire in wiring.circuit.wires)
    architecture = f"parallel: {plan.adders} shift-and-add adders, at most {levels} in a row"
    doubt = (
        f"A loop of the recursive filter has {levels} adders in one clock, which may be too slow: `synth` will tell."
    )
    return IirPlan((plan,), architecture, plan.adders, notes=(doubt,) * (levels > in_time))


def _shared(network: Network, parts: int, budget: Budget, options: IirOptions) -> Iterator[IirPlan]:
    """The numbers in a word go side by side, or one after another as if they were more channels."""
    numbers, target = budget.abreast * parts, budget.target
    for folds in sorted({1, parts, numbers}):
        clocks = floor(budget.interval / folds)
        for hard, limb_bits in _multipliers(budget, options):
            engines = _engines(network, limb_bits, clocks, numbers // folds, budget.turns * folds, budget, hard)
            if not engines:
                continue
            blocks: list[BlockPlan] = [*engines]
            if folds > 1:
                blocks.insert(0, ScatterPlan(engines[0].input_bits, folds, target, len(engines[0].steps)))
                blocks.append(GatherPlan(engines[-1].output_bits, folds, target))
            used = len(engines) * engines[0].copies
            plan = IirPlan(tuple(blocks), _described(engines, used), 2 * used, used * (not hard))
            if isinstance(options.multipliers, str) or plan.cost.multipliers <= options.multipliers:
                yield plan


def _described(engines: list[SerialPlan], used: int) -> str:
    hard = sum(engine.cost.multipliers for engine in engines)
    widths = f"{max(engine.program.width for engine in engines)} × {engines[0].program.limb_bits} bits"
    made = counted(hard, "hard multiplier") if hard else "logic"
    return f"serial: {len(engines[0].steps)} steps, {counted(used, 'product')} of {widths} a clock, in {made}"


def _multipliers(budget: Budget, options: IirOptions) -> Iterator[tuple[bool, int]]:
    port = min(budget.target.multiplier_bits or (0,))
    for hard in multiplier_kinds(budget.target, options.multipliers):
        for bits in (port, port + 2, 2 * port - 1, 3 * port - 2) if hard else _SOFT_LIMBS:
            yield hard, bits


def _engines(
    network: Network, limb_bits: int, clocks: int, copies: int, turns: int, budget: Budget, hard: bool
) -> list[SerialPlan]:
    """In a row, each with as many loops as it has time for. They keep one pace, so need no queues between them."""

    def engine(start: int, stop: int) -> SerialPlan | None:
        program = compile_program(network.part(start, stop), limb_bits)
        if program is None or sum(map(len, program.sums)) > clocks:
            return None
        plan = SerialPlan(program, copies, turns, budget.target, hard)
        return plan if len(plan.steps) <= clocks else None

    if whole := engine(network.loops[0].start, len(network.nodes)):
        return [whole]
    engines: list[SerialPlan] = []
    start = network.loops[0].start
    for loop in network.loops:
        if engines and (longer := engine(start, loop.stop)):
            engines[-1] = longer
        elif alone := engine(start := loop.start, loop.stop):
            engines.append(alone)
        else:
            return []
    gap = max(len(each.steps) for each in engines)
    return [replace(each, least_gap=gap) for each in engines]
