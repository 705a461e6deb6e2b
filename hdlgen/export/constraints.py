"""The core's clock, as its target's tools want to be told of it."""

from __future__ import annotations

from fractions import Fraction
from math import ceil, floor
from typing import TYPE_CHECKING

from hdlgen.export.ports import ports_of
from hdlgen.resources import render

if TYPE_CHECKING:
    from hdlgen.core import Core

_FORMATS = {
    "generic": ("sdc", "xdc", "lpf", "pcf"),
    "hx8k": ("sdc", "pcf"),
    "up5k": ("sdc", "pcf"),
    "ecp5": ("sdc", "lpf"),
    "xc7": ("xdc",),
    "gowin": ("sdc",),
}
# nextpnr counts picoseconds in 32 bits, which a slower clock's period would come close to overflowing.
_SLOWEST_HZ = Fraction(1000)


def constraint_files(core: Core) -> dict[str, str]:
    """Rounding only ever tightens the constraint."""
    clock = max(core.budget.clock, _SLOWEST_HZ)
    values = {
        "name": core.name,
        "port": ports_of(core)[0].name,
        "period_ns": f"{floor(10**12 / clock) / 1000:.3f}",
        "mhz": f"{ceil(clock) / 10**6:.6f}".rstrip("0").rstrip("."),
    }
    return {
        f"{core.name}.{ending}": render(f"clock.{'sdc' if ending == 'xdc' else ending}.j2", **values)
        for ending in _FORMATS[core.target.name]
    }
