"""A filter by spectra as a stage."""

from collections.abc import Iterable, Iterator, Sequence
from functools import partial
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hdlgen.findings import Finding
from hdlgen.fixed.fft.convolution import Convolution, Overlap, quantise_convolution, signal_bits
from hdlgen.fixed.samples import Change, Integers, Samples
from hdlgen.fixed.taps import QuantisedTaps
from hdlgen.model.fft import convolved, in_frames
from hdlgen.plan.fft.convolution import plan_convolution
from hdlgen.stages.base import Complex, Design, Hertz, Setting, Stage
from hdlgen.stages.common.findings import headroom
from hdlgen.stages.fft.accuracy import Reference, accuracy_trial, modelled_error
from hdlgen.stages.fft.hardware import Framing, Hardware, Options, check_precision, choose_hardware


def taps_manifest(taps: QuantisedTaps) -> dict[str, object]:
    imaginary = {"taps_imag": list(taps.taps_imag)} if taps.taps_imag else {}
    return {"taps": list(taps.taps), **imaginary, "frac": taps.frac, "coefficient_bits": taps.bits}


class FrameFilter(Design):
    """Multiplies each frame's spectrum by `spectrum`. `reference_name` says what that is in floating point."""

    linear = False
    can_be_exact = False
    overlap: Overlap = "none"
    reference_name = "circular convolution"

    def __init__(self, kind: str, spectrum: NDArray[Any], complex_output: bool, options: Options) -> None:
        self.kind, self.spectrum, self.complex_output, self.options = kind, spectrum, complex_output, options
        self.frame = self.memory = len(spectrum)

    def response(self, hz: Hertz) -> Complex:
        return np.full(np.shape(hz), np.sqrt(np.mean(np.abs(self.spectrum) ** 2)), complex)

    def exact(self, frames: Complex) -> Complex:
        return np.fft.ifft(np.fft.fft(frames) * self.spectrum)

    def details(self, setting: Setting) -> tuple[dict[str, object], list[Finding]]:
        """What a kind adds to the manifest and to the findings."""
        return {}, []

    def plan(self, setting: Setting, spectrum: NDArray[Any]) -> tuple[Convolution, Hardware]:
        source, wanted = setting.input, setting.wanted
        check_precision(signal_bits(spectrum, source, wanted))
        convolution = quantise_convolution(spectrum, self.overlap, source, wanted, complex_output=self.complex_output)
        output = convolution.narrowing.output
        framing = Framing(len(spectrum), convolution.hop, convolution.hop, output.parts * output.bits + wanted.flagged)
        return convolution, choose_hardware(
            setting, self.options, framing, partial(plan_convolution, convolution, source)
        )

    def realise(self, setting: Setting) -> Stage:
        convolution, hardware = self.plan(setting, self.spectrum)
        narrowing, size = convolution.narrowing, len(self.spectrum)
        reference = Reference(self.reference_name, self.frame, self.exact)
        manifest, findings = self.details(setting)
        error = modelled_error(reference, setting, narrowing, lambda frames: next(convolved([frames], convolution)))

        def stream(chunks: Iterable[Integers], _changes: Sequence[Change]) -> Iterator[Samples]:
            return convolved(in_frames(chunks, self.frame, setting.budget.channels), convolution)

        transforms = Finding("hardware", f"two transforms of {size:,} points; {hardware.description}")
        return Stage(
            design=self,
            output=narrowing.output,
            range=narrowing.range,
            blocks=(hardware.block,),
            stream=stream,
            manifest=hardware.manifest() | {"size": size} | manifest,
            findings=(*findings, transforms, error, *headroom(narrowing)),
            user_bits=int(narrowing.flagged),
            trials=lambda: [accuracy_trial(reference, setting, narrowing)],
            narrowing=narrowing,
            alternatives=hardware.alternatives,
        )
