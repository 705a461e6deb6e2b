"""The arguments of `run`."""

from pathlib import Path
from typing import Annotated

import typer

from hdlgen.board import DEFAULT_BAUD
from hdlgen.cli.options import Baud, Json, SpecPath
from hdlgen.errors import InputError


def run(
    context: typer.Context,
    spec: SpecPath,
    source: Annotated[Path, typer.Argument(metavar="IN", help="A .wav, .npy, .csv, .txt or packed .pdm file.")],
    destination: Annotated[Path, typer.Argument(metavar="OUT", help="Any of the same kinds.")],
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
    from hdlgen.cli.running import Port, run_and_tell

    board = None if port is None else Port(port, baud or DEFAULT_BAUD, timeout or 3)
    return run_and_tell(spec, source, destination, rtl, board, context.obj)
