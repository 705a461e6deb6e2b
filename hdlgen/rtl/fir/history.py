"""The past samples of a folded filter: one chain of delays, with wires, multiplexers and windows onto it."""

from amaranth import Cat, Module, Mux, Signal, Value

from hdlgen.plan.fir.history import HistoryPlan, Point, Port, Windows
from hdlgen.plan.fir.tables import Walk
from hdlgen.rtl.block import numbers
from hdlgen.rtl.control import Counter, delayed_flag
from hdlgen.rtl.delays import DelayLines
from hdlgen.rtl.fir.sequencer import Sequencer
from hdlgen.rtl.memory import Ram
from hdlgen.rtl.pipeline import Pipeline, selected


def read_history(
    m: Module, plan: HistoryPlan, sequencer: Sequencer, columns: list[Value], push: Value
) -> dict[Port, Value]:
    """Each port's sample at `plan.data_stage`, given the incoming `columns` and their `push` at stage 1."""
    pipe = Pipeline(m)
    lag = plan.write_stage - 1
    push = delayed_flag(m, push, lag, "push_late")
    chain = {Point(at, 0): pipe.delay(column, lag, f"x{at}_late") for at, column in enumerate(columns)}
    lines = DelayLines(Pipeline(m, push), plan.target)
    for start, end in plan.links:
        chain[end] = lines.add(chain[start], end.position - start.position, f"x{end.column}_z{end.position}")
    lines.build()

    waits = plan.data_stage - plan.address_stage
    samples = {}
    for index, selection in enumerate(plan.selections):
        choice = sequencer.read(selection.choice, plan.address_stage)
        chosen = selected([chain[at] for at in selection.points], choice)
        samples[selection.port] = pipe.delay(chosen, waits, f"s{index}")
    if not plan.windows:
        return samples

    channel = Counter(m, plan.channels, push, "write_channel")
    time = Counter(m, 1 << max(bank.time_bits for bank in plan.windows), push & channel.last, "write_time").value
    for index, bank in enumerate(plan.windows):
        m.submodules[f"window_{index}"] = ram = Ram(bank.memory)
        m.d.comb += [
            ram.write_address.eq(Cat(time[: bank.time_bits], channel.value)),
            ram.write_data.eq(Cat(chain[point] for point in bank.points)),
            ram.write_enable.eq(push),
            ram.read_address.eq(_read_address(pipe, plan, bank, sequencer, f"window_{index}")),
        ]
        data = pipe.delay(ram.read_data, waits - bank.memory.latency, f"window_{index}_data")
        samples.update(zip(bank.ports, numbers(data, columns[0].shape()), strict=True))
    if plan.echoes:
        moves = delayed_flag(m, push, plan.data_stage - plan.write_stage, "echo_moves")
        samples |= _echoed(Pipeline(m, moves), plan, samples, sequencer.at(plan.data_stage).active)
    return samples


def _echoed(pipe: Pipeline, plan: HistoryPlan, samples: dict[Port, Value], reading: Value) -> dict[Port, Value]:
    """After a reset the delays move while nothing is read, and so fill with zeros."""
    lines = DelayLines(pipe, plan.target)
    echoed: dict[Port, Value] = {}
    for index, (port, source, words) in enumerate(plan.echoes):
        if source in echoed:
            before = echoed[source]
        else:
            before = pipe.wire(Mux(reading, samples[source], 0), f"echo_{index}_source", samples[source].shape())
        echoed[port] = lines.add(before, words, f"echo_{index}")
    lines.build()
    return echoed


def _walking_address(m: Module, plan: HistoryPlan, bank: Windows, walk: Walk, sequencer: Sequencer) -> Value:
    """Evenly spaced reads need only the address itself: it strides on each slot, and jumps after the last."""
    stage, size = plan.address_stage, 1 << bank.time_bits
    address = Signal(bank.time_bits, name="walking_address", init=(plan.rounds - walk.base - walk.starts[0]) % size)
    onward, again = sequencer.read(plan.table(bank), stage), walk.stride * (plan.slots - 1) % size
    jump = Mux(sequencer.at(stage).channel.last, onward, again)
    following = address + Mux(sequencer.ends(stage), jump, -walk.stride % size)
    with m.If(sequencer.at(stage).active):
        m.d.sync += address.eq(following)
    return address


def _read_address(pipe: Pipeline, plan: HistoryPlan, bank: Windows, sequencer: Sequencer, name: str) -> Value:
    """The offsets' base is folded into where the count of words starts, so one adder makes the address."""
    stage, offsets = plan.address_stage, bank.offsets
    channel = sequencer.at(stage - 1).channel.value
    if not bank.time_bits:
        return pipe.delay(channel, 1, f"{name}_address")
    if isinstance(offsets, Walk):
        return Cat(_walking_address(pipe.m, plan, bank, offsets, sequencer), pipe.delay(channel, 1, f"{name}_channel"))
    start = (plan.rounds - 1 - offsets.base) % (1 << bank.time_bits)
    time = Signal(bank.time_bits, name=f"{name}_time", init=start)
    new_round = sequencer.taken(stage - 2)
    if plan.channels > 1:
        new_round &= sequencer.at(stage - 2).channel.value == 0
    with pipe.m.If(new_round):
        pipe.m.d.sync += time.eq(time + 1)
    entry = sequencer.read(offsets.table, stage - 1)
    place = time - entry if offsets.sign > 0 else time + entry
    return pipe.register(Cat(place[: bank.time_bits], channel), f"{name}_address")
