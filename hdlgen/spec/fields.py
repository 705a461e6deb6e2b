"""The types of keys. Each reads what users write, or says what to write instead."""

import math
import re
from collections.abc import Callable, Sequence
from fractions import Fraction
from typing import Annotated, Any, Literal, TypeVar, cast

from pydantic import PlainValidator

from hdlgen.errors import InputError
from hdlgen.files.numbers import parse_number
from hdlgen.limits import MAX_COEFFICIENT_BITS
from hdlgen.spec.units import DECIBELS_PATTERN, FREQUENCY_PATTERN, parse_decibels, parse_frequency
from hdlgen.wording import closest, listed, offer, quoted

Item = TypeVar("Item")
Reader = TypeVar("Reader", bound=Callable[..., Any])

_HIGHEST_HZ = 1e13
_LOWEST_HZ = 1e-12
_MOST_DECIBELS = 300
_MOST_FRAC = 256
_GAINS = (1e-12, 1e12)

NUMBER_SCHEMA = {"type": "number"}
COMPLEX_SCHEMA = {"anyOf": [NUMBER_SCHEMA, {"type": "string", "pattern": "[0-9.] *[ijIJ] *[)]? *$"}]}
_IN_HZ = {"type": "string", "pattern": FREQUENCY_PATTERN}
_IN_DB = {"type": "string", "pattern": DECIBELS_PATTERN}
_POSITIVE = {"type": "number", "exclusiveMinimum": 0}
_FREQUENCY_SCHEMA = {"anyOf": [_POSITIVE, _IN_HZ]}


def takes(schema: dict[str, Any]) -> Callable[[Reader], Reader]:
    """Says in JSON Schema what a reader accepts, for editors. The reader itself has the last word."""

    def mark(read: Reader) -> Reader:
        vars(read)["json_schema"] = schema
        return read

    return mark


def list_of(item: dict[str, Any], least: int, most: int) -> dict[str, Any]:
    return {"type": "array", "items": item, "minItems": least, "maxItems": most}


def plain(value: Any) -> Any:
    """NumPy's arrays and scalars as Python's own."""
    return value.tolist() if hasattr(value, "tolist") and hasattr(value, "dtype") else value


def is_list(value: Any) -> bool:
    return isinstance(value, Sequence) and not isinstance(value, str | bytes)


def read_each(values: Sequence[Any], read: Callable[[Any], Item]) -> tuple[Item, ...]:
    """Read every item, and name the one at fault, counting from 1."""
    items = []
    for place, value in enumerate(values, 1):
        try:
            items.append(read(value))
        except InputError as error:
            error.key = f"[{place}]{error.key}"
            raise
    return tuple(items)


@takes(NUMBER_SCHEMA)
def read_number(value: Any) -> float:
    value = plain(value)
    if isinstance(value, bool) or not isinstance(value, int | float | Fraction):
        remedy = "Write a number, without quotes." if isinstance(value, str) else "Write one number."
        raise InputError(f"{quoted(value)} is not a number", remedy=remedy)
    if not -1e300 < value < 1e300:
        raise InputError(f"{quoted(value)} is not a usable number", remedy="Write a finite number.")
    return float(value)


def read_complex(value: Any) -> float | complex:
    """TOML has no complex numbers, so one may be text."""
    value = plain(value)
    if isinstance(value, str) and isinstance(number := parse_number(value.replace(" ", "")), complex):
        value = number
    if isinstance(value, complex):
        return complex(read_number(value.real), read_number(value.imag))
    return read_number(value)


@takes({"type": "boolean"})
def read_flag(value: Any) -> bool:
    value = plain(value)
    if not isinstance(value, bool):
        raise InputError(f"{quoted(value)} is not true or false", remedy="Write true or false, without quotes.")
    return value


def whole(least: int, most: int, *words: str) -> PlainValidator:
    """For `Annotated`: an integer in a range, or one of `words`."""
    remedy = f"Write {listed([f'a whole number from {least:,} to {most:,}', *map(quoted, words)])}."

    def read(value: Any) -> int | str:
        value = plain(value)
        if isinstance(value, str):
            if value in words:
                return value
            advice = offer(value, words) if closest(value, words) else remedy
            raise InputError(f"{quoted(value)} is text, not a whole number", remedy=advice)
        integral = isinstance(value, int) or (isinstance(value, float) and value.is_integer())
        if isinstance(value, bool) or not integral:
            raise InputError(f"{quoted(value)} is not a whole number", remedy=remedy)
        if not least <= value <= most:
            raise InputError(f"{quoted(value)} is out of range", remedy=remedy)
        return int(value)

    number = {"type": "integer", "minimum": least, "maximum": most}
    return PlainValidator(takes({"anyOf": [number, {"enum": list(words)}]} if words else number)(read))


def schema_of(validator: PlainValidator) -> dict[str, Any]:
    return dict(vars(validator.func)["json_schema"])


