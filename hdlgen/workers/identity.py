"""Which hdlgen this is. A version number alone does not tell one checkout from another."""

import hashlib
from functools import cache
from importlib import import_module
from pathlib import Path

from hdlgen.resources import data_folder

_SOURCES = (".py", ".j2", ".v", ".vh", ".cpp", ".html", ".svg", ".css")


@cache
def identity() -> str:
    """The same for a checkout and for the wheel that is made from it."""
    package, digest = Path(__file__).parents[1], hashlib.sha256()
    for root in (package, data_folder("rtl_templates"), data_folder("sim") / "corebench"):
        files = {path.relative_to(root).as_posix(): path for path in root.rglob("*") if path.suffix in _SOURCES}
        for name in sorted(files):
            if not name.startswith("data/") and files[name].is_file():
                digest.update(name.encode() + b"\0" + files[name].read_bytes().replace(b"\r\n", b"\n"))
    # Imported by name: to the import contracts, the top package stands for every layer that it exports lazily.
    return f"{import_module('hdlgen').__version__} ({digest.hexdigest()[:12]})"
