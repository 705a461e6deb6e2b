"""Suiting a spec to a board, and what to say when its core is too large for it."""

from dataclasses import replace

from hdlgen.board.chips import chip_of
from hdlgen.errors import InputError, UnmetError
from hdlgen.plan.cost import Cost
from hdlgen.plan.targets import TARGETS, Target
from hdlgen.spec import Spec
from hdlgen.spec.boards import Board, all_boards
from hdlgen.synth.verdicts import resources
from hdlgen.wording import listed, quoted


def completed(spec: Spec, target: str, clock: float) -> Spec:
    """With this target and clock where the spec names none. "generic" names none."""
    missing = {"target": target if spec.target == "generic" else None, "clock": None if spec.clock else clock}
    return spec.model_copy(update={key: value for key, value in missing.items() if value})


def spec_on(spec: Spec, board: Board) -> Spec:
    # A core for the plain iCE40 uses nothing that the UltraPlus lacks.
    if spec.target not in ("generic", board.target) and (spec.target, board.target) != ("hx8k", "up5k"):
        suited = [name for name, other in all_boards().items() if other.target == spec.target]
        remedy = f"Remove the key, or write {quoted(board.target)}" + (
            f"; or use --board {listed(suited)}" if suited else ""
        )
        problem = f"the spec is for {spec.target}, and the {board.title} has an {board.part}"
        raise InputError(problem, key="target", remedy=f"{remedy}.")
    return completed(spec, board.target, board.clock)


def target_on(board: Board) -> Target:
    return replace(TARGETS[board.target], capacity=chip_of(board).capacity)


def too_large(board: Board, area: Cost, what: str) -> UnmetError:
    """Where nothing is over its count, nextpnr gave up, and the fullest resource is named."""
    target = target_on(board)
    figures = resources(target, area)
    short = [figure for figure in figures if figure[1] > figure[2]]
    crowded = "" if short else ", which is too crowded to place and route"
    short = short or [max(figures, key=lambda figure: figure[1] / max(figure[2], 1))]
    needs = listed((f"{used:,.0f} {name} of its {room:,.0f}" for name, used, room in short), "and")
    problem = f"{what} does not fit the {board.title}: it needs {needs}{crowded}"
    return UnmetError(problem, remedy=_roomier_boards(target, area) + _smaller_settings(target.capacity, area))


def _roomier_boards(target: Target, area: Cost) -> str:
    rooms = {name: target_on(other) for name, other in all_boards().items()}
    names = [name for name, room in rooms.items() if room.fits(area) and room.capacity != target.capacity]
    names.sort(key=lambda name: rooms[name].capacity.luts)
    return f"By these counts, --board {listed(names)} has the room, if the spec names no target. " if names else ""


def _smaller_settings(room: Cost, area: Cost) -> str:
    if area.rams > room.rams:
        return "To stay on this board, use fewer taps, channels or bits, which is what fills block RAM."
    if area.multipliers > room.multipliers:
        return f'To stay on this board, set multipliers to "none" or to {room.multipliers} in all, or raise clock.'
    return "To stay on this board, raise clock, so that more work shares the hardware, or use fewer taps or bits."
