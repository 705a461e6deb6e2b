"""Pushes a recording of any length through a core's Verilog, in one simulation from one reset."""

import logging
import tempfile
from collections.abc import Generator, Iterable, Iterator
from contextlib import closing
from pathlib import Path
from typing import TYPE_CHECKING

import numpy as np

from hdlgen.chunks import in_blocks
from hdlgen.errors import ToolError
from hdlgen.fixed.samples import Integers, Samples
from hdlgen.verify.bench import interface, run, scenario, tool_errors
from hdlgen.verify.piping import exchange
from hdlgen.verify.script import Script
from hdlgen.verify.simulation import HardwareError, quicker_simulator
from hdlgen.verify.words import data_words, output_samples, to_bytes

if TYPE_CHECKING:
    from hdlgen.core import Core

Source = scenario.Source
# The driver counts in 32 bits.
_COUNTS = 1 << 32
_log = logging.getLogger(__name__)


def simulate_stream(
    core: "Core", chunks: Iterable[Integers], samples: int, simulator: str | None = None
) -> Generator[Samples, None, None]:
    """What the Verilog gives for `samples` codes, which are whole blocks. Closing it stops the simulator."""
    ports = interface.Interface.of(core.manifest())
    owed = core.owed(samples) // core.output.lanes
    clocks = round(samples // core.input.lanes * ports.clocks_per_input)
    _log.info("Simulating the Verilog: about %s clocks", f"{clocks:,}")
    opening = Script(core, ports).scenario("recording")
    script = _script(core, ports, bytes.fromhex(opening.script), chunks, owed)
    try:
        with tempfile.TemporaryDirectory(prefix="hdlgen-") as folder:
            work = Path(folder)
            command = _built(core, ports, work, simulator, clocks)
            opening.write_commands(work, 0)
            with closing(exchange(command, script, work / "0.script", work / "0.words")) as log:
                yield from _checked(core, ports, log, owed)
    except OSError as error:
        remedy = f"Check the free space and the permissions in {tempfile.gettempdir()}."
        raise ToolError(f"the simulation could not go on: {error.strerror}", remedy=remedy) from None


def _built(core: "Core", ports: interface.Interface, work: Path, simulator: str | None, clocks: int) -> list[str]:
    verilog, source = core.verilog(), work / "core.v"
    source.write_text(verilog, encoding="utf-8")
    with tool_errors():
        design = run.gather(ports, [source], (), work, False)
        if run.choose_simulator(simulator or quicker_simulator(verilog, clocks)) == "icarus":
            return [*run.icarus.build(design, False), "+scenarios=1"]
        return [*run.verilator.build(design, clocks), "+scenarios=1"]


def _script(
    core: "Core", ports: interface.Interface, opening: bytes, chunks: Iterable[Integers], owed: int
) -> Iterator[bytes]:
    def command(operation: int, count: int) -> bytes:
        return bytes([operation]) + count.to_bytes(4) + bytes(ports.value_bytes)

    yield opening + command(Source.RESET, _COUNTS - 1)
    sent = 0
    for values in in_blocks(chunks, core.input.lanes):
        data = data_words(values, core.input)
        operations = np.where(_ends_frame(sent, len(data), ports.input_frame), Source.SEND_LAST, Source.SEND)
        no_gaps = np.zeros((len(data), 4 + ports.value_bytes - data.shape[1]), np.uint8)
        yield np.hstack([to_bytes(operations, 1), no_gaps, data]).tobytes()
        sent += len(data)
    yield command(Source.DRAIN, owed % _COUNTS) + command(Source.LISTEN, ports.settling_clocks)


def _checked(core: "Core", ports: interface.Interface, log: Iterable[bytes], owed: int) -> Iterator[Samples]:
    """The numbers may be any; all else must be right."""

    def fault(problem: str) -> HardwareError:
        return HardwareError(problem, source=ports.verilog, remedy="Run `hdlgen verify` for the full picture.")

    digits, span, came = 2 * ports.word_bytes, core.output.range, 0
    for text in in_blocks((np.frombuffer(data.translate(None, b"\r\n"), np.uint8) for data in log), digits):
        words = text[: len(text) // digits * digits].reshape(-1, digits)
        among = f"among output words {came:,} to {came + len(words):,}"
        try:
            samples = output_samples([words.tobytes().decode()], core.output, ports)
        except ValueError:
            raise fault(f"a bit is unknown (X), {among}") from None
        if came + len(words) > owed:
            raise fault(f"extra output: {owed:,} words were owed, and more came")
        if np.any((samples.values < span.low) | (samples.values > span.high)):
            raise fault(f"a sample has wrong padding bits, {among}")
        lasts = words[:, 2 * ports.user_bytes + 1] == ord("1")
        if np.any(wrong := lasts != _ends_frame(came, len(words), ports.output_frame)):
            raise fault(f"m_axis_tlast is wrong on word {came + int(wrong.argmax()):,}")
        came += len(words)
        yield samples
    if came < owed:
        raise fault(f"missing output: the core stopped after {came:,} of {owed:,} words")


def _ends_frame(first: int, count: int, frame: int) -> Integers:
    return np.arange(first + 1, first + count + 1) % frame == 0 if frame else np.zeros(count, bool)
