"""Area and clock rate of any Verilog module."""

import statistics
from collections.abc import Sequence
from dataclasses import dataclass
from pathlib import Path

from hdlgen.errors import InputError
from hdlgen.plan.cost import Cost
from hdlgen.plan.targets import Target
from hdlgen.synth.flow import Flow, Route
from hdlgen.synth.runner import NoRoomError

MOST_SEEDS = 100


@dataclass(frozen=True)
class Measurement:
    """`routes` has one entry a seed, or none where the design does not fit or no router exists."""

    area: Cost
    fits: bool
    routes: tuple[Route, ...] = ()

    @property
    def fmax_mhz(self) -> float | None:
        """The median over the seeds."""
        return round(statistics.median(route.mhz for route in self.routes), 2) if self.routes else None


def measure(
    files: Sequence[Path], top: str, target: Target, work: Path, *, seeds: int = 1, clock: str = "clk", dsp: bool = True
) -> Measurement:
    """The area of `top` alone, and its clock rate with every port registered. With no seeds, only the area."""
    return measure_flow(Flow(files, top, target, work, clock=clock, dsp=dsp), seeds)


def measure_flow(flow: Flow, seeds: int) -> Measurement:
    if not 0 <= seeds <= MOST_SEEDS:
        raise InputError(f"{seeds} is out of range", key="seeds", remedy=f"Give 0 (area only) to {MOST_SEEDS}.")
    router = flow.device.router if seeds else None
    if router:
        router.command()  # Say that it is missing now, not after minutes of synthesis.
    area = flow.area()
    fits = flow.target.fits(area)
    if not (fits and router):
        return Measurement(area, fits)
    try:
        return Measurement(area, True, tuple(flow.route(seed) for seed in range(1, seeds + 1)))
    except NoRoomError:
        return Measurement(area, False)
