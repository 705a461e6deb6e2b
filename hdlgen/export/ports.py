"""A core's Verilog ports, in their order."""

from __future__ import annotations

from dataclasses import dataclass
from typing import TYPE_CHECKING

from hdlgen.findings import Control
from hdlgen.fixed.formats import Format

if TYPE_CHECKING:
    from hdlgen.core import Core


@dataclass(frozen=True)
class Port:
    name: str
    is_input: bool
    bits: int = 1
    meaning: str = ""


def ports_of(core: Core) -> list[Port]:
    """The clock and the reset come first."""
    ends, axi = core.ends, core.spec.ports.axi_names
    user_bits = ends.user_bits * core.output.lanes
    ports = [
        Port("aclk" if axi else "clk", True),
        Port("aresetn" if axi else "rst", True, 1, f"synchronous, active {'low' if axi else 'high'}"),
        Port("s_axis_tdata", True, *_data(core.input)),
        Port("s_axis_tvalid", True),
        Port("s_axis_tready", False),
        ends.input_frame and Port("s_axis_tlast", True, 1, _every(ends.input_frame)),
        Port("m_axis_tdata", False, *_data(core.output)),
        Port("m_axis_tvalid", False, 1, "" if ends.backpressure else "each word is offered for one clock"),
        ends.backpressure and Port("m_axis_tready", True),
        ends.output_frame and Port("m_axis_tlast", False, 1, _every(ends.output_frame)),
        user_bits and Port("m_axis_tuser", False, user_bits),
        *(port for control in core.controls for port in _control_ports(control)),
    ]
    return [port for port in ports if isinstance(port, Port)]


def _data(form: Format) -> tuple[int, str]:
    layout = f"; each number takes {form.port_bits} bits" * (form.numbers > 1 or form.bits != form.port_bits)
    layout += ", real below imaginary" * form.complex + ", the earliest lane lowest" * (form.lanes > 1)
    # Some tools read nothing but ASCII, even in a comment.
    return form.numbers * form.port_bits, f"{form}{layout}".replace("±", "+/-")


def _every(words: int) -> str:
    return f"on the last of every {words} words" if words > 1 else "on every word"


def _control_ports(control: Control) -> list[Port]:
    name = control.name
    if not control.words:
        return [Port(name, True, control.bits, f"{control.initial} gives what the spec says")]
    return [
        Port(f"{name}_tdata", True, -(-control.bits // 8) * 8),
        Port(f"{name}_tvalid", True, 1, "hold it low if unused"),
        Port(f"{name}_tready", False),
        Port(f"{name}_tlast", True, 1, "on a packet's last word"),
    ]
