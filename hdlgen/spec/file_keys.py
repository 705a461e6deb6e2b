"""How a spec names a coefficient file: by its path, or by a table that adds what the file leaves open."""

import os
from collections.abc import Mapping
from os import PathLike
from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from hdlgen.errors import InputError
from hdlgen.limits import MAX_TAP_SETS, MAX_TAPS
from hdlgen.spec.fields import is_list, plain, reader_of, schema_of, takes, whole
from hdlgen.spec.table import StageKeys, Table
from hdlgen.wording import quoted

FILE_KEYS = ("taps", "taps_imag", "tap_sets", "sos", "b", "a")

FILE_SCHEMAS = [{"type": "string"}, {"$ref": "#/definitions/CoefficientFile"}]

_PLACE = whole(1, MAX_TAPS)


@takes({"type": "string"})
def read_path(value: Any) -> str:
    if not isinstance(value, str | PathLike):
        raise InputError(f"{quoted(value)} is not a path", remedy="Write the file's path, in quotes.")
    return os.fsdecode(value)


@takes({"anyOf": [schema_of(_PLACE), {"type": "string"}]})
def read_column(value: Any) -> int | str:
    return value if isinstance(value, str) else reader_of(_PLACE)(value)


@takes({"enum": [2, 8, 10, 16]})
def read_radix(value: Any) -> int:
    value = plain(value)
    if not isinstance(value, int) or value not in (2, 8, 10, 16):
        raise InputError(f"{quoted(value)} is not a radix", remedy="Write 2, 8, 10 or 16.")
    return value


class CoefficientFile(Table):
    """A path, with whatever its file leaves open."""

    file: Annotated[str, PlainValidator(read_path)]
    bits: Annotated[int, whole(1, 128)] | None = None
    radix: Annotated[int, PlainValidator(read_radix)] | None = None
    encoding: Literal["signed", "unsigned", "float"] | None = None
    byte_order: Literal["little", "big"] | None = None
    decimal_mark: Literal[".", ","] | None = None
    name: str | None = None
    column: Annotated[int | str, PlainValidator(read_column)] | None = None
    row: Annotated[int, _PLACE] | None = None
    sets: Annotated[int, whole(2, MAX_TAP_SETS)] | None = None

    def check(self) -> None:
        if self.column is not None:
            self.refuse("row", because="beside `column`")


def names_a_file(value: Any) -> bool:
    return isinstance(value, str | PathLike | Mapping)


def file_keys(keys: Mapping[str, Any], table: type[StageKeys]) -> list[str]:
    """Those of a stage's keys that name a file, or list some."""
    named = [key for key in FILE_KEYS if key in table.model_fields and names_a_file(keys.get(key))]
    sets = keys.get("tap_sets", ()) if "tap_sets" in table.model_fields else ()
    return named + ["tap_sets"] * (is_list(sets) and len(sets) <= MAX_TAP_SETS and any(map(names_a_file, sets)))
