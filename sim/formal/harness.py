"""What the templates need to know of a core."""

from collections.abc import Iterable
from itertools import accumulate
from math import ceil, lcm
from typing import Any

from hdlgen.core import Core
from hdlgen.export.ports import Port, ports_of
from hdlgen.plan.cic.factor import FACTOR_PORT

_PROBES = {"pushed": "i__valid", "pushed_word": "i__payload", "permit": "i__ready", "offered_word": "o__payload"}


def describe(core: Core) -> dict[str, Any]:
    ports = {port.name: port for port in ports_of(core)}
    clock, reset, *_ = ports
    # A control that changes the rate would change what is owed.
    free = [each.name for each in core.controls if each.live and not each.words and each.name != FACTOR_PORT]
    tied = {each.name: each.initial for each in core.controls if not each.words and each.name not in free}
    tied |= {f"{each.name}_{end}": 0 for each in core.controls if each.words for end in ("tdata", "tvalid", "tlast")}
    inputs, input_bits = _packed(ports[name] for name in ("s_axis_tlast", "s_axis_tdata", *free) if name in ports)
    outputs, word_bits = _packed(
        ports[name] for name in ("m_axis_tlast", "m_axis_tdata", "m_axis_tuser") if name in ports
    )
    segments, owed = core.chain.segments, _owed(core)
    queue = segments[-1].queue
    probes = {wire: f"chain.queue_{len(segments) - 1}.{signal}" for wire, signal in _PROBES.items()}
    stored = sum(segment.queue.depth for segment in segments if segment.queue)
    under_way = ceil(core.chain.latency * core.up / core.down / core.chain.clocks_per_input)
    return {
        "clock_port": clock,
        "reset_port": reset,
        "inputs": inputs,
        "input_bits": input_bits,
        "outputs": outputs,
        "word_bits": word_bits,
        "tied": tied,
        "input_frame": core.ends.input_frame,
        "output_frame": core.ends.output_frame,
        "owed": owed,
        "queue": queue,
        "probes": probes if queue else {},
        "pushed_bits": queue.width if queue else word_bits,
        "due_bits": (max(core.up // core.down, 1) * stored + under_way + 2 * owed[-1]).bit_length(),
        "patience": patience(core),
    }


def patience(core: Core) -> int:
    """The most clocks in a row on which a core may offer nothing, while it owes a word or refuses one."""
    return core.chain.clear_clocks + core.chain.latency + ceil(core.chain.clocks_per_input) * core.input_block


def _packed(ports: Iterable[Port]) -> tuple[list[tuple[Port, int]], int]:
    """Each port with its place in one word, and that word's width."""
    listed = list(ports)
    *places, bits = accumulate((port.bits for port in listed), initial=0)
    return list(zip(listed, places, strict=True)), bits


def _owed(core: Core) -> list[int]:
    """By the model, the output words owed for each count of input words, over one period."""
    period = lcm(core.input_block, core.channels * core.down * core.output.lanes) // core.input.lanes
    owed = [core.owed(words * core.input.lanes) // core.output.lanes for words in range(3 * period + 1)]
    if any(later - earlier != owed[period] for earlier, later in zip(owed, owed[period:], strict=False)):
        raise ValueError(f"the words owed do not repeat after {period} inputs")
    return owed[: period + 1]
