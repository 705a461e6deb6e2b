"""The five ways in which Verilog is broken, and a seeded choice among the places where each applies."""

import random
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass

from .live import NAME, Module, live_modules

_CONSTANT = re.compile(r"(?<![\w$])(\d+)'(s?)([hd])([0-9a-f]+)\b")
# Parameters that size a template's ports: changing one only tears the wiring.
_SIZES = re.compile(r"\s*\.(WIDTH|\w+_BITS)\(")
_SWAPS = {
    " + ": " - ",
    " - ": " + ",
    " * ": " + ",
    " & ": " | ",
    " | ": " & ",
    " ^ ": " | ",
    " == ": " >= ",
    " != ": " > ",
    " >= ": " > ",
    " > ": " >= ",
    " < ": " <= ",
    " >> ": " << ",
    " ~ ": " ",
    " ! ": " | ",
    " && ": " || ",
    " || ": " && ",
}


@dataclass(frozen=True)
class Edit:
    """Line `number`, counted from 0, becomes `after`."""

    fault: str
    module: str
    number: int
    before: str
    after: str

    def applied(self, verilog: str) -> str:
        lines = verilog.split("\n")
        lines[self.number] = self.after
        return "\n".join(lines)


def _constants(text: str, _module: Module, chance: random.Random) -> Iterator[str]:
    """One bit flipped."""
    for found in () if _SIZES.match(text) else _CONSTANT.finditer(text):
        bits, value = int(found[1]), int(found[4], 16 if found[3] == "h" else 10)
        # A parameter is padded to its full size with zeros that nothing reads.
        used = max(value.bit_length(), 1) if text.lstrip().startswith(".") and bits >= 32 else bits
        if used:
            yield _with(text, found, f"{bits}'{found[2]}h{value ^ 1 << chance.randrange(used):x}")


def _operators(text: str, _module: Module, _chance: random.Random) -> Iterator[str]:
    for old, new in _SWAPS.items():
        for found in re.finditer(re.escape(old), text):
            yield _with(text, found, new)
    if choice := re.search(r" \? ([^?]*) : ([^?]*);", text) if text.lstrip().startswith("assign") else None:
        yield _with(text, choice, f" ? {choice[2]} : {choice[1]};")


def _widths(text: str, module: Module, _chance: random.Random) -> Iterator[str]:
    """A slice loses a bit at either end, a register its top bit, or arithmetic its extension of the sign."""
    for found in re.finditer(r"\[(\d+):(\d+)\]", text):
        high, low = int(found[1]), int(found[2])
        yield _with(text, found, f"[{high - 1}:{low}]")
        yield _with(text, found, f"[{high}:{low + 1}]")
    if "$signed(" in text:
        yield text.replace("$signed(", "$unsigned(")
    if stored := re.fullmatch(rf"(\s*)({NAME}) +<= (.*);", text):
        bits, signed = module.shapes.get(stored[2], (0, False))
        if bits > 2:
            kept = f"reg {'signed ' * signed}[{bits - 2}:0] kept; kept = {stored[3]};"
            yield f"{stored[1]}begin : narrower {kept} {stored[2]} <= kept; end"


def _resets(text: str, _module: Module, _chance: random.Random) -> Iterator[str]:
    if "if (rst)" in text:
        yield text.replace("if (rst)", "if (1'h0)")


def _enables(text: str, _module: Module, _chance: random.Random) -> Iterator[str]:
    for found in re.finditer(r"(if |\.en|\.write_enable)\((?!rst\)|1'h1\))[^()]*\)", text):
        yield _with(text, found, f"{found[1]}(1'h1)")


def _with(text: str, found: re.Match[str], new: str) -> str:
    return text[: found.start()] + new + text[found.end() :]


FAULTS: dict[str, Callable[[str, Module, random.Random], Iterator[str]]] = {
    "constant": _constants,
    "operator": _operators,
    "width": _widths,
    "reset": _resets,
    "enable": _enables,
}


def all_edits(verilog: str, fault: str, chance: random.Random) -> list[list[Edit]]:
    """Every place for one fault, module by module."""
    return [
        [
            Edit(fault, module.name, line.number, line.text, after)
            for line in module.statements
            for after in FAULTS[fault](line.text, module, chance)
        ]
        for module in live_modules(verilog)
    ]


def chosen_edits(verilog: str, seed: str) -> Iterator[Edit]:
    """The faults take turns. A module's share goes as the root of its size, so that no large table takes them all."""
    chance = random.Random(seed)
    queues = []
    for fault in chance.sample(list(FAULTS), len(FAULTS)):
        modules = all_edits(verilog, fault, chance)
        drawn = [(chance.expovariate(len(edits) ** -0.5), edit) for edits in modules for edit in edits]
        queues.append([edit for _, edit in sorted(drawn, key=lambda pair: pair[0])])
    for turn in range(max(map(len, queues))):
        yield from (queue[turn] for queue in queues if turn < len(queue))
