"""Lines that several kinds have in their summaries."""

from hdlgen.design.mask import decibels
from hdlgen.design.response import Reals
from hdlgen.findings import Finding
from hdlgen.fixed.narrowing import Narrowing


def headroom(narrowing: Narrowing) -> tuple[Finding, ...]:
    """How a stage's worst case stands to its output's full scale."""
    rounded, room = narrowing.rounded, narrowing.output.range
    if not rounded.peak:
        return (Finding("headroom", "every output rounds to zero: the output's last bit is too coarse"),)
    if not narrowing.can_overflow:
        return (Finding("headroom", "no input can overflow"),)
    action = "saturates" if narrowing.overflow == "saturate" else "wraps"
    if rounded.signed and not room.signed:
        return (Finding("headroom", f"the output is unsigned, and a negative result {action}"),)
    excess = decibels(max(rounded.peak / room.peak, rounded.high / max(room.high, 1)))
    shown = f"{excess:.2g}" if excess < 10 else f"{excess:.0f}"
    return (Finding("headroom", f"the worst-case input goes {shown} dB past full scale, and {action}"),)


def delay_finding(delays: Reals) -> Finding:
    """From the group delays across the pass band."""
    low, high = (f"{round(float(end), 2) + 0.0:g}" for end in (delays.min(), delays.max()))
    span = f"{low} input samples" if low == high else f"{low} to {high} input samples in the pass band"
    return Finding("group delay", span)
