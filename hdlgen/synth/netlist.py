"""The mapped netlist, with the cell models that make it simulate."""

import re
from pathlib import Path

from hdlgen.resources import render
from hdlgen.synth.flow import Flow

_MODULE = re.compile(r"^(?:\(\*[^\n]*\*\)\s*)*module\s+(\S+?)[\s(#;].*?\bendmodule\b", re.MULTILINE | re.DOTALL)
_UNSIMULATED = re.compile(r"^\s*`include[^\n]*|^\s*specify\b.*?\bendspecify", re.MULTILINE | re.DOTALL)
# Defaults on ports are SystemVerilog.
_PREAMBLE = "`define NO_ICE40_DEFAULT_ASSIGNMENTS\n"


def netlist_sources(flow: Flow) -> list[Path]:
    """Files that simulate what `flow.area` mapped, with no define or include path."""
    family = flow.target.family
    library = "".join(path.read_text(encoding="utf-8") for path in flow.libraries)
    library = _UNSIMULATED.sub("", library)
    ours = "" if family == "ice40" else render(f"{family}.v.j2")
    replaced = {match[1] for match in _MODULE.finditer(ours)}
    text = _MODULE.sub(lambda match: "" if match[1] in replaced else match[0], library) + ours
    needed = _needed(set(flow.cells), text)
    models = flow.work / "cell_models.v"
    # Only the cells in use: some of the others do not parse in every simulator.
    models.write_text(_PREAMBLE + _MODULE.sub(lambda match: match[0] if match[1] in needed else "", text), "utf-8")
    return [models, flow.work / "netlist.v"]


def _needed(cells: set[str], library: str) -> set[str]:
    """`cells`, and every module that their models mention."""
    bodies = {match[1]: match[0] for match in _MODULE.finditer(library)}
    needed, found = set(), cells & bodies.keys()
    while found:
        needed |= found
        found = {word for cell in found for word in re.findall(r"^\s*(\w+)", bodies[cell], re.MULTILINE)}
        found = (found & bodies.keys()) - needed
    return needed
