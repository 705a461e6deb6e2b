"""`hdlgen schema`."""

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
    from hdlgen.spec.schema import schema_text, spec_schema, write_schema

    if path is not None:
        write_schema(path)
    if context.obj:
        print_json({"ok": True, "path": path and str(path), "schema": spec_schema()})
    elif path is None:
        print(schema_text(), end="")
    else:
        print(printable(f"Wrote {path}. Make this a spec's first line, with the path from the spec's folder:"))
        print(printable(f"#:schema {'./' * (not path.is_absolute())}{path.as_posix()}"))
