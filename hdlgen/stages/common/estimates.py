"""What a design would cost in its place, before the core has set the word lengths."""

from math import inf

from hdlgen.errors import HdlgenError
from hdlgen.fixed.formats import Format
from hdlgen.fixed.narrowing import Wanted
from hdlgen.stages.base import Design, Place, Setting


def likely_setting(place: Place, wanted: Wanted | None = None) -> Setting:
    """The input's full scale is 1. By default so is the output's, and it is as wide as the core's."""
    source = Format(place.bits, place.bits - 1, complex=place.complex, lanes=place.budget.lanes)
    wanted = wanted or Wanted(place.output_bits, place.output_bits - 1)
    return Setting(place.budget, source, source.range, wanted, first=False)


def estimate_cells(design: Design, place: Place, wanted: Wanted | None = None) -> float:
    """Infinite where it cannot be built."""
    try:
        return design.realise(likely_setting(place, wanted)).cost.cells
    except HdlgenError:
        return inf
