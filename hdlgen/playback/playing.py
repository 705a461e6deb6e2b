"""One file in, one file out, with a few chunks in memory at a time."""

import logging
import math
from collections.abc import Callable, Generator, Iterable, Iterator
from contextlib import ExitStack, closing
from dataclasses import asdict, dataclass
from typing import Any

from hdlgen.chunks import Progress
from hdlgen.core import Core
from hdlgen.errors import located
from hdlgen.files.recordings import Capture, Losses, Recording, RecordingFile
from hdlgen.findings import Finding
from hdlgen.fixed.formats import Format
from hdlgen.fixed.samples import Integers, Samples
from hdlgen.playback.comparing import Comparison
from hdlgen.playback.scaling import InputCodes, count_samples, output_numbers, output_unit
from hdlgen.spec.units import format_frequency

_log = logging.getLogger(__name__)
_UNITS = {
    "codes": "integer codes",
    "values": "real values",
    "full_scale": "fractions of full scale",
    "bits": "PDM bits",
}

# Given the input's codes in chunks, and how many samples they hold, what some hardware makes of them from reset.
Hardware = Callable[[Iterable[Integers], int], Generator[Samples, None, None]]


@dataclass(frozen=True)
class Playback:
    """Counts are of samples, all channels together. `differences` is None where only the model ran."""

    samples_in: int
    samples_out: int
    clipped: int
    clipped_in_file: int
    at_limits: int
    padding: int
    differences: int | None
    findings: list[Finding]

    @property
    def ok(self) -> bool:
        return not self.differences

    def as_dict(self) -> dict[str, Any]:
        return {"ok": self.ok, **asdict(self)}


def play_file(
    core: Core,
    recording: Recording,
    source: RecordingFile,
    destination: RecordingFile,
    hardware: Hardware | None = None,
) -> Playback:
    """Write what the model makes of `recording`, which came from `source`; or what `hardware` does, compared."""
    with located(source=str(destination.path)):
        unit = output_unit(core, recording.unit, destination.format)
    codes = InputCodes(core, recording, str(source.path))
    _warn_of_input(core, recording, source, codes)
    total, rate = codes.samples + codes.padding, (recording.rate or core.sample_rate) * core.up / core.down
    owed, tally, comparison = core.owed(total), _Tally(core.output), Comparison() if hardware else None
    with ExitStack() as stack:
        results = core.stream(codes)
        if hardware and comparison:
            # The hardware reads the file for itself, so that no input waits in memory for the slower of the two.
            given = hardware(InputCodes(core, recording, str(source.path)), total)
            results = comparison.passing(stack.enter_context(closing(given)), results)
        progress = Progress(f"Running {total:,} samples through the {'core' if hardware else 'model'}", owed)
        numbers = output_numbers(core, tally.passing(results, progress), unit)
        shape = (owed // core.channels, core.channels, core.output.complex)
        losses = destination.write(Recording(lambda: numbers, unit, *shape, rate, _captures(core, recording, shape[0])))
    _warn_of_output(core, destination, rate, codes.clipped, losses)
    lost = f"; {losses.clipped:,} clipped and {losses.rounded:,} rounded to fit" if losses != Losses() else ""
    findings = [
        Finding("read", f"{codes.samples:,} samples, as {_UNITS[recording.unit]}; {codes.clipped:,} clipped"),
        *([Finding("padded", f"{codes.padding:,} samples of silence, to fill a block")] if codes.padding else []),
        Finding("written", f"{tally.samples:,} samples at {rate:,.9g} Hz, as {_UNITS[unit]}{lost}"),
        Finding("at the output's limits", f"{tally.at_limits:,} samples"),
        *([comparison.finding()] if comparison else []),
    ]
    counts = (codes.samples, tally.samples, codes.clipped, losses.clipped, tally.at_limits, codes.padding)
    return Playback(*counts, comparison.differences if comparison else None, findings)


class _Tally:
    def __init__(self, port: Format) -> None:
        self._port = port
        self.samples = self.at_limits = 0

    def passing(self, results: Iterable[Samples], progress: Progress) -> Iterator[Integers]:
        port, span = self._port, self._port.range
        for result in results:
            codes = result.values
            self.samples += len(codes)
            # Saturation leaves a sample at a limit. One bit is always there, and an unsigned zero is mere silence.
            if port.bits > 1 and (codes.min(initial=0) == span.low or codes.max(initial=0) == span.high):
                self.at_limits += count_samples((codes == span.high) | ((codes == span.low) & port.decoded.signed))
            progress.advance(len(codes))
            yield codes


def _captures(core: Core, recording: Recording, length: int) -> tuple[Capture, ...]:
    """At the output's rate. A mixer that moves the spectrum up puts a lower frequency at 0 Hz."""
    shift = (
        sum(stage.design.shift_hz for stage in core.stages) * (recording.rate or core.sample_rate) / core.sample_rate
    )
    by_start = {-(-capture.start * core.up // core.down): capture for capture in recording.captures}
    return tuple(
        Capture(start, None if capture.frequency is None else capture.frequency - shift, capture.time)
        for start, capture in by_start.items()
        if start < length
    )


def _warn_of_input(core: Core, recording: Recording, source: RecordingFile, codes: InputCodes) -> None:
    if codes.lacks_q:
        _log.warning("%s holds real samples and the core takes complex ones, so Q is given as silence.", source.path)
    rate = recording.rate or core.sample_rate
    as_near_as_can_be = source.format.whole_hertz and abs(rate - core.sample_rate) < 1
    if not as_near_as_can_be and not math.isclose(rate, core.sample_rate, rel_tol=1e-9):
        rates = map(format_frequency, (rate, core.sample_rate))
        message = "%s is at %s and the spec at %s. It is not resampled, so every band edge moves by a factor of %.4g."
        _log.warning(message, source.path, *rates, rate / core.sample_rate)


def _warn_of_output(core: Core, destination: RecordingFile, rate: float, clipped: int, losses: Losses) -> None:
    if clipped:
        _log.warning("%s of the samples lay outside the input's range (%s), and were clipped.", clipped, core.input)
    if losses.clipped:
        message = "%s of the samples are past the full scale of %s, and were clipped. A type of floats would hold them."
        _log.warning(message, losses.clipped, destination.path)
    if destination.format.whole_hertz and rate != round(rate):
        _log.warning("A WAV file's rate is a whole number of hertz, so it is not quite the true %.9g Hz.", rate)
