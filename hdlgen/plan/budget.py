"""What a stage may spend: clocks, lanes and the rest of the device."""

from dataclasses import dataclass, replace
from fractions import Fraction
from math import ceil

from hdlgen.errors import UnmetError
from hdlgen.limits import MAX_LANES
from hdlgen.plan.cost import Cost
from hdlgen.plan.targets import Target
from hdlgen.wording import counted


@dataclass(frozen=True)
class Budget:
    """A stage's input. `rate` is each channel's, in Hz. A word holds `instants` times of `abreast` channels.

    `spent` is what earlier stages have taken of the device.
    """

    target: Target
    clock: Fraction
    rate: Fraction
    channels: int = 1
    abreast: int = 1
    instants: int = 1
    spent: Cost = Cost()  # noqa: RUF009 - it is frozen

    @property
    def lanes(self) -> int:
        return self.abreast * self.instants

    @property
    def turns(self) -> int:
        """Words that it takes to bring each channel once."""
        return self.channels // self.abreast

    @property
    def interval(self) -> Fraction:
        """Clocks for each word."""
        return self.clock * self.instants / (self.rate * self.turns)

    def after(self, ratio: Fraction, cost: Cost | None = None) -> "Budget":
        """The budget of what follows a stage that changes the rate by `ratio`. Only a lower rate gives up lanes."""
        rate = self.rate * ratio
        instants = max(ceil(rate * self.turns / self.clock), self.instants if ratio >= 1 else 1)
        following = replace(self, rate=rate, instants=instants, spent=self.spent + (cost or Cost()))
        _check_lanes(following.lanes, rate, self.channels, self.clock)
        return following

    def fits(self, cost: Cost) -> bool:
        return self.target.fits(self.spent + cost)


def first_budget(
    target: Target, clock: Fraction, rate: Fraction, highest_rate: Fraction, channels: int, lanes: int | None
) -> Budget:
    """Channels go abreast before instants do, and stay so all along a chain, so the highest rate decides how many."""
    needed = ceil(highest_rate * channels / clock)
    abreast = next(count for count in range(min(needed, channels), channels + 1) if channels % count == 0)
    budget = Budget(target, clock, rate, channels, abreast)
    _check_lanes(abreast * ceil(highest_rate * budget.turns / clock), highest_rate, channels, clock)
    budget = budget.after(Fraction(1))
    if lanes is None:
        return budget
    if lanes < budget.lanes or (channels % lanes and lanes % channels):
        usable = [n for n in range(budget.lanes, MAX_LANES + 1) if channels % n == 0 or n % channels == 0]
        raise UnmetError(
            f"{lanes} cannot carry {counted(channels, 'channel')} at this sample rate and clock",
            key="lanes",
            remedy=f"Use {' or '.join(map(str, usable[:3]))}, or remove the key.",
        )
    return replace(budget, abreast=min(lanes, channels), instants=max(lanes // channels, 1))


def _check_lanes(lanes: int, rate: Fraction, channels: int, clock: Fraction) -> None:
    if lanes > MAX_LANES:
        most = max(n for n in range(1, MAX_LANES + 1) if channels % n == 0 or n % channels == 0)
        raise UnmetError(
            f"{float(clock) / 1e6:.6g} MHz would need {lanes} samples a clock, and the limit is {MAX_LANES} lanes",
            key="/clock",
            remedy=f"Give a clock of at least {ceil(rate * channels / most * 1000) / 1e9:.12g} MHz.",
        )
