"""Keys that name a file become the keys that its numbers would be, had they been written in the spec."""

import os
from collections.abc import Callable, Mapping
from dataclasses import replace
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from hdlgen.errors import InputError
from hdlgen.files.coefficients.choosing import TapList
from hdlgen.files.coefficients.contents import Options
from hdlgen.files.coefficients.reading import Reading, read_polynomial, read_recursive, read_taps
from hdlgen.limits import MAX_COEFFICIENT_BITS
from hdlgen.spec.file_keys import CoefficientFile, file_keys, names_a_file
from hdlgen.spec.messages import explain
from hdlgen.spec.table import StageKeys
from hdlgen.wording import quoted

_LONGEST_PATH = 300
# What TOML makes of the backslash in "filters\taps.txt".
_ESCAPES = str.maketrans({"\t": "/t", "\n": "/n", "\r": "/r", "\f": "/f", "\b": "/b", "\\": "/"})


class FileReader:
    """Reads the files of one stage. `keys` then holds their numbers and what they state, and `notes` says so."""

    def __init__(self, keys: Mapping[str, Any], table: type[StageKeys], folder: Path) -> None:
        self.keys = {key: value for key, value in keys.items() if value is not None or key not in table.model_fields}
        self.notes: list[str] = []
        self._table, self._folder = table, folder

    def read(self) -> None:
        keys, named = self.keys, file_keys(self.keys, self._table)
        if "tap_sets" in named:
            self._tap_sets()
        elif {"taps", "taps_imag"} & set(named):
            self._taps([key for key in ("taps", "taps_imag") if key in keys and key in self._table.model_fields])
        for key in named:
            if key in ("sos", "b", "a"):
                self._recursive(key)

    def _from_file(self, key: str, value: Any, read: Callable[[Path, Options], Reading]) -> Reading:
        try:
            table = CoefficientFile.model_validate(value if isinstance(value, Mapping) else {"file": value})
            table.refuse(*["sets"] * (key != "tap_sets"), because="but for a file that holds all of `tap_sets`")
            table.refuse(*["column", "row"] * (key == "sos"), because="for sections")
        except (ValidationError, InputError) as failure:
            error = explain(failure) if isinstance(failure, ValidationError) else failure
            raise InputError(error.problem, key=f"{key}.{error.key}".rstrip("."), remedy=error.remedy) from None
        bits = self.keys.get("coefficient_bits")
        options = Options(**{name: getattr(table, name) for name in table.model_fields_set - {"file"}})
        path = self._path(table.file)
        try:
            reading = read(path, replace(options, likely_bits=bits if type(bits) is int and key != "sos" else None))
        except InputError as error:
            written = quoted(table.file, _LONGEST_PATH)
            remedy = error.remedy.replace('"…"', written)
            raise InputError(f"{written}: {error.problem}", key=key, remedy=remedy) from None
        if reading.note:
            self.notes.append(f"{quoted(path.name)} {reading.note}.")
        return reading

    def _path(self, written: str) -> Path:
        """A spec from Windows may part its folders with backslashes."""
        paths = (self._folder / written, self._folder / written.translate(_ESCAPES))
        return next((path for path in paths if os.path.exists(path)), paths[0])

    def _tap_file(self, key: str, value: Any, *, several: bool = False) -> Reading | None:
        if not names_a_file(value):
            return None
        return self._from_file(key, value, lambda path, options: read_taps(path, options, several=several))

    def _taps(self, names: list[str]) -> None:
        given = [self.keys[key] for key in names]
        readings = [self._tap_file(key, value) for key, value in zip(names, given, strict=True)]
        for key, taps in zip(names, self._aligned(names[0], given, readings), strict=True):
            self.keys[key] = taps.real
            if taps.imag is None:
                continue
            if len(names) > 1 or key != "taps":
                raise InputError("the taps are complex already", key="taps_imag", remedy="Give two real lists.")
            if "taps_imag" in self._table.model_fields:
                self.keys["taps_imag"] = taps.imag
            else:
                self.keys[key] = _shifter_branch(taps, self.keys.get("coefficient_frac"))

    def _tap_sets(self) -> None:
        given = self.keys["tap_sets"]
        if whole_file := self._tap_file("tap_sets", given, several=True):
            readings: list[Reading | None] = [replace(whole_file, taps=[taps]) for taps in whole_file.taps]
            given = readings
        else:
            readings = [self._tap_file(f"tap_sets[{place}]", value) for place, value in enumerate(given, 1)]
        sets = self._aligned("tap_sets", given, readings)
        if all(taps.imag is None for taps in sets):
            self.keys["tap_sets"] = [taps.real for taps in sets]
            return
        # Sets have no key for imaginary integers, but at a pinned binary point their values round back to them.
        frac = self.keys.get("coefficient_frac")
        if type(frac) is not int or abs(frac) > 256 or not all(readings):
            remedy = "Give the binary point, and every set from a file."
            raise InputError("sets of complex integers need it", key="coefficient_frac", remedy=remedy)
        self.keys["tap_sets"] = [_values(taps, frac) for taps in sets]

    def _aligned(self, key: str, given: list[Any], readings: list[Reading | None]) -> list[TapList]:
        """The lists at one binary point, which becomes `coefficient_frac` unless the spec has its own."""
        lists = [reading.taps[0] if reading else TapList(value) for value, reading in zip(given, readings, strict=True)]
        widths = [reading.bits for reading in readings if reading and reading.bits]
        if widths and str(self.keys.get("reloadable")) in ("True", "symmetric"):
            self.keys.setdefault("coefficient_bits", min(max(*widths, 2), MAX_COEFFICIENT_BITS))
        fracs = [reading.frac if reading else None for reading in readings]
        stated = [frac for frac in fracs if frac is not None]
        if not stated:
            return lists
        if "coefficient_frac" in self.keys:
            if {str(frac) for frac in stated} != {str(self.keys["coefficient_frac"])}:
                self.notes.append("coefficient_frac takes the place of the binary point that the file states.")
            return lists
        if len(stated) < len(fracs):
            remedy = "Give it, for all the taps; or give every list in the same format."
            raise InputError(f"only part of `{key}` states a binary point", key="coefficient_frac", remedy=remedy)
        self.keys["coefficient_frac"] = max(stated)
        return [_shifted(taps, max(stated) - frac) for taps, frac in zip(lists, stated, strict=True)]

    def _recursive(self, key: str) -> None:
        def read(path: Path, options: Options) -> Reading:
            return read_recursive(path, options) if key == "sos" else read_polynomial(path, options, key)

        reading = self._from_file(key, self.keys.pop(key), read)
        for name, value in vars(reading.recursive).items():
            if value is not None and self.keys.setdefault(name, value) is not value:
                raise InputError(
                    "it has no meaning beside `sos`, which gives the filter", key=name, remedy="Remove it."
                )
        if reading.exact and "coefficient_bits" not in self.keys:
            self.keys.setdefault("exact", True)
        if reading.structures and self.keys.get("exact") is True:
            self.keys.setdefault("structure", list(reading.structures))


def _shifted(taps: TapList, places: int) -> TapList:
    imaginary = taps.imag and [tap * (1 << places) for tap in taps.imag]
    return replace(taps, real=[tap * (1 << places) for tap in taps.real], imag=imaginary)


def _values(taps: TapList, frac: int) -> list[complex]:
    pairs = zip(taps.real, taps.imag or [0] * len(taps.real), strict=True)
    return [(real + 1j * imaginary) * 2.0**-frac for real, imaginary in pairs]


def _shifter_branch(taps: TapList, frac: Any) -> Any:
    """An analytic stage is given the imaginary branch alone, so the real one must be the delay that it adds itself."""
    one = 1 << frac if type(frac) is int and 0 <= frac <= MAX_COEFFICIENT_BITS else 0
    if one and taps.real == [one * (place == len(taps.real) // 2) for place in range(len(taps.real))]:
        return taps.imag
    raise InputError("they are complex, and the real part is not a plain delay", key="taps", remedy='Use kind = "fir".')
