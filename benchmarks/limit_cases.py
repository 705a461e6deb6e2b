"""Specs at each stated limit, and specs inside every limit that ask for the absurd."""

import random
from collections.abc import Callable
from dataclasses import dataclass
from typing import Any

from hdlgen import limits
from hdlgen.design.refusals import DEEPEST_DB

Files = dict[str, str]


def spec(stage: str, top: str = "", clock: str = "48 MHz", rate: str = "48 kHz", stages: int = 1) -> Files:
    """Keys are parted by semicolons, and the stage starts with its kind."""
    kind, _, keys = stage.partition(";")
    text = f'sample_rate = "{rate}"; clock = "{clock}"; target = "ecp5"; {top}'
    text += f'; [[stage]]; kind = "{kind}"; {keys}' * stages
    return {"limit.toml": "".join(f"{line.strip()}\n" for line in text.split(";"))}


def taps(count: int, bits: int = 16, seed: int = 0) -> list[int]:
    """Lopsided, so that no two share a product."""
    draw = random.Random(seed)
    return [draw.randrange(1, 1 << bits - 1) * draw.choice((-1, 1)) for _ in range(count)]


def mask(passband: float = 3400, stopband: float = 4600, attenuation: float = 70, ripple: float = 0.1) -> str:
    return f"passband = {passband}; stopband = {stopband}; ripple_db = {ripple}; attenuation_db = {attenuation}"


def _padded(files: Files, name: str, size: int) -> Files:
    lines, rest = divmod(size - len(files[name]), 64)
    return files | {name: files[name] + ("#" * 63 + "\n") * lines + "\n" * rest}


def _tap_file(size: int) -> Files:
    width = size // limits.MAX_TAPS - 1
    text = "".join(f"{tap / 1e7:+.{width - 3}f}\n" for tap in taps(limits.MAX_TAPS))
    return spec('fir; taps = "taps.txt"', **_SLOW) | {"taps.txt": text.ljust(size, "\n")}


@dataclass(frozen=True)
class Limit:
    """`files` makes the spec for a value. `step` leads to the next value that could be legal."""

    title: str
    most: int
    files: Callable[[int], Files]
    step: int = 1


def _key(title: str, most: int, stage: str, top: str = "", step: int = 1, **rates: Any) -> Limit:
    return Limit(title, most, lambda n: spec(stage.replace("N", str(n)), top.replace("N", str(n)), **rates), step)


_SHORT = "fir; taps = [3, -9, 27, 5]"
FAST: dict[str, Any] = {"rate": "48 MHz", "clock": "48 MHz"}
_SLOW: dict[str, Any] = {"rate": "500 Hz"}

