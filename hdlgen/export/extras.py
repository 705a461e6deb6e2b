"""The files that `--with` adds for other people's tools, and the record by which later commands keep them current."""

from __future__ import annotations

import json
import logging
import os
from collections.abc import Callable, Iterable, Mapping
from functools import partial
from pathlib import Path
from typing import TYPE_CHECKING

from hdlgen.errors import InputError
from hdlgen.export.coefficients import COEFFICIENT_FORMATS, coefficient_files
from hdlgen.export.constraints import constraint_files
from hdlgen.export.ledger import read_json
from hdlgen.export.ports import ports_of
from hdlgen.export.testbench import bench_paths, plain_bench_files
from hdlgen.export.vhdl import vhdl_files
from hdlgen.resources import render
from hdlgen.wording import offer, quoted

if TYPE_CHECKING:
    from hdlgen.core import Core

RECORD = "extras.json"
_log = logging.getLogger(__name__)


def _fusesoc_files(core: Core) -> dict[str, str]:
    description = f"Made by hdlgen: {', '.join(stage.design.kind for stage in core.stages)}"
    text = render("fusesoc.core.j2", name=core.name, description=description, bench=bench_paths(core.name))
    return {f"{core.name}.core": text}


def _snippet_files(core: Core) -> dict[str, str]:
    return {f"{core.name}_instance.vh": render("instance.vh.j2", name=core.name, ports=ports_of(core))}


EXTRAS: dict[str, Callable[[Core], Mapping[str, str]]] = {
    "vhdl": vhdl_files,
    "testbench": plain_bench_files,
    "fusesoc": _fusesoc_files,
    "constraints": constraint_files,
    "snippet": _snippet_files,
    **{name: partial(coefficient_files, format=name) for name in COEFFICIENT_FORMATS},
}


def read_extras(given: str | Iterable[str], key: str = "extras") -> list[str]:
    """The names in `given`, each of whose items may hold several, with commas between."""
    items = given if isinstance(given, Iterable) and not isinstance(given, str) else [given]
    names = [name.strip().lower() for item in items for name in str(item).split(",")]
    for name in names:
        if name not in (*EXTRAS, "all"):
            raise InputError(
                f"{quoted(name)} is nothing that hdlgen writes", key=key, remedy=offer(name, [*EXTRAS, "all"])
            )
    return names


def recorded(folder: Path) -> dict[str, list[str]]:
    """The extras that the folder has, with their files. Deleting an extra's files is how a user ends it."""
    listed = {name: paths for name, paths in read_json(folder / RECORD).items() if isinstance(paths, list)}
    return {
        name: paths
        for name, paths in listed.items()
        if name in EXTRAS and any(isinstance(path, str) and os.path.isfile(folder / path) for path in paths)
    }


def files_of_extras(core: Core, folder: Path, asked: list[str]) -> dict[str, str]:
    """The files of the extras that were asked for and of those that the folder already has, and their record."""
    wanted = {*(EXTRAS if "all" in asked else asked), *recorded(folder)}
    if "fusesoc" in wanted:
        wanted.add("testbench")
    made = {name: files for name, make in EXTRAS.items() if name in wanted and (files := make(core))}
    if empty := [name for name in EXTRAS if name in asked and name not in made]:
        _log.warning("%s has no coefficients to write as %s.", core.name, ", ".join(empty))
    if not made:
        return {}
    record = json.dumps({name: list(files) for name, files in made.items()}, indent=1) + "\n"
    return {path: text for files in made.values() for path, text in files.items()} | {RECORD: record}
