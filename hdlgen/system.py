"""Tethered tools, folder locks and full disks. The delivered bench needs them too, so they live with it."""

from importlib import util
from typing import TYPE_CHECKING

from hdlgen.resources import data_folder

__all__ = ["NO_ROOM", "lack_of_room", "locked", "tethered"]

if TYPE_CHECKING:
    from corebench.system import NO_ROOM, lack_of_room, locked, tethered
else:
    _source = util.spec_from_file_location("hdlgen_system", data_folder("sim") / "corebench" / "system.py")
    _shared = util.module_from_spec(_source)
    _source.loader.exec_module(_shared)
    NO_ROOM, lack_of_room, locked, tethered = (getattr(_shared, name) for name in __all__)
