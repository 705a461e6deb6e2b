"""A spec and a board become a whole design: the core, its wrapper, its clock and its pins. No tool is run."""

from dataclasses import dataclass

from hdlgen.board import DEFAULT_BAUD
from hdlgen.board.audio_plan import AudioOutput, plan_audio
from hdlgen.board.chips import Chip, chip_of
from hdlgen.board.clocking import Clocking, clocking_for, reachable, rounded
from hdlgen.board.fitting import spec_on, target_on, too_large
from hdlgen.board.gateware.audio import AudioWrapper
from hdlgen.board.gateware.serial import SerialWrapper
from hdlgen.board.gateware.top import Top, Wrapper
from hdlgen.board.gateware.uart import FEWEST_CLOCKS_PER_BIT
from hdlgen.board.pads import Pad, find_pads
from hdlgen.core import Core, generate
from hdlgen.errors import InputError, located
from hdlgen.findings import Finding
from hdlgen.rtl.emit import emit
from hdlgen.spec import Spec
from hdlgen.spec.boards import Board
from hdlgen.synth.verdicts import HOPELESS_TIMES, times_the_logic


@dataclass(frozen=True)
class BoardDesign:
    """`verilog` is the module `top`, which needs the core's own file beside it."""

    board: Board
    chip: Chip
    clocking: Clocking
    core: Core
    top: str
    verilog: str
    pads: dict[str, Pad]
    findings: list[Finding]
    sample_rate: float | None


def design_for(spec: Spec, board: Board, *, audio: AudioOutput | None = None, baud: int = DEFAULT_BAUD) -> BoardDesign:
    """With the serial link, unless `audio` names an output."""
    chip, pads = chip_of(board), find_pads(board, ["clock"] if audio else ["clock", "rx", "tx"])
    wrapper: Wrapper
    with located(source=spec.source):
        spec = spec_on(spec, board)
        clocking = clocking_for(board, chip, spec.clock or board.clock)
        if not audio:
            _check_baud(baud, clocking.hz)
        core = generate(spec)
        if times_the_logic(target_on(board), core.cost) > HOPELESS_TIMES:
            raise too_large(board, core.cost, "by its estimate, the core")
        if audio:
            plan = plan_audio(core, audio, clocking.hz, [each.hz for each in reachable(board, chip)])
            core = _keeping_up(core, plan.input_period)
            pads = find_pads(board, ["clock", *plan.pins])
            wrapper, findings = AudioWrapper(core, plan), plan.findings(core, clocking.hz)
        else:
            wrapper, findings = SerialWrapper(core, clocking.hz / baud), [Finding("serial link", f"{baud:,} baud")]
    source = "the PLL" if clocking.pll else "the oscillator"
    findings = [
        Finding("board", f"{board.title}, {board.part}"),
        Finding("true clock", f"{rounded(clocking.hz)}, from {source}", rounded(spec.clock or board.clock)),
        *findings,
        Finding("pins", ", ".join(f"{signal} {pad.site}" for signal, pad in pads.items())),
    ]
    top, name = Top(wrapper, chip, clocking, pads["clock"].site), f"{core.name}_board"
    header = [f"{name}: made by hdlgen. It needs {core.name}.v.", "", *(f"{f.label}: {f.achieved}" for f in findings)]
    verilog = emit(top, name, top.ports, "\n".join(header))
    sample_rate = clocking.hz / plan.input_period if audio else None
    return BoardDesign(board, chip, clocking, core, name, verilog, pads, findings, sample_rate)


def _check_baud(baud: int, clock: float) -> None:
    if baud * FEWEST_CLOCKS_PER_BIT > clock:
        remedy = f"Give --baud {int(clock / FEWEST_CLOCKS_PER_BIT)} or less, here and to `hdlgen run`."
        raise InputError(f"{baud:,} is too fast for a clock of {rounded(clock)}", key="--baud", remedy=remedy)


def _keeping_up(core: Core, period: int) -> Core:
    """Where samples will come a little sooner than the spec says, the core is planned for the clocks that it gets."""
    if period * core.sample_rate >= core.clock:
        return core
    return generate(core.spec.model_copy(update={"clock": period * core.sample_rate}))
