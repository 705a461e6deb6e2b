"""`kind = "mix"`: a shift in frequency."""

from hdlgen.errors import InputError
from hdlgen.spec.radio import MixKeys
from hdlgen.spec.units import hertz
from hdlgen.stages.base import Designed, Kind, Place
from hdlgen.stages.radio.mixer import Shift, mixer, turns_of


def design(keys: MixKeys, place: Place) -> Designed:
    hz = keys.frequency or 0.0
    frequency = turns_of(hz, place)
    if 2 * abs(frequency) > 1:
        alias = hertz(float(frequency - round(frequency)) * place.rate)
        problem = f"{hertz(hz)} is past the Nyquist frequency here, {hertz(place.rate / 2)}"
        remedy = f"Check the units here and in `sample_rate`; if its alias is meant, write {alias}."
        raise InputError(problem, key="frequency", remedy=remedy)
    shift = Shift(frequency, complex_output=keys.output == "complex", tunable=keys.tunable)
    return Designed((mixer(keys, place, shift),))


KIND = Kind(design)
