"""From a stage's keys to its mask."""

from hdlgen.design.mask import Band, Mask
from hdlgen.errors import InputError
from hdlgen.spec.masks import MaskKeys
from hdlgen.spec.table import StageKeys
from hdlgen.spec.units import format_frequency


def check_edges(keys: StageKeys, rate: float) -> None:
    """Refuse any edge past the Nyquist frequency of `rate`. Only a band may end on it."""
    for key, hz in keys.frequencies().items():
        if abs(hz) > rate / 2 * (1 + 1e-12) or (abs(hz) >= rate / 2 and not key.endswith(".to")):
            raise InputError(
                f"{format_frequency(hz)} is not below the Nyquist frequency here, {format_frequency(rate / 2)}",
                key=key,
                remedy="Lower it, or check the units here and in `sample_rate`: a bare number is in Hz.",
            )


def mask_of(keys: MaskKeys, rate: float) -> Mask | None:
    """The mask on a filter that runs at `rate`."""
    check_edges(keys, rate)
    if not keys.has_mask:
        return None
    asked = keys.mask_bands(rate / 2)
    reference = max(band.gain for band in asked)
    bands = []
    for band in asked:
        low, high = (min(2 * edge / rate, 1.0) for edge in (band.low, band.high))
        if band.ripple_db is not None:
            bands.append(Band.passing(low, high, band.ripple_db, band.gain))
        elif band.attenuation_db is not None:
            bands.append(Band.stopping(low, high, band.attenuation_db, reference))
        else:
            bands.append(Band(low, high, band.gain, band.deviation or 0.0))
    return Mask(tuple(bands), nyquist_hz=rate / 2)
