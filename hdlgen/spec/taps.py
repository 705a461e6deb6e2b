"""The keys that give taps outright."""

from collections.abc import Iterable
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from hdlgen.errors import InputError
from hdlgen.limits import MAX_COEFFICIENT_BITS, MAX_TAP_SETS, MAX_TAPS
from hdlgen.spec.fields import (
    COMPLEX_SCHEMA,
    CoefficientBits,
    Frac,
    is_list,
    list_of,
    plain,
    read_complex,
    read_each,
    takes,
)
from hdlgen.spec.file_keys import FILE_SCHEMAS
from hdlgen.spec.table import StageKeys
from hdlgen.wording import quoted

TapValues = tuple[int, ...] | tuple[float, ...] | tuple[complex, ...]

_PEAKS = (1e-30, 1e30)
_TAPS_SCHEMA = {"anyOf": [list_of(COMPLEX_SCHEMA, 1, MAX_TAPS), *FILE_SCHEMAS]}


@takes(_TAPS_SCHEMA)
def read_tap_list(value: Any) -> TapValues:
    value = plain(value)
    if not is_list(value):
        raise InputError(f"{quoted(value)} is not a list of taps", remedy="Write a list of numbers, or a file's path.")
    if not 1 <= len(value) <= MAX_TAPS:
        raise InputError(f"it has {len(value):,} taps", remedy=f"Give from 1 to {MAX_TAPS:,}.")
    return _alike([read_each(value, _read_tap)])[0]


def _read_tap(value: Any) -> int | float | complex:
    number = read_complex(value := plain(value))
    return value if isinstance(value, int) else number


def _alike(lists: Iterable[tuple[Any, ...]]) -> tuple[TapValues, ...]:
    """One type for all: integers only if every tap is one, complex only if some tap needs it."""
    lists = tuple(lists)
    if all(isinstance(tap, int) for taps in lists for tap in taps):
        return lists
    if any(tap.imag for taps in lists for tap in taps):
        return tuple(tuple(map(complex, taps)) for taps in lists)
    return tuple(tuple(float(tap.real) for tap in taps) for taps in lists)


@takes({"anyOf": [list_of(_TAPS_SCHEMA, 2, MAX_TAP_SETS), *FILE_SCHEMAS]})
def _read_tap_sets(value: Any) -> tuple[TapValues, ...]:
    value = plain(value)
    if not is_list(value) or not 2 <= len(value) <= MAX_TAP_SETS:
        remedy = f"Write a list of 2 to {MAX_TAP_SETS} lists or files; one set alone goes in `taps`."
        raise InputError(f"{quoted(value)} is not several sets of taps", remedy=remedy)
    sets = read_each(value, read_tap_list)
    for place, taps in enumerate(sets, 1):
        _check_length(taps, len(sets[0]), key=f"[{place}]", other="the first set")
    return _alike(sets)


def _check_length(taps: TapValues, length: int, *, key: str, other: str) -> None:
    if len(taps) != length:
        problem = f"it has {len(taps)} taps and {other} has {length}"
        raise InputError(problem, key=key, remedy="Pad the shorter with zeros, placed to give the delay that you want.")


@takes({"enum": [False, True, "symmetric"]})
def _read_reloadable(value: Any) -> bool | str:
    value = plain(value)
    if isinstance(value, bool) or (isinstance(value, str) and value == "symmetric"):
        return value
    raise InputError(f"{quoted(value)} is not a choice", remedy='Write true, false or "symmetric".')


Taps = Annotated[TapValues, PlainValidator(read_tap_list)]


class TapKeys(StageKeys):
    """`taps` and `taps_imag` have one type between them, and so have all of `tap_sets`."""

    taps: Taps | None = None
    taps_imag: Taps | None = None
    tap_sets: Annotated[tuple[TapValues, ...], PlainValidator(_read_tap_sets)] | None = None
    coefficient_bits: CoefficientBits | None = None
    coefficient_frac: Frac | None = None
    reloadable: Annotated[bool | Literal["symmetric"], PlainValidator(_read_reloadable)] = False

    @property
    def has_taps(self) -> bool:
        return self.taps is not None or self.tap_sets is not None

    def check(self) -> None:
        super().check()
        if self.tap_sets is not None:
            self.refuse("taps", "taps_imag", because="beside `tap_sets`")
            self._check_sizes("tap_sets", [tap for taps in self.tap_sets for tap in taps])
        elif self.taps is not None:
            if self.taps_imag is not None:
                self._pair_parts(self.taps, self.taps_imag)
            self._check_sizes("taps", [*self.taps, *(self.taps_imag or ())])
        elif self.taps_imag is not None:
            raise InputError("it is missing", key="taps", remedy="Give the real parts that go with `taps_imag`.")

    def _pair_parts(self, real: TapValues, imaginary: TapValues) -> None:
        _check_length(imaginary, len(real), key="taps_imag", other="`taps`")
        if isinstance(real[0], complex) or isinstance(imaginary[0], complex):
            raise InputError("the taps are complex already", key="taps_imag", remedy="Give two lists of real numbers.")
        # Still being built, so not yet frozen for anyone else.
        self.__dict__["taps"], self.__dict__["taps_imag"] = _alike([real, imaginary])

    def _check_sizes(self, key: str, taps: list[Any]) -> None:
        peak = max(map(abs, taps))
        if peak == 0:
            raise InputError("every tap is zero", key=key, remedy="Give at least one tap that is not.")
        if isinstance(taps[0], int):
            self._check_width(key, max((tap if tap >= 0 else ~tap).bit_length() for tap in taps) + 1)
        elif not _PEAKS[0] <= peak <= _PEAKS[1]:
            raise InputError(f"the largest tap is {peak:g}", key=key, remedy="Scale the taps to a gain nearer 1.")

    def _check_width(self, key: str, bits: int) -> None:
        as_reals = "write the taps as reals to have them quantised"
        if bits > MAX_COEFFICIENT_BITS:
            problem = f"they need {bits} bits, and the limit is {MAX_COEFFICIENT_BITS}"
            raise InputError(problem, key=key, remedy=f"Scale them down, or {as_reals}.")
        if self.coefficient_bits is not None and bits > self.coefficient_bits:
            problem = f"integer taps are used as they are, and these need {bits} bits with the sign"
            raise InputError(problem, key="coefficient_bits", remedy=f"Write {bits} or more, or {as_reals}.")