LIMITS = {
    "taps": Limit("Taps given, folded", limits.MAX_TAPS, lambda n: spec(f"fir; taps = {taps(n)}", **_SLOW)),
    "window": _key("Taps from a window", limits.MAX_DESIGNED_TAPS, "fir; length = N; cutoff = 100", **_SLOW),
    "designed": _key("Taps designed", limits.MAX_DESIGNED_TAPS, f"fir; length = N; {mask(100, 100.1)}", **_SLOW),
    # A tap that is a power of two takes no product, so the step leaves room for some.
    "products": Limit(
        "Products on each clock", limits.MAX_PARALLEL_PRODUCTS, lambda n: spec(f"fir; taps = {taps(n)}", **FAST), 8
    ),
    "bits": _key("Sample bits", limits.MAX_SAMPLE_BITS, f"fir; {mask()}", "input.bits = N; output.bits = N"),
    "coefficient_bits": _key("Coefficient bits", limits.MAX_COEFFICIENT_BITS, f"fir; {mask()}; coefficient_bits = N"),
    "frac": _key("Fractional bits", 256, _SHORT, "input.frac = N"),
    "channels": _key("Channels", limits.MAX_CHANNELS, f"fir; {mask()}", "channels = N"),
    "lanes": _key("Lanes", limits.MAX_LANES, f"fir; {mask()}", "lanes = N", clock="3 kHz"),
    "stages": Limit("Stages", limits.MAX_STAGES, lambda n: spec(_SHORT, stages=n)),
    "tap_sets": Limit(
        "Tap sets", limits.MAX_TAP_SETS, lambda n: spec(f"fir; tap_sets = {[taps(63, seed=k) for k in range(n)]}")
    ),
    "spec_bytes": Limit("A spec file, bytes", limits.MAX_SPEC_BYTES, lambda n: _padded(spec(_SHORT), "limit.toml", n)),
    "tap_bytes": Limit("A tap file, bytes", limits.MAX_COEFFICIENT_FILE_BYTES, _tap_file),
    "bands": Limit("Bands in a mask", 256, lambda n: spec(f"fir; bands = [{_comb(n)}]")),
    "attenuation": _key("Attenuation, dB", DEEPEST_DB, f"fir; {mask().replace('70', 'N')}"),
    "nyquist": _key(
        "`nyquist`", limits.MAX_DESIGNED_TAPS, "fir; nyquist = N; length = 16383; cutoff = 0.0152587890625", **_SLOW
    ),
    "decimate": _key("`decimate`'s factor", 65_536, f"decimate; factor = N; {mask(250, 450)}", **FAST),
    "interpolate": _key("`interpolate`'s factor", 65_536, f"interpolate; factor = N; {mask(200, 300)}", **_SLOW),
    "resample": _key("`resample`'s `up`", 65_536, "resample; up = N; down = 65535"),
    "cic": _key("A CIC's factor", 65_536, "cic; decimate = N; order = 5", **FAST),
    "cic_order": _key("A CIC's order", 12, "cic; decimate = 64; order = N", **FAST),
    "cic_delay": _key("A CIC's delay", 256, "cic; decimate = 64; order = 5; delay = N", **FAST),
    "poles": _key("IIR poles", 64, "iir; order = N; cutoff = 4000"),
    "analytic": _key("Taps of `dta`", limits.MAX_TAPS, 'analytic; method = "dta"; length = N', **_SLOW),
    "daubechies": _key("Taps of `daubechies`", 76, 'analytic; method = "daubechies"; length = N', step=2),
    "rejection": _key("Image rejection, dB", 200, "analytic; passband = 2000; image_rejection_db = N"),
    "spurs": _key("An oscillator's spurs, dB", 150, "mix; frequency = 1234.5; spur_db = N", "input.bits = 32"),
    "frequency_bits": _key("`frequency_bits`", 64, "mix; frequency = 1234.5; frequency_bits = N"),
    "fft": _key("FFT points", 65_536, "fft; size = N", "input.complex = true", step=65_536, **FAST),
    "period": _key("`sample_hold`'s period", 1 << 24, "sample_hold; period = N"),
    "quantizer": _key("`quantizer`'s bits", 48, "quantizer; bits = N", "input.bits = 64"),
    "repeat": _key("Channels of a CIC by 65,536", 128, "cic; decimate = 65536; order = 3", "channels = N"),
    "dac": _key("`dac`'s factor", 65_536, "dac; factor = N; sigma_delta = 2", **_SLOW),
}  # fmt: skip


def _comb(bands: int) -> str:
    width, levels = 24_000 / bands, ("gain = 1, ripple_db = 1", "gain = 0, attenuation_db = 30")
    return ", ".join(f"{{from = {k * width}, to = {(k + 0.5) * width}, {levels[k % 2]}}}" for k in range(bands))


