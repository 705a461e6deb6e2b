"""From a TOML file or a dict to a Spec."""

import re
import tomllib
from collections.abc import Mapping
from os import PathLike
from pathlib import Path
from typing import Any

from pydantic import ValidationError

from hdlgen.errors import InputError, located
from hdlgen.files.text import read_text
from hdlgen.limits import MAX_SPEC_BYTES
from hdlgen.spec.messages import explain
from hdlgen.spec.names import read_name
from hdlgen.spec.root import Spec
from hdlgen.wording import quoted

# Common slips, each with its remedy. The first that matches the faulty line is offered.
_SLIPS = (
    (r"[“”‘’„]", "Use straight quotes."),
    (r"^[^#]*[−–]", "Use a plain hyphen as the minus sign."),
    (r"^\s*(//|;|%|--)", "Start a comment with #."),
    (r"^\s*\w+\s*:", "Write key = value."),
    (r"=\s*(True|False|TRUE|FALSE)\b", "Write true or false in lower case."),
    (r"=\s*-?\d+,\d", "Write decimals with a point, and thousands with nothing."),
    (r'"[^"]*\\', "Write a path with / between its parts, or in single quotes."),
    (r"[=\[,]\s*-?\.\d|\d\.(?!\d)\s*($|[,\]])", "Write a digit on each side of a decimal point."),
    (r"[=\[,]\s*-?[\d.]+\s*[A-Za-z]{1,4}\b", 'Put a value with a unit in quotes, such as "48 kHz".'),
    (r"=\s*(?!true|false)[A-Za-z]", "Put text in quotes."),
    (r"=\s*\[[^,]*\d\s+-?\d", "Put commas between a list's items."),
)


def load(source: str | PathLike[str] | Mapping[str, Any]) -> Spec:
    """Read and check a spec: a TOML file's path, or a dict of the same keys. Raises InputError."""
    if isinstance(source, Mapping):
        return _checked(source, Path())
    if not isinstance(source, str | PathLike):
        raise InputError(f"{quoted(source)} is not a spec", remedy="Give a TOML file's path, or a dict.")
    path = Path(source)
    with located(source=str(path)):
        keys = parse_toml(read_text(path, MAX_SPEC_BYTES))
        spec = _checked({"name": "filter"} | keys, path.parent)
        if "name" not in keys:
            spec = spec.model_copy(update={"name": _named_after(path)})
    spec._source = path.name
    return spec


def from_text(text: str, source: str = "") -> Spec:
    """The spec whose `as_toml` this is. `source` is the name of its file, for messages."""
    spec = load(tomllib.loads(text))
    spec._source = source
    return spec


def _checked(keys: Mapping[str, Any], folder: Path) -> Spec:
    try:
        return Spec.model_validate(keys, context={"folder": folder})
    except ValidationError as failure:
        raise explain(failure) from None


def _named_after(path: Path) -> str:
    try:
        return read_name(path.stem)
    except InputError as error:
        problem = f"it defaults to the file's name, but {error.problem}"
        raise InputError(problem, key="name", remedy=error.remedy) from None


def parse_toml(text: str) -> dict[str, Any]:
    # Text pasted from a page or a PDF brings no-break spaces with it.
    text = re.sub(r"[\u00a0\u2009\u202f]", " ", text)
    try:
        return tomllib.loads(text)
    except tomllib.TOMLDecodeError as error:
        raise _syntax_error(str(error), text) from None
    except (RecursionError, ValueError):
        raise InputError("a value is nested too deep or is too long", remedy="Check that it is a spec.") from None


def _syntax_error(complaint: str, text: str) -> InputError:
    place = re.search(r"at line (\d+)", complaint)
    lines = text.split("\n") if place else text.rstrip().split("\n")
    number = int(place[1]) if place else len(lines)
    line = lines[number - 1].strip()[:200]
    cause = complaint.partition(" (at ")[0][:100]
    if re.match("Cannot (overwrite|declare)", cause):
        remedy = "Give each key and table once, and start each stage with [[stage]]."
    else:
        slips = (remedy for pattern, remedy in _SLIPS if re.search(pattern, line))
        remedy = next(slips, "Write TOML; `hdlgen new` makes a spec to start from.")
    return InputError(f"{cause[0].lower()}{cause[1:]} in `{line[:80]}`", key=f"line {number}", remedy=remedy)
