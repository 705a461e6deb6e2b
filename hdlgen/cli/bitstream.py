"""`hdlgen bitstream`: a spec on a board."""

import logging
import shlex
from pathlib import Path

import hdlgen
from hdlgen.board import DEFAULT_BAUD
from hdlgen.board.audio_plan import AudioOutput
from hdlgen.board.bitstream import build_bitstream
from hdlgen.board.design import design_for
from hdlgen.board.tools import check_loader, program
from hdlgen.cli.progress import showing_progress
from hdlgen.cli.streams import print_json, printable
from hdlgen.cli.tables import print_findings, print_verdict
from hdlgen.errors import located
from hdlgen.export.folder import check_writable, reserved
from hdlgen.spec.boards import find_board

_log = logging.getLogger(__name__)


def build_and_tell(
    path: Path, board_name: str, output: Path | None, audio: AudioOutput | None, baud: int, load: bool, as_json: bool
) -> None:
    spec, board = hdlgen.load(path), find_board(board_name)
    folder = output or Path("build") / spec.name
    check_writable(folder)
    if load:
        check_loader(board)
    notes: list[str] = []
    with showing_progress(notes), reserved(folder):
        with located(source=spec.source):
            design = design_for(spec, board, audio=audio, baud=baud)
            built = build_bitstream(design, folder)
        if load:
            _log.info("Programming the %s", board.title)
            program(board, built.path)
    notes += design.core.notes
    if as_json:
        rates = {"clock": design.clocking.hz, "sample_rate": design.sample_rate, "baud": None if audio else baud}
        result = {"name": spec.name, "board": board_name, "programmed": load, "notes": notes}
        print_json({"ok": True, **result, **rates, **built.as_dict()})
        return
    print_findings(spec.name, built.findings, notes)
    print_verdict(True, f"{built.path}, {'programmed' if load else 'which --program would load'}")
    if not audio:
        rate = f" --baud {baud}" * (baud != DEFAULT_BAUD)
        print(printable(f"Then: hdlgen run {shlex.quote(str(path))} IN OUT --port DEVICE{rate}"))
