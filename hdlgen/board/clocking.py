"""The core's clock: the board's oscillator, or the nearest that the chip's PLL makes from it."""

from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from itertools import product

from hdlgen.board.chips import Chip
from hdlgen.errors import UnmetError
from hdlgen.spec.boards import Board
from hdlgen.spec.units import format_frequency
from hdlgen.wording import listed

# How far the true clock may lie from the spec's.
TOLERANCE = 0.01
_ICE40_FILTER_STEPS_HZ = (0, 17e6, 26e6, 44e6, 66e6, 101e6)


@dataclass(frozen=True)
class Clocking:
    """`pll` holds the primitive's parameters, and is empty where the oscillator is used as it is."""

    hz: float
    pll: Mapping[str, int | str] = field(default_factory=dict)


def reachable(board: Board, chip: Chip) -> list[Clocking]:
    """Among equal clocks, the one with the least jitter comes first."""
    settings = {"ice40": _ice40, "ecp5": _ecp5, "gowin": _gowin}[chip.family]
    return [Clocking(board.clock), *settings(board.clock, chip)]


def clocking_for(board: Board, chip: Chip, hz: float) -> Clocking:
    choices = reachable(board, chip)
    nearest = min(choices, key=lambda choice: round(abs(choice.hz - hz), 3))
    if abs(nearest.hz / hz - 1) <= TOLERANCE:
        return nearest
    below, above = [each.hz for each in choices if each.hz < hz], [each.hz for each in choices if each.hz > hz]
    neighbours = {max(below, default=board.clock), min(above, default=board.clock)} - {board.clock}
    offers = [f"remove the key to use its {format_frequency(board.clock)} oscillator"]
    offers += [f'write "{rounded(each)}"' for each in sorted(neighbours)]
    remedy = listed(offers)
    problem = f"the {board.title} cannot make {format_frequency(hz)}, to within {TOLERANCE:.0%}"
    raise UnmetError(problem, key="clock", remedy=f"{remedy[0].upper()}{remedy[1:]}.")


def rounded(hz: float) -> str:
    return format_frequency(float(f"{hz:.7g}"))


def _ice40(source: float, chip: Chip) -> Iterator[Clocking]:
    for divide, multiply, halvings in product(range(1, 17), range(1, 129), range(1, 7)):
        compared = source / divide
        hz = compared * multiply / 2**halvings
        if 10e6 <= compared <= 133e6 and 533e6 <= compared * multiply <= 1066e6 and 16e6 <= hz <= 275e6:
            loop_filter = sum(compared >= step for step in _ICE40_FILTER_STEPS_HZ)
            dividers = {"DIVR": divide - 1, "DIVF": multiply - 1, "DIVQ": halvings}
            yield Clocking(hz, {"FEEDBACK_PATH": "SIMPLE", "FILTER_RANGE": loop_filter, **dividers})


def _ecp5(source: float, chip: Chip) -> Iterator[Clocking]:
    """The first output only closes the loop, which leaves the second free to divide the VCO by any number."""
    for divide, multiply in product(range(1, 41), range(1, 81)):
        compared = source / divide
        if not (10e6 <= compared <= 400e6 and 400e6 <= compared * multiply <= 800e6):
            continue
        for output in range(2, 129):
            loop = {"CLKI_DIV": divide, "CLKFB_DIV": 1, "CLKOP_DIV": multiply, "CLKOP_CPHASE": multiply - 1}
            modes = {"FEEDBK_PATH": "CLKOP", "CLKOP_ENABLE": "ENABLED", "CLKOS_ENABLE": "ENABLED"}
            second = {"CLKOS_DIV": output, "CLKOS_CPHASE": output - 1}
            yield Clocking(compared * multiply / output, {**loop, **modes, **second})


def _gowin(source: float, chip: Chip) -> Iterator[Clocking]:
    """The VCO is kept to the range that both dies share."""
    for divide, multiply in product(range(1, 65), range(1, 65)):
        hz = source * multiply / divide
        outputs = [each for each in (2, 4, 8, 16, 32, 48, 64, 80, 96, 112, 128) if 500e6 <= hz * each <= 1200e6]
        if 3e6 <= source / divide <= 400e6 and outputs:
            dividers = {"IDIV_SEL": divide - 1, "FBDIV_SEL": multiply - 1, "ODIV_SEL": outputs[0]}
            yield Clocking(hz, {"DEVICE": chip.die, "FCLKIN": f"{source / 1e6:.9g}", **dividers})