def reader_of(validator: PlainValidator) -> Callable[[Any], Any]:
    """The function behind `whole` or `real`, to read the items of a list with."""
    return cast(Callable[[Any], Any], validator.func)


def real(least: float, most: float, *, above: bool = False) -> PlainValidator:
    """For `Annotated`: a number in a range. With `above`, `least` itself is out."""
    remedy = f"Write a number {f'above {least:g}, up' if above else f'from {least:g}'} to {most:g}."

    def read(value: Any) -> float:
        number = read_number(value)
        if not least <= number <= most or (above and number == least):
            raise InputError(f"{number:g} is out of range", remedy=remedy)
        return number

    bounds = {"type": "number", "exclusiveMinimum" if above else "minimum": least, "maximum": most}
    return PlainValidator(takes(bounds)(read))


@takes({"anyOf": [NUMBER_SCHEMA, _IN_HZ]})
def read_signed_frequency(value: Any) -> float:
    hz = parse_frequency(value) if isinstance(value, str) else read_number(value)
    if hz and not _LOWEST_HZ <= abs(hz) <= _HIGHEST_HZ:
        raise InputError(f"{quoted(value)} is out of range", remedy="Check the unit: a bare number is in Hz.")
    return hz + 0.0


@takes({"anyOf": [{"type": "number", "minimum": 0}, _IN_HZ]})
def read_edge(value: Any) -> float:
    hz = read_signed_frequency(value)
    if hz < 0:
        raise InputError(f"{quoted(value)} is negative", remedy="Write a frequency of 0 or more.")
    return hz


@takes(_FREQUENCY_SCHEMA)
def read_frequency(value: Any) -> float:
    hz = read_signed_frequency(value)
    if hz <= 0:
        raise InputError(f"{quoted(value)} is not above zero", remedy='Write a frequency such as "48 kHz".')
    return hz


EDGES_SCHEMA = {"anyOf": [_POSITIVE, _IN_HZ, list_of(_FREQUENCY_SCHEMA, 1, 2)]}


@takes(EDGES_SCHEMA)
def read_edges(value: Any) -> float | tuple[float, ...]:
    value = plain(value)
    if not is_list(value):
        return read_frequency(value)
    if len(value) not in (1, 2):
        raise InputError(f"it has {len(value)} edges", remedy="Write one edge or a pair; `bands` takes more.")
    if len(value) == 1:
        return read_frequency(value[0])
    if read_each(value, read_edge)[0] == 0:
        raise InputError("a pair starts at 0 Hz", remedy="For a band that starts at 0 Hz, write its upper edge alone.")
    low, high = read_each(value, read_frequency)
    if low >= high:
        raise InputError("its edges do not rise", remedy="Write two different edges, the lower first.")
    return low, high


@takes({"anyOf": [_POSITIVE | {"maximum": _MOST_DECIBELS}, _IN_DB]})
def read_decibels(value: Any) -> float:
    level = parse_decibels(value) if isinstance(value, str) else read_number(value)
    if level < 0:
        raise InputError(f"{quoted(value)} is negative", remedy=f"Write its size alone: {-level:g}.")
    if not 1e-12 <= level <= _MOST_DECIBELS:
        raise InputError(f"{quoted(value)} is out of range", remedy=f"Write a level above 0, up to {_MOST_DECIBELS}.")
    return level


@takes({"anyOf": [_POSITIVE, _IN_DB, {"enum": ["any"]}]})
def read_gain(value: Any) -> float | str:
    remedy = 'Write a factor above zero, a level such as "6 dB", or "any".'
    if not isinstance(value, str):
        factor = read_number(value)
    elif value == "any":
        return value
    elif re.search(r"(?i)(db|decibels?)\s*$", value):
        factor = math.pow(10, min(parse_decibels(value), _MOST_DECIBELS) / 20)
    else:
        raise InputError(f"{quoted(value)} is not a gain", remedy=remedy)
    if not _GAINS[0] <= factor <= _GAINS[1]:
        raise InputError(f"{quoted(value)} is out of range", remedy=remedy)
    return factor


Flag = Annotated[bool, PlainValidator(read_flag)]
Number = Annotated[float, PlainValidator(read_number)]
Frequency = Annotated[float, PlainValidator(read_frequency)]
SignedFrequency = Annotated[float, PlainValidator(read_signed_frequency)]
Edge = Annotated[float, PlainValidator(read_edge)]
Edges = Annotated[float | tuple[float, float], PlainValidator(read_edges)]
Decibels = Annotated[float, PlainValidator(read_decibels)]
Gain = Annotated[float | Literal["any"], PlainValidator(read_gain)]
Frac = Annotated[int, whole(-_MOST_FRAC, _MOST_FRAC)]
CoefficientBits = Annotated[int, whole(2, MAX_COEFFICIENT_BITS)]
Beta = Annotated[float, real(0, 50)]
Effort = Annotated[float, real(0, 1000, above=True)]
Response = Literal["lowpass", "highpass", "bandpass", "bandstop"]
