"""A VHDL entity around the Verilog module."""

from __future__ import annotations

import re
from collections.abc import Collection
from typing import TYPE_CHECKING

from hdlgen.export.ports import ports_of
from hdlgen.resources import render

if TYPE_CHECKING:
    from hdlgen.core import Core

# The reserved words of VHDL-93 to VHDL-2019, with those of PSL.
_RESERVED = """
abs access after alias all and architecture array assert assume assume_guarantee attribute begin block body buffer bus
case component configuration constant context cover default disconnect downto else elsif end entity exit fairness file
for force function generate generic group guarded if impure in inertial inherit inout is label library linkage literal
loop map mod nand new next nor not null of on open or others out package parameter port postponed private procedure
process property protected pure range record register reject release rem report restrict restrict_guarantee return rol
ror select sequence severity shared signal sla sll sra srl strong subtype then to transport type unaffected units until
use variable view vmode vpkg vprop vunit wait when while with xnor xor
"""
_USED_BY_THE_WRAPPER = ("ieee", "std", "work", "std_logic", "std_logic_vector")


def identifier(name: str, taken: Collection[str] = ()) -> str:
    """`name` as it is where VHDL allows, and otherwise as an extended identifier, which can be any text."""
    basic = re.fullmatch(r"[A-Za-z](_?[A-Za-z0-9])*", name)
    return name if basic and name.lower() not in (*_RESERVED.split(), *taken) else f"\\{name}\\"


def vhdl_files(core: Core) -> dict[str, str]:
    ports = ports_of(core)
    text = render(
        "wrapper.vhd.j2",
        name=core.name,
        entity=identifier(f"{core.name}_vhdl"),
        component=identifier(core.name, [*_USED_BY_THE_WRAPPER, *(port.name for port in ports)]),
        label="verilog_core" if core.name.lower() == "core" else "core",
        ports=ports,
    )
    return {f"{core.name}_vhdl.vhd": text}
