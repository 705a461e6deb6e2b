"""How near each stage can come to the ends of its output's format."""

from collections.abc import Iterator, Sequence
from fractions import Fraction
from math import log10

import numpy as np

from hdlgen.export.datasheet.document import Item, Table, figure, hertz, level
from hdlgen.export.datasheet.passages import Passage
from hdlgen.export.datasheet.steps import Step
from hdlgen.fixed.formats import Range
from hdlgen.fixed.narrowing import Narrowing
from hdlgen.stages.common.findings import headroom


def headroom_items(steps: Sequence[Step], filters: Sequence[Passage]) -> Iterator[Item]:
    rows = [_row(step, step.stage.narrowing) for step in steps if step.stage.narrowing]
    caption = "The bounds hold for every input that the stage can be given; after the first, some may be out of reach."
    caption = caption if len(steps) > 1 else "The bound holds for every input."
    caption += "".join(map(_loudest_tone, filters))
    yield Table("Headroom", ["Stage", "Result lies within", "Format holds", "Margin, dB", ""], rows, caption, (3,))


def _row(step: Step, narrowing: Narrowing) -> list[str]:
    rounded, room, frac = narrowing.rounded, narrowing.output.range, narrowing.output.frac
    shares = [end / limit for end, limit in ((rounded.low, room.low), (rounded.high, room.high)) if limit]
    margin = level(-20 * log10(max(shares)), 2) if max(shares) > 0 and (room.signed or not rounded.signed) else ""
    action = "saturates" if narrowing.overflow == "saturate" else "wraps"
    verdict = f"{action} past it" if narrowing.can_overflow else "cannot overflow"
    return [step.name, _values(rounded, frac), _values(room, frac), margin, verdict if margin else _words(narrowing)]


def _words(narrowing: Narrowing) -> str:
    return headroom(narrowing)[0].achieved


def _values(span: Range, frac: int) -> str:
    return " to ".join(figure(float(end * Fraction(2) ** -frac), 6) for end in (span.low, span.high))


def _loudest_tone(passage: Passage) -> str:
    """Where a sine stays one sine, and both ends are centred on zero."""
    source, output = passage.steps[0].input, passage.steps[-1].stage.output
    simple = passage.whole and passage.cascade.up == 1 and source.complex == output.complex
    if not (simple and source.signed and output.signed and all(step.design.linear for step in passage.steps)):
        return ""
    loudest = int(np.argmax(passage.gains))
    scale = Fraction(source.range.high, max(output.range.high, 1)) * Fraction(2) ** (output.frac - source.frac)
    excess = 20 * log10(max(passage.gains[loudest] * float(scale), 1e-30))
    where = f"{figure(abs(excess), 2)} dB {'past' if excess > 0 else 'below'}" if abs(excess) > 5e-4 else "at"
    return f" A full-scale sine at the highest gain, near {hertz(passage.grid[loudest], 3)}, peaks {where} full scale."
