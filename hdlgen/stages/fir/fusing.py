"""Plain down-sampling after a FIR becomes part of it, so that samples which would be dropped are never computed."""

from dataclasses import replace

from hdlgen.stages.base import Designed
from hdlgen.stages.fir.stage import FirStage


def fused(before: Designed, after: Designed) -> Designed | None:
    """`before` doing the work of `after` too, or None where it cannot."""
    if not before.designs or len(after.designs) != 1 or after.mask:
        return None
    last, (dropper,) = before.designs[-1], after.designs
    if not (isinstance(last, FirStage) and isinstance(dropper, FirStage) and last.fir.fixed and dropper.fir.fixed):
        return None
    only_drops = last.up == dropper.up == 1 < dropper.down and dropper.sets[0].values.tolist() == [1]
    if not only_drops or last.options.architecture == "transposed":
        return None
    return replace(before, designs=(*before.designs[:-1], replace(last, down=last.down * dropper.down)))
