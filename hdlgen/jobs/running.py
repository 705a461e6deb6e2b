"""A recording, from its file through the model, the Verilog or a board."""

from contextlib import closing
from dataclasses import dataclass, replace
from functools import partial
from pathlib import Path

import hdlgen
from hdlgen.errors import InputError, located
from hdlgen.files.recordings import Recording, RecordingFile
from hdlgen.findings import Finding
from hdlgen.playback import Playback, play_file


@dataclass(frozen=True)
class Port:
    device: str
    baud: int
    timeout: float


def run_recording(
    path: Path, source: RecordingFile, destination: RecordingFile, rtl: bool, port: Port | None
) -> tuple[hdlgen.Spec, Playback]:
    spec = hdlgen.load(path)
    with located(source=spec.source):
        recording = source.read()
        _refuse_overwriting(destination, (path, *recording.files))
        if port:
            return spec, _on_board(spec, recording, source, destination, port)
        return spec, _on_computer(spec, recording, source, destination, rtl)


def _refuse_overwriting(destination: RecordingFile, inputs: tuple[Path, ...]) -> None:
    for path in destination.paths:
        if path.exists() and any(path.samefile(given) for given in inputs):
            raise InputError("it is an input too", source=str(path), remedy="Give the output a name of its own.")


def _on_computer(
    spec: hdlgen.Spec, recording: Recording, source: RecordingFile, destination: RecordingFile, rtl: bool
) -> Playback:
    core = hdlgen.generate(spec)
    if not rtl:
        return play_file(core, recording, source, destination)
    from hdlgen.verify.streaming import simulate_stream

    return play_file(core, recording, source, destination, partial(simulate_stream, core))


def _on_board(
    spec: hdlgen.Spec, recording: Recording, source: RecordingFile, destination: RecordingFile, port: Port
) -> Playback:
    from hdlgen.board.link.host import core_on_board, stream_through
    from hdlgen.board.link.line import Line

    with closing(Line(port.device, port.baud, port.timeout)) as line:
        core = core_on_board(spec, line)
        playback = play_file(core, recording, source, destination, partial(stream_through, core, line))
    link = Finding("serial link", f"{port.baud:,} baud; {line.repeats:,} requests had to be repeated")
    return replace(playback, findings=[*playback.findings, link])
