"""The files that make up a delivered core."""

from __future__ import annotations

import json
from collections.abc import Iterable
from os import PathLike
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hdlgen.export.datasheet import render_report
from hdlgen.export.extras import files_of_extras, read_extras
from hdlgen.export.folder import install
from hdlgen.export.ledger import digest, holds, read_json, read_ledger

if TYPE_CHECKING:
    from hdlgen.core import Core


def write_core(
    core: Core,
    folder: str | PathLike[str],
    verification: Any = None,
    synthesis: Any = None,
    *,
    keep_verilog: bool = False,
    extras: str | Iterable[str] = (),
) -> None:
    """Write the Verilog, manifest, report, bench and extras, all or nothing. `keep_verilog` spares an edited file."""
    from hdlgen.verify import bench_files

    asked, verilog = read_extras(extras), f"{core.name}.v"
    files: dict[str, str | bytes] = {
        verilog: core.verilog(),
        "report.html": render_report(core, verification, synthesis),
        **core.extra_files(),
        **bench_files(core),
        **files_of_extras(core, Path(folder), asked),
        "manifest.json": json.dumps(core.manifest(), indent=1) + "\n",
    }
    install(Path(folder), files, leave=[verilog] if keep_verilog else [])


def write_report(core: Core, folder: Path, verification: Any, synthesis: Any, remarks: list[str]) -> None:
    """Bring the report alone up to date with the checks."""
    install(folder, {"report.html": render_report(core, verification, synthesis, remarks)}, prune=False)


def has_edited_verilog(core: Core, folder: Path) -> bool:
    """Whether the folder holds this very core, with Verilog that someone has changed since."""
    path = folder / f"{core.name}.v"
    if not path.is_file() or read_json(folder / "manifest.json") != json.loads(json.dumps(core.manifest())):
        return False
    # Two specs can share a manifest, so a file that is as we last wrote it is merely out of date.
    return not holds(path, digest(core.verilog().encode()), read_ledger(folder).get(path.name))
