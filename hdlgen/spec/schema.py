"""The spec as a JSON Schema, for editors. It knows each key alone; the rules between keys are left to `load`."""

import json
import os
from pathlib import Path
from types import NoneType, UnionType
from typing import Annotated, Any, Literal, Union, get_args, get_origin

from pydantic import PlainValidator
from pydantic.fields import FieldInfo

from hdlgen.errors import InputError, located
from hdlgen.files.drafts import write_new, write_whole
from hdlgen.files.text import read_bytes
from hdlgen.limits import MAX_SPEC_BYTES, MAX_STAGES
from hdlgen.spec.descriptions import KIND_SUMMARIES, describe
from hdlgen.spec.fields import list_of, schema_of
from hdlgen.spec.file_keys import CoefficientFile
from hdlgen.spec.kinds import KINDS
from hdlgen.spec.masks import Band
from hdlgen.spec.root import Spec
from hdlgen.spec.table import Table

Schema = dict[str, Any]

_TITLE = "hdlgen spec"


def spec_schema() -> Schema:
    """Draft 7, which the TOML editors all know."""
    return {
        "$schema": "http://json-schema.org/draft-07/schema#",
        "title": _TITLE,
        **_table(Spec),
        "definitions": {"CoefficientFile": _table(CoefficientFile), **{kind: _stage(kind) for kind in KINDS}},
    }


def schema_text() -> str:
    return json.dumps(spec_schema(), indent=1) + "\n"


def write_schema(path: Path) -> None:
    """An earlier schema of ours is brought up to date. Any other file is left alone."""
    if not os.path.isfile(path):
        return write_new(path, schema_text())
    with located(source=str(path)):
        if f'"title": "{_TITLE}"'.encode() not in read_bytes(path, MAX_SPEC_BYTES):
            raise InputError("it exists, and is not hdlgen's schema", remedy="Choose another name.")
        try:
            write_whole(path, schema_text().encode())
        except OSError as error:
            raise InputError(f"it cannot be replaced: {error.strerror}", remedy="Choose another name.") from None


def _stage(kind: str) -> Schema:
    table = _table(KINDS[kind])
    own = {"kind": {"enum": [kind], "description": KIND_SUMMARIES[kind]}}
    return table | {"properties": own | table["properties"], "required": ["kind", *table.get("required", ())]}


def _stages() -> Schema:
    kind = {"enum": list(KINDS), "description": "What the stage does. Its other keys depend on this."}
    kinds = [{"$ref": f"#/definitions/{kind}"} for kind in KINDS]
    return list_of(
        {"type": "object", "properties": {"kind": kind}, "required": ["kind"], "anyOf": kinds}, 1, MAX_STAGES
    )


def _table(table: type[Table]) -> Schema:
    fields = {field.alias or name: field for name, field in table.model_fields.items() if name != "kind"}
    properties = {
        key: {"description": describe(table, key), **(_stages() if key == "stage" else _field(field))}
        for key, field in fields.items()
    }
    # A band's gain follows from its tolerance.
    required = [key for key, field in fields.items() if field.is_required() and (table, key) != (Band, "gain")]
    schema = {"type": "object", "properties": properties, "additionalProperties": False}
    return schema | {"required": required} if required else schema


def _field(field: FieldInfo) -> Schema:
    schema = _value(field.annotation, field.metadata)
    return schema | {"default": field.default} if isinstance(field.default, int | float | str) else schema


def _value(annotation: Any, metadata: list[Any]) -> Schema:
    origin, arguments = get_origin(annotation), get_args(annotation)
    if validator := next((item for item in metadata if isinstance(item, PlainValidator)), None):
        return schema_of(validator)
    if origin is Annotated:
        return _value(arguments[0], list(arguments[1:]))
    if origin in (Union, UnionType):
        (only,) = (argument for argument in arguments if argument is not NoneType)
        return _value(only, metadata)
    if origin is Literal:
        return {"enum": list(arguments)}
    if origin is tuple:
        return {"type": "array", "items": _value(arguments[0], [])}
    return {"type": "string"} if annotation is str else _table(annotation)
