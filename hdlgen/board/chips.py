"""The FPGAs that a board may carry: their room, and how the tools are told about them."""

import re
from dataclasses import dataclass

from hdlgen.errors import InputError, located
from hdlgen.plan.cost import Cost
from hdlgen.plan.targets import TARGETS
from hdlgen.spec.boards import Board
from hdlgen.wording import listed, quoted


@dataclass(frozen=True)
class Chip:
    """`die` is the maker's name for it, without package or speed."""

    die: str
    target: str
    capacity: Cost
    router_flags: tuple[str, ...]
    synth_flags: str = ""

    @property
    def family(self) -> str:
        return TARGETS[self.target].family


_ICE40 = {
    "HX1K": ("hx8k", Cost(1_280, 1_280, 0, 16)),
    "LP1K": ("hx8k", Cost(1_280, 1_280, 0, 16)),
    "HX8K": ("hx8k", TARGETS["hx8k"].capacity),
    "LP8K": ("hx8k", TARGETS["hx8k"].capacity),
    "UP5K": ("up5k", TARGETS["up5k"].capacity),
}
_ECP5 = {
    "12": Cost(12_144, 12_144, 28, 32),
    "25": Cost(24_288, 24_288, 28, 56),
    "45": Cost(43_848, 43_848, 72, 108),
    "85": TARGETS["ecp5"].capacity,
}
_ECP5_PACKAGES = {"BG": "CABGA", "MG": "CSFBGA", "TG": "TQFP"}
_GOWIN = {
    r"GW1NR?-[LU]V9[A-Z]\S+": ("GW1N-9C", TARGETS["gowin"].capacity, ""),
    r"GW2AR?-LV18[A-Z]\S+": ("GW2A-18C", Cost(20_736, 15_552, 48, 46), "-family gw2a"),
}


def chip_of(board: Board) -> Chip:
    with located(source=board.source):
        chip = _parsed(board.part)
        if chip.target != board.target:
            problem = f"{quoted(board.target)} is not the target for an {board.part}"
            raise InputError(problem, key="target", remedy=f"Write {quoted(chip.target)}.")
    return chip


def _parsed(part: str) -> Chip:
    if (match := re.fullmatch(r"ICE40(\w+)-(\w+)", part.upper())) and match[1] in _ICE40:
        target, capacity = _ICE40[match[1]]
        return Chip(match[1], target, capacity, (f"--{match[1].lower()}", "--package", match[2].lower()))
    if match := re.fullmatch(r"LFE5U-(12|25|45|85)F-([678]?)([BMT]G)(\d+)[CI]?", part.upper()):
        size, speed, package, balls = match.groups()
        flags = (f"--{size}k", "--package", _ECP5_PACKAGES[package] + balls, "--speed", speed or "6")
        return Chip(f"LFE5U-{size}F", "ecp5", _ECP5[size], flags)
    for pattern, (die, capacity, synth_flags) in _GOWIN.items():
        if re.fullmatch(pattern, part):
            return Chip(die, "gowin", capacity, ("--device", part, "--vopt", f"family={die}"), synth_flags)
    remedy = (
        f'Name an iCE40 ({listed(_ICE40)}) such as "iCE40UP5K-SG48", an ECP5 such as "LFE5U-25F-6BG256", '
        'or a Gowin GW1N-9 or GW2A-18 such as "GW1NR-LV9QN88PC6/I5".'
    )
    raise InputError(f"no bitstream can be built for {quoted(part)}", key="part", remedy=remedy)
