"""Finds the text of a core's Verilog that simulation really uses."""

import re
from collections import defaultdict
from dataclasses import dataclass, field

NAME = r"\\\S+ |(?<![\w'$])[A-Za-z_]\w*"
_DECLARATION = re.compile(rf"\s*(input|output|wire|reg) (signed )?(?:\[(\d+):0\] )?({NAME})")
_DRIVER = re.compile(rf"\s*(?:assign )?({NAME})(?:\[[^=]*\])? *<?= (.*);")
_PORT_NAME = re.compile(rf"^\s*\.(?:{NAME})")
_SET_UP = re.compile(
    r"\s*(//|\(\*|/\*|`|parameter|localparam|integer|genvar|generate|for |initial|row =|if \(\\\$start)"
)


@dataclass(frozen=True)
class Line:
    number: int
    text: str


@dataclass
class Module:
    """`statements` can reach an output. `shapes` has the width of each signal, and whether it is signed."""

    name: str
    statements: list[Line] = field(default_factory=list)
    shapes: dict[str, tuple[int, bool]] = field(default_factory=dict)
    outputs: set[str] = field(default_factory=set)


def live_modules(verilog: str) -> list[Module]:
    """Left out are comments, declarations, what only synthesis sees, and signals that nothing reads."""
    modules: list[Module] = []
    for line in _simulated(verilog):
        if opening := re.match(rf"module ({NAME})", line.text):
            modules.append(Module(opening[1].strip("\\ ")))
        elif declared := _DECLARATION.match(line.text):
            modules[-1].shapes[declared[4]] = int(declared[3] or 0) + 1, bool(declared[2])
            if declared[1] == "output":
                modules[-1].outputs.add(declared[4])
        elif modules and not _SET_UP.match(line.text):
            modules[-1].statements.append(line)
    for module in modules:
        module.statements = _without_blank_memories(_read(module))
    return modules


def _simulated(verilog: str) -> list[Line]:
    lines, hidden = [], False
    for number, text in enumerate(verilog.split("\n")):
        if text.startswith("`"):
            hidden = text.startswith("`ifdef")
        elif not hidden:
            lines.append(Line(number, text))
    return lines


def _read(module: Module) -> list[Line]:
    """Amaranth keeps a wire for every name that a signal had, and many are never read."""
    sources: defaultdict[str, set[str]] = defaultdict(set)
    wanted = set(module.outputs)
    for line in module.statements:
        if driver := _DRIVER.match(line.text):
            sources[driver[1]].update(re.findall(NAME, line.text))
        else:
            wanted.update(re.findall(NAME, _PORT_NAME.sub("", line.text)))
    pending = list(wanted)
    while pending:
        found = sources[pending.pop()] - wanted
        wanted |= found
        pending += found
    drivers = [(line, _DRIVER.match(line.text)) for line in module.statements]
    return [line for line, driver in drivers if not driver or driver[1] in wanted or driver[1] not in module.shapes]


def _without_blank_memories(lines: list[Line]) -> list[Line]:
    """A table's words are kept, but not the zeros that a RAM holds before its first reset."""
    words = [line for line in lines if re.fullmatch(r"\s*\w+\[\d+\] = \d+'h\w+;", line.text)]
    blank = set(words) if all(re.search(r"'h0+;", line.text) for line in words) else set()
    return [line for line in lines if line not in blank]
