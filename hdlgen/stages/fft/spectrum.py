"""An FFT as a stage."""

from collections.abc import Iterable, Iterator, Sequence
from functools import cached_property, partial
from math import ceil

import numpy as np
from numpy.typing import NDArray

from hdlgen.errors import InputError
from hdlgen.findings import Finding, Trial
from hdlgen.fixed.fft.spectrum import Spectrum, SpectrumRequest, quantise_spectrum
from hdlgen.fixed.fft.weights import bit_reversal
from hdlgen.fixed.samples import Change, Integers, Samples
from hdlgen.model.fft import bit_reversed, in_frames, spectra
from hdlgen.plan.fft.spectrum import plan_spectrum
from hdlgen.spec.fft import FftKeys
from hdlgen.stages.base import Complex, Design, Hertz, Setting, Stage
from hdlgen.stages.common.findings import headroom
from hdlgen.stages.fft.accuracy import Reference, accuracy_trial
from hdlgen.stages.fft.hardware import Framing, Options, check_precision, choose_hardware

_KEYS_IN_MANIFEST = ("size", "inverse", "one_sided", "order", "input_order", "window", "scaling")
_STREAMING_ONE_SIDED = (
    "A streaming one-sided FFT is seldom smaller than one that gives every bin. The saving comes in place, "
    "which needs several clocks for each sample."
)


class FftDesign(Design):
    kind = "fft"
    complex_output = True
    linear = False

    def __init__(self, keys: FftKeys) -> None:
        self.keys, self.down = keys, 1 + keys.one_sided
        self.frame = self.memory = keys.size
        self.can_be_exact = keys.size == 4 and keys.window is None and keys.scaling == "fixed"
        self.orders = keys.input_order == "bit_reversed", keys.order == "bit_reversed"
        ranks = keys.size.bit_length() - 1
        # A corner of the input's square can be turned onto an axis, hence one bit more than N needs. Under an
        # exponent, the finest step is that of the noise which the input's own rounding puts in each bin.
        self.growth = (ranks // 2 if keys.scaling == "block" else ranks + 1) - ranks * keys.inverse

    @cached_property
    def window(self) -> NDArray[np.float64] | None:
        name = self.keys.window
        if name in (None, "rectangular"):
            return None
        from scipy.signal import get_window

        return np.asarray(get_window((name, self.keys.beta) if name == "kaiser" else name, self.keys.size))

    def response(self, hz: Hertz) -> Complex:
        return np.full(np.shape(hz), self.keys.size ** (-0.5 if self.keys.inverse else 0.5), complex)

    def realise(self, setting: Setting) -> Stage:
        keys, spectrum = self.keys, self._quantise(setting)
        narrowing, exponent = spectrum.narrowing, spectrum.exponent
        user_bits = exponent.bits if exponent else int(narrowing.flagged)
        framing = Framing(keys.size, keys.size, keys.size // self.down, 2 * narrowing.output.bits + user_bits)
        plan = partial(plan_spectrum, spectrum, setting.input.parts, self.orders)
        hardware = choose_hardware(setting, Options(keys.architecture, keys.multipliers), framing, plan)

        def stream(chunks: Iterable[Integers], _changes: Sequence[Change]) -> Iterator[Samples]:
            for frames in in_frames(chunks, keys.size, setting.budget.channels):
                natural = bit_reversed(frames) if self.orders[0] else frames
                yield spectra(natural, spectrum, reversed_output=self.orders[1])

        def trials() -> list[Trial]:
            reference = Reference("numpy.fft", keys.size, self.exact, reversed_input=self.orders[0], promised=True)
            return [accuracy_trial(reference, setting, narrowing, exponents=exponent is not None)]

        worst = exponent.at(exponent.most) if exponent else narrowing
        return Stage(
            design=self,
            output=narrowing.output,
            range=narrowing.range,
            blocks=(hardware.block,),
            stream=stream,
            manifest=hardware.manifest() | self._manifest(spectrum),
            findings=(*self._findings(spectrum), Finding("hardware", hardware.description), *headroom(worst)),
            notes=(_STREAMING_ONE_SIDED,) * (keys.one_sided and hardware.architecture == "streaming"),
            user_bits=user_bits,
            trials=trials,
            narrowing=worst,
            alternatives=hardware.alternatives,
        )

    def _quantise(self, setting: Setting) -> Spectrum:
        keys, wanted = self.keys, setting.wanted
        block = keys.scaling == "block"
        if block and not setting.last:
            problem = "the exponent leaves on m_axis_tuser, so no stage can follow"
            raise InputError(problem, key="scaling", remedy="Remove it, or end the core with this stage.")
        if block and (wanted.flagged or not wanted.signed):
            remedy = "Remove ports.saturation_flag." if wanted.flagged else "Remove output.signed."
            raise InputError("its output is signed, and m_axis_tuser is the exponent's", key="scaling", remedy=remedy)
        request = SpectrumRequest(
            keys.size, keys.inverse, setting.input, wanted, self.window, block, keys.guard_bits, keys.one_sided
        )
        if not self.can_be_exact:
            check_precision(request.precision)
        return quantise_spectrum(request)

    def exact(self, frames: Complex) -> Complex:
        """For frames in natural order."""
        tapered = frames if self.window is None else frames * self.window
        if self.keys.one_sided:
            bins = np.fft.rfft(tapered.real)
            bins[..., 0] += 1j * bins[..., -1]
            return bins[..., :-1]
        bins = np.fft.ifft(tapered) if self.keys.inverse else np.fft.fft(tapered)
        return bins[..., bit_reversal(self.keys.size)] if self.orders[1] else bins

    def _manifest(self, spectrum: Spectrum) -> dict[str, object]:
        keys, transform = self.keys, spectrum.transform
        return {
            **{name: getattr(keys, name) for name in _KEYS_IN_MANIFEST},
            "twiddle_frac": transform.twiddle_frac,
            "inner_bits": [each.narrowing.output.bits for each in transform.rotations],
            **({"most_exponent": spectrum.exponent.most} if spectrum.exponent else {}),
        }

    def _findings(self, spectrum: Spectrum) -> list[Finding]:
        keys, transform = self.keys, spectrum.transform
        orders = (order.replace("_", "-") for order in (keys.input_order, keys.order))
        traits = [
            f"{keys.size:,} points",
            "inverse" if keys.inverse else "forward",
            " order in, ".join(orders) + " out",
        ]
        findings = [Finding("transform", ", ".join(traits + [f"{keys.window} window"] * bool(keys.window)))]
        if keys.one_sided:
            half = keys.size // 2
            findings.append(Finding("bins", f"0 to {half - 1}; bin {half} is the imaginary part of bin 0"))
        if transform.rotations:
            widths = ", ".join(str(each.narrowing.output.bits) for each in transform.rotations)
            findings.append(Finding("inner words", f"{widths} bits; twiddles with frac {transform.twiddle_frac}"))
        if spectrum.exponent:
            meaning = f"0 to {spectrum.exponent.most}, on m_axis_tuser; a bin is its number times 2^exponent"
            return [*findings, Finding("exponent", meaning)]
        bound = ceil(spectrum.error_bound * 100) / 100
        return [*findings, Finding("error bound", f"no input can put a bin more than {bound:g} last bits out")]
