"""The ways to give a recursive filter outright: rows, polynomials, H(s) and single sections."""

from collections import Counter
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from hdlgen.errors import InputError
from hdlgen.spec.fields import (
    COMPLEX_SCHEMA,
    NUMBER_SCHEMA,
    Frequency,
    Number,
    is_list,
    list_of,
    plain,
    read_complex,
    read_each,
    read_number,
    real,
    takes,
)
from hdlgen.spec.file_keys import FILE_SCHEMAS
from hdlgen.spec.table import Table
from hdlgen.wording import counted, quoted

MAX_SECTIONS = 32
MAX_POLES = 2 * MAX_SECTIONS
_SIZES = (1e-100, 1e100)
_ROW_SCHEMA = list_of(NUMBER_SCHEMA, 6, 6)
_POLYNOMIAL_SCHEMA = list_of(NUMBER_SCHEMA, 1, MAX_POLES + 1)


def _read_list(value: Any, least: int, most: int, what: str) -> Any:
    value = plain(value)
    if not is_list(value):
        raise InputError(f"{quoted(value)} is not a list", remedy=f"Write a list of {what}.")
    if not least <= len(value) <= most:
        count = str(most) if least == most else f"from {least} to {most}"
        raise InputError(f"it has {counted(len(value), 'item')}", remedy=f"Give {count} {what}.")
    return value


@takes(_POLYNOMIAL_SCHEMA)
def _read_polynomial(value: Any) -> tuple[float, ...]:
    terms = read_each(_read_list(value, 1, MAX_POLES + 1, "numbers"), read_number)
    if not any(terms):
        raise InputError("every coefficient is zero", remedy="Give at least one that is not.")
    if not all(_SIZES[0] < abs(term) < _SIZES[1] for term in terms if term):
        raise InputError("a coefficient is past 1e±100", remedy="Scale them, or give the filter as sections or poles.")
    return terms


@takes({"anyOf": [_POLYNOMIAL_SCHEMA, *FILE_SCHEMAS]})
def _read_digital_polynomial(value: Any) -> tuple[float, ...]:
    """A stage's own `b` and `a` may name files, which have been read by now."""
    return _read_polynomial(value)


def _read_row(value: Any) -> tuple[float, ...]:
    row = _read_polynomial(_read_list(value, 6, 6, "numbers: b0, b1, b2, a0, a1, a2"))
    if not any(row[:3]):
        raise InputError("b0, b1 and b2 are all zero, so nothing would come out", remedy="Check the row.")
    if not row[3]:
        raise InputError("a0 is zero", remedy="Write b0, b1, b2, a0, a1, a2; a0 is usually 1.")
    return row


@takes({"anyOf": [list_of(_ROW_SCHEMA, 1, MAX_SECTIONS), _ROW_SCHEMA, *FILE_SCHEMAS]})
def _read_sos(value: Any) -> tuple[tuple[float, ...], ...]:
    value = plain(value)
    if is_list(value) and len(value) == 6 and not is_list(plain(value[0])):
        value = [value]
    return read_each(_read_list(value, 1, MAX_SECTIONS, "rows"), _read_row)


def _read_root(value: Any) -> complex | float:
    root = read_complex(value)
    return root if root.imag else root.real


@takes(list_of(COMPLEX_SCHEMA, 0, MAX_POLES))
def _read_roots(value: Any) -> tuple[complex | float, ...]:
    roots = read_each(_read_list(value, 0, MAX_POLES, 'numbers, such as -2.5 or "-1+3j"'), _read_root)
    # SciPy's pairs can differ in their last bits.
    rounded = Counter(complex(*(float(f"{part:.11g}") for part in (root.real, root.imag))) for root in roots)
    for root, count in rounded.items():
        if rounded[root.conjugate()] < count and abs(root.imag) > 1e-14 * abs(root):
            raise InputError(f"{root:g} has no conjugate", remedy=f'Add "{root.conjugate():g}": the filter is real.')
    return roots


Polynomial = Annotated[tuple[float, ...], PlainValidator(_read_polynomial)]
DigitalPolynomial = Annotated[tuple[float, ...], PlainValidator(_read_digital_polynomial)]
Rows = Annotated[tuple[tuple[float, ...], ...], PlainValidator(_read_sos)]
RootList = Annotated[tuple[complex | float, ...], PlainValidator(_read_roots)]


class Analog(Table):
    """H(s), in radians a second: `b` and `a` from the highest power down, or `zeros`, `poles` and `gain`."""

    b: Polynomial | None = None
    a: Polynomial | None = None
    zeros: RootList = ()
    poles: RootList | None = None
    gain: Number = 1.0

    def check(self) -> None:
        if self.given("b", "a"):
            self.refuse("zeros", "poles", "gain", because="beside `b` and `a`")
        for key in ("b", "a") if self.given("b", "a") else ("poles",):
            if not self.given(key):
                raise InputError("it is missing", key=key, remedy="Give b and a; or poles, with any zeros and gain.")
        if not self.gain:
            raise InputError("it is zero, so nothing would come out", key="gain", remedy="Write another factor.")


class Section(Table):
    """One section of an equaliser."""

    type: Literal["peak", "low_shelf", "high_shelf", "notch", "dc_block"]
    frequency: Frequency
    gain_db: Annotated[float, real(-120, 120)] | None = None
    q: Annotated[float, real(0.01, 1e6)] | None = None
    bandwidth: Frequency | None = None

    def frequencies(self) -> dict[str, float]:
        return {key: getattr(self, key) for key in self.given("frequency", "bandwidth")}

    def check(self) -> None:
        if self.type in ("notch", "dc_block"):
            self.refuse("gain_db", because=f"in a {self.type}")
        elif self.gain_db is None:
            raise InputError("it is missing", key="gain_db", remedy="Give the boost in dB; a cut is negative.")
        if self.type not in ("peak", "notch"):
            self.refuse("bandwidth", *["q"] * (self.type == "dc_block"), because=f"in a {self.type}")
        elif len(self.given("q", "bandwidth")) != 1:
            raise InputError(f"a {self.type} needs one width", key="q", remedy="Give either q or bandwidth.")
