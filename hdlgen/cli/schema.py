"""`hdlgen schema`."""

import os
from json import dumps
from pathlib import Path
from typing import Annotated

import typer

from hdlgen.cli.options import Json
from hdlgen.cli.streams import print_json, printable


def schema(
    context: typer.Context,
    path: Annotated[Path | None, typer.Argument(metavar="FILE", help="Without it, the schema is printed.")] = None,
    json: Json = False,
) -> None:
    """Write the JSON Schema that gives editors completion for specs."""
    from hdlgen.spec.schema import spec_schema

    made = spec_schema()
    text = dumps(made, indent=1) + "\n"
    if path is not None:
        _write(path, text, mark=f'"title": {dumps(made["title"])}')
    if context.obj:
        print_json({"ok": True, "path": path and str(path), "schema": made})
    elif path is None:
        print(text, end="")
    else:
        print(printable(f"Wrote {path}. Make this a spec's first line, with the path from the spec's folder:"))
        print(printable(f"#:schema {'./' * (not path.is_absolute())}{path.as_posix()}"))


def _write(path: Path, text: str, mark: str) -> None:
    """An earlier schema of ours is brought up to date, in one step. Any other file is left alone."""
    from hdlgen.cli.starter import write_new
    from hdlgen.errors import InputError, located
    from hdlgen.files.text import read_bytes
    from hdlgen.limits import MAX_SPEC_BYTES

    if not os.path.isfile(path):
        write_new(path, text)
        return
    with located(source=str(path)):
        if mark.encode() not in read_bytes(path, MAX_SPEC_BYTES):
            raise InputError("it exists, and is not hdlgen's schema", remedy="Choose another name.")
    draft = path.with_name(f".{path.name}.{os.getpid()}")
    write_new(draft, text)
    try:
        draft.replace(path)
    except OSError as error:
        draft.unlink()
        problem = f"it cannot be replaced: {error.strerror}"
        raise InputError(problem, source=str(path), remedy="Choose another name.") from None
