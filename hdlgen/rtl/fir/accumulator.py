"""Running totals of a folded filter's products."""

from amaranth import Cat, Const, Module, Mux, Signal, Value

from hdlgen.plan.fir.direct import DirectPlan
from hdlgen.rtl.control import Counter, delayed_flag
from hdlgen.rtl.delays import DelayLines
from hdlgen.rtl.pipeline import Pipeline, shape_of
from hdlgen.rtl.sums import Addend, carried_sum


def accumulate(
    m: Module, plan: DirectPlan, sums: list[Addend], valid: Value, closes: Value, *, channels: int, pieces: int
) -> tuple[list[Addend], Value]:
    """Totals for `channels` streams in turn, and the flag that one has closed.

    With `pieces`, each total's first sum and its last `pieces` − 1 are zero. The flip-flops' own reset then clears it,
    and its carry chain is cut into that many pieces.
    """
    name = f"total_of_{channels}"
    fresh = Signal(name=f"{name}_fresh", init=1)
    with m.If(valid & Counter(m, channels, valid, f"{name}_channel").last):
        m.d.sync += fresh.eq(closes)
    stepping = Pipeline(m, valid)
    lines = DelayLines(stepping, plan.target)
    totals = []
    for row, addend in enumerate(sums):
        term = plan.accumulated(row, addend.term)
        total = Signal(shape_of(term.range), name=f"{name}_{row}", reset_less=True)
        if pieces:
            widened = stepping.wire(addend.value, f"{total.name}_addend", total.shape())
            following = Mux(fresh, 0, _in_pieces(stepping, total, widened, fresh, pieces))
        else:
            following = Mux(fresh, 0, lines.add(total, channels - 1, f"{total.name}_before")) + addend.value
        with m.If(valid):
            m.d.sync += total.eq(following)
        totals.append(Addend(total, term))
    lines.build()
    return totals, delayed_flag(m, valid & closes, 1, f"{name}_closed")


def _in_pieces(stepping: Pipeline, total: Signal, addend: Value, fresh: Value, pieces: int) -> Value:
    """total + addend, where each piece's carry reaches the next a clock late."""
    width = -(-len(total) // pieces)
    carry: Value = Const(0, 1)
    parts = []
    for start in range(0, len(total), width):
        piece = slice(start, min(start + width, len(total)))
        added = carried_sum(total[piece], addend[piece], carry)
        parts.append(added[:-1])
        carry = stepping.register(Mux(fresh, 0, added[-1]), f"{total.name}_carry_{piece.stop}")
    return Cat(parts)