_WIDE = "input.bits = 64; output.bits = 64"
CORNERS = {
    "idle_clock": spec(f"fir; {mask(0.1, 0.2)}", rate="1 Hz", clock="1 GHz"),
    "idle_iir": spec(f"iir; {mask(0.1, 0.2)}", rate="1 Hz", clock="1 GHz"),
    "idle_fft": spec("fft; size = 1024", rate="1 Hz", clock="1 GHz"),
    "idle_decimator": spec(f"decimate; factor = 1000; {mask(0.0003, 0.0005)}", rate="1 Hz", clock="1 GHz"),
    "odd_clock": spec(f"decimate; factor = 6; {mask(3000, 4000)}", rate="48000.001 Hz", clock="1234567.891 Hz"),
    "thin_transition": spec(f"fir; {mask(3400, 3400.001)}"),
    "thin_deep": spec(f"fir; {mask(3400, 3440, 200)}"),
    "thin_passband": spec(f"fir; {mask(0.0001, 100)}"),
    "flat": spec(f"fir; {mask(ripple=1e-9)}"),
    "too_long": spec(f"fir; {mask()}; length = 16384"),
    "too_short": spec(f"fir; {mask(3400, 3420)}; length = 4001"),
    "few_bits": spec(f"fir; {mask(3400, 3440)}; coefficient_bits = 8"),
    "minimum_phase": spec(f'fir; {mask(3400, 3440)}; phase = "minimum"'),
    "least_squares": spec(f'fir; {mask(3400, 3420)}; method = "least_squares"'),
    "frequency_sampling": spec(f'fir; {mask(3400, 3440)}; method = "frequency_sampling"'),
    "fixed_window": spec(f'fir; {mask(attenuation=150)}; method = "hamming"'),
    "wide_adders": spec(f'fir; taps = {taps(512, 48)}; multipliers = "none"', _WIDE, **FAST),
    "taps_by_channels": spec(f"fir; taps = {taps(65_536)}", "channels = 256", rate="10 Hz"),
    "taps_by_sets": spec(f"fir; tap_sets = {[taps(2048, seed=k) for k in range(256)]}", **_SLOW),
    "many_multipliers": spec(f"fir; taps = {taps(65_536)}", rate="1 MHz", clock="32 MHz"),
    "prime_factor": spec(f"decimate; factor = 65521; {mask(250, 450)}", **FAST),
    "no_cic": spec(f"decimate; factor = 55440; cic = false; {mask(250, 450)}", **FAST),
    "deep_decimator": spec(f"decimate; factor = 64; {mask(250, 450, 250)}"),
    "thin_decimator": spec(f"decimate; factor = 64; {mask(374, 375, 120)}"),
    "odd_ratio": spec('resample; output_rate = "48000.0001 Hz"'),
    "huge_ratio": spec('resample; output_rate = "0.001 Hz"'),
    "factors_in_a_row": spec("cic; decimate = 65536; order = 2", stages=3, **FAST),
    "rises_in_a_row": spec("cic; interpolate = 4096; order = 2", rate="1 Hz", stages=2),
    "longest_rise": spec(
        'cic; interpolate = 65536; order = 2; [[stage]]; kind = "cic"; interpolate = 128; order = 1', rate="1 Hz"
    ),
    "long_frames": spec("fft; size = 65536", "channels = 16", **_SLOW),
    "largest_cic": spec("cic; decimate = 65536; order = 12; delay = 256", **FAST),
    "narrow_iir": spec("iir; order = 8; cutoff = 0.001"),
    "thin_iir": spec(f"iir; {mask(3400, 3400.01, 150)}"),
    "ringing_iir": spec('iir; sections = [{type = "notch", frequency = 50, q = 1e6}]'),
    "wide_iir": spec("iir; order = 32; cutoff = 400", f"channels = 256; {_WIDE}"),
    "thin_analytic": spec("analytic; passband = 10; image_rejection_db = 80"),
    "thin_ssb": spec("ssb; carrier = 12000; passband = [1, 3000]"),
    "thin_downconvert": spec("downconvert; passband = [1000000, 1000010]", **FAST),
    "wide_envelope": spec("envelope", f"input.complex = true; {_WIDE}"),
    "fft_by_channels": spec("fft; size = 65536", "channels = 256", **_SLOW),
    "fft_in_place": spec('fft; size = 65536; window = "hann"'),
    "ffts_in_a_row": spec("fft; size = 4096", "input.complex = true", stages=8),
    "circular": spec(f"circular; size = 65536; taps = {taps(65_536)}"),
    "long_hold": spec("sample_hold; period = 16777216", "channels = 256"),
}
