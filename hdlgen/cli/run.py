"""`hdlgen run`."""

from pathlib import Path
from typing import Annotated

import typer

from hdlgen.board import DEFAULT_BAUD
from hdlgen.cli.options import Baud, Json, SpecPath
from hdlgen.cli.streams import print_json
from hdlgen.errors import InputError


def run(
    context: typer.Context,
    spec: SpecPath,
    source: Annotated[
        Path,
        typer.Argument(
            metavar="IN", help="WAV, SigMF, raw I/Q such as .cu8 or .cf32, .npy, .csv, .txt or packed .pdm."
        ),
    ],
    destination: Annotated[Path, typer.Argument(metavar="OUT", help="Any of the same kinds.")],
    in_format: Annotated[
        str | None, typer.Option(metavar="NAME", help="What IN holds, if its ending does not tell: cs16, wav…")
    ] = None,
    out_format: Annotated[
        str | None, typer.Option(metavar="NAME", help="The same for OUT; for SigMF, the type of its samples.")
    ] = None,
    rtl: Annotated[bool, typer.Option("--rtl", help="Simulate the Verilog, and compare it with the model.")] = False,
    port: Annotated[
        str | None, typer.Option(metavar="DEVICE", help="Use the board on this port, and compare it with the model.")
    ] = None,
    baud: Baud = None,
    timeout: Annotated[
        int | None,
        typer.Option(min=1, max=3600, metavar="SECONDS", help="How long a board may be silent.  [default: 3]"),
    ] = None,
    json: Json = False,
) -> int:
    """Run a recording through the model, the Verilog or a board."""
    if rtl and port is not None:
        raise InputError("--rtl and --port do not go together", remedy="Keep one of the two.")
    if port is None and (baud or timeout):
        raise InputError("--baud and --timeout have no meaning without --port", remedy="Add it, or remove them.")
    from hdlgen.cli.progress import showing_progress
    from hdlgen.cli.tables import print_findings, print_verdict
    from hdlgen.files.recordings import RecordingFile
    from hdlgen.jobs.running import Port, run_recording

    board = None if port is None else Port(port, baud or DEFAULT_BAUD, timeout or 3)
    files = RecordingFile.source(source, in_format), RecordingFile.destination(destination, out_format)
    warnings: list[str] = []
    with showing_progress(warnings):
        loaded, playback = run_recording(spec, *files, rtl, board)
    through = "board" if board else "Verilog" if rtl else "model"
    if context.obj:
        print_json({**playback.as_dict(), "output": str(destination), "through": through.lower(), "notes": warnings})
    else:
        print_findings(loaded.name, playback.findings)
        print_verdict(playback.ok, f"{destination}, from the {through}")
    return 0 if playback.ok else 1
