"""A measurement as lines of a summary, with what to do about a failure."""

from hdlgen.findings import Finding
from hdlgen.plan.cost import Cost
from hdlgen.plan.targets import TARGETS, Target
from hdlgen.synth.devices import DEVICES
from hdlgen.synth.measurement import Measurement

# Seeds differ by about a tenth, so a clock rate within this share of the one wanted gets more of them.
NEAR_MISS = 0.88
# Yosys would spend many minutes on a core so far past the part, only to confirm it.
HOPELESS_TIMES = 4


def times_the_logic(target: Target, area: Cost) -> float:
    return max(area.luts / target.capacity.luts, area.flip_flops / target.capacity.flip_flops)


def resources(target: Target, area: Cost) -> list[tuple[str, float, float]]:
    """Each resource's name, how much is used, and how much there is."""
    names = {
        "luts": "logic cells" if target.family == "ice40" else "LUTs",
        "flip_flops": "flip-flops",
        "multipliers": "hard multipliers",
        "rams": "block RAMs",
    }
    return [(name, getattr(area, figure), getattr(target.capacity, figure)) for figure, name in names.items()]


def resource_findings(target: Target, area: Cost) -> list[Finding]:
    return [
        Finding(name, f"{used:,.0f}", f"≤ {room:,.0f}", used <= room) for name, used, room in resources(target, area)
    ]


def capacity_warning(target: Target, estimate: Cost) -> str:
    """What to say of a core that is estimated not to fit; nothing if it should, or if no part is meant."""
    if target.name == "generic" or target.fits(estimate):
        return ""
    figures = resources(target, estimate)
    over = " and ".join(f"{used:,.0f} {label} of {room:,.0f}" for label, used, room in figures if used > room)
    advice = fit_advice(target, estimate)
    return f"The core may not fit the {DEVICES[target.name].part}: it is estimated at {over}. {advice}"


def area_findings(target: Target, measured: Measurement) -> list[Finding]:
    findings = [Finding("part", DEVICES[target.name].part), *resource_findings(target, measured.area)]
    if measured.fits:
        return findings
    if target.fits(measured.area):
        findings.append(Finding("place and route", "no room, with a register on every port", "to fit", False))
    return [*findings, Finding("advice", fit_advice(target, measured.area))]


def fit_advice(target: Target, area: Cost) -> str:
    room, remedies = target.capacity, []
    if area.multipliers > room.multipliers:
        remedies.append(f'set multipliers to "none", or so that the stages take {room.multipliers} in all')
    if area.rams > room.rams:
        remedies.append("use fewer taps, channels or bits, which is what fills block RAM")
    else:
        remedies += ["raise clock, so that more work shares the same hardware", "ask for fewer taps or bits"]
    larger = [
        other.name for other in TARGETS.values() if other.name not in ("generic", target.name) and other.fits(area)
    ]
    if larger:
        remedies.append(f"try a target with the room ({', '.join(larger)})")
    return f"To make it fit, {'; or '.join(remedies)}."


def quoted_mhz(measured: Measurement, wanted_mhz: float) -> float | None:
    """The median, unless it misses and some seed does not: a user can build with that seed."""
    median = measured.fmax_mhz
    best = max((route.mhz for route in measured.routes), default=0)
    return best if median is not None and median < wanted_mhz <= best else median


def clock_findings(target: Target, measured: Measurement, wanted_mhz: float) -> list[Finding]:
    device, asked = DEVICES[target.name], f"≥ {wanted_mhz:.6g} MHz"
    mhz = quoted_mhz(measured, wanted_mhz)
    if mhz is None:
        reason = "not placed and routed" if device.router else f"nextpnr from PyPI cannot route {target.name}"
        return [Finding("clock rate", f"not measured: {reason}", asked)]
    best, count = max(measured.routes, key=lambda route: route.mhz), len(measured.routes)
    if mhz != measured.fmax_mhz:
        how = f" with seed {best.seed}; the median of {count} seeds is {measured.fmax_mhz:g} MHz"
    else:
        how = f", the median of {count} seeds" if count > 1 else ""
    findings = [Finding("clock rate", f"{mhz:g} MHz{how}", asked, mhz >= wanted_mhz)]
    if any(getattr(measured.area, blocks) for blocks in device.untimed):
        findings.append(Finding("not vouched for", f"{device.caveat}. Check the data sheet's limits too."))
    if mhz < wanted_mhz:
        faster = "" if target.family == "ecp5" else '; or try target = "ecp5", which is faster'
        advice = (
            f"Set clock to {int(mhz)} MHz or less, and the core is planned again for it; or use fewer bits{faster}. "
            f"The slowest path runs from {best.path[0]} to {best.path[1]}."
        )
        findings.append(Finding("advice", advice))
    return findings
