"""The coefficients of a folded filter: a ROM with a page for each set, or RAMs with one page in use and one to load.

A sample keeps the page that was chosen when it was taken, so no output ever mixes two sets of taps.
"""

from amaranth import Cat, Const, Module, Mux, ResetSignal, Signal, Value
from amaranth.lib.wiring import Flow, In, Out

from hdlgen.fixed.fir import FirFilter
from hdlgen.fixed.formats import Format
from hdlgen.plan.fir.coefficients import RELOAD_PORT, SET_PORT, CoefficientStore, set_bits
from hdlgen.plan.fir.direct import DirectPlan
from hdlgen.plan.fir.units import Coefficients
from hdlgen.rtl.block import Block
from hdlgen.rtl.control import Burst, Counter, delayed_flag
from hdlgen.rtl.fir.sequencer import Sequencer
from hdlgen.rtl.memory import Ram, Rom
from hdlgen.rtl.pipeline import Pipeline, shape_of


def control_ports(fir: FirFilter) -> dict[str, tuple[Flow, Signal]]:
    ports = {}
    if len(fir.sets) > 1:
        ports[SET_PORT] = (In, set_bits(fir))
    if fir.reloading != "no":
        data = (In, Format(fir.reload_bits, 0).port_bits)
        for name, port in {"tdata": data, "tvalid": (In, 1), "tready": (Out, 1), "tlast": (In, 1)}.items():
            ports[f"{RELOAD_PORT}_{name}"] = port
    return {name: (flow, Signal(bits, name=name)) for name, (flow, bits) in ports.items()}


def read_coefficients(m: Module, block: Block[DirectPlan], sequencer: Sequencer) -> dict[Coefficients, Value]:
    """Each field's coefficient at the plan's `coefficient_stage`."""
    plan, fir = block.plan, block.plan.network.fir
    if plan.store is None:
        return {}
    store, stage = plan.store, plan.coefficient_stage - plan.store.memory.latency
    page: Value = Const(0, 0)
    if fir.reloading != "no":
        page = Signal(name="page", reset_less=True)
    elif len(fir.sets) > 1:
        page = block.controls[SET_PORT][1]
    kept = Pipeline(m, sequencer.taken(0)).delay(page, 1, "page_taken")
    address = Cat(sequencer.at(stage).address, Pipeline(m).delay(kept, stage - 1, "page_late"))
    if fir.reloading != "no":
        return _reloaded(m, block, store, page, address, plan.slots + stage)

    m.submodules.coefficients = rom = Rom(store.memory, store.words)
    m.d.comb += rom.address.eq(address)
    fields = {field: Signal(shape_of(span), name=f"h{at}") for at, (field, span) in enumerate(store.fields.items())}
    m.d.comb += Cat(fields.values()).eq(rom.data)
    return dict(fields)


def _reloaded(
    m: Module, block: Block[DirectPlan], store: CoefficientStore, page: Value, address: Value, settle: int
) -> dict[Coefficients, Value]:
    """A packet of the right length turns the page; one of any other length is dropped."""
    plan, pipe = block.plan, Pipeline(m)
    fir = plan.network.fir
    data, valid, ready, last = (block.controls[f"{RELOAD_PORT}_{x}"][1] for x in ("tdata", "tvalid", "tready", "tlast"))
    taken = valid & ready
    # The old page stays locked until the last sample that uses it has read it.
    locked = Burst(m, settle + 1, taken & last).busy
    m.d.comb += ready.eq(~locked)
    slot = Counter(m, plan.slots, taken, "load_slot", restart=taken & last)
    turn = Signal(len(store.fields), name="load_field", init=1)
    with m.If(taken & (last | slot.last)):
        m.d.sync += turn.eq(Mux(last, 1, turn << 1))
    with m.If(taken & last & slot.last & turn[-1] & ~ResetSignal()):
        m.d.sync += page.eq(~page)

    word = pipe.register(data[: fir.reload_bits], "load_word")
    place = pipe.register(Cat(slot.value, ~page), "load_address")
    taps = (0, *fir.sets[0].real, *fir.sets[0].imag)
    fields = {}
    for index, field in enumerate(store.fields):
        m.submodules[f"coefficients_{index}"] = ram = Ram(store.memory, init=[taps[label] for (label,) in field])
        m.d.comb += [
            ram.write_address.eq(place),
            ram.write_data.eq(word),
            ram.write_enable.eq(delayed_flag(m, taken & turn[index], 1, f"load_{index}")),
            ram.read_address.eq(address),
        ]
        fields[field] = ram.read_data.as_signed()
    return fields
