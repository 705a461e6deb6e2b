"""A row of steps on frames, as one block.

Each step runs on its own valid flag, so a frame drains with no further input while the next comes in at any pace.
The flag runs ahead of its data, which lets a step fetch from memory with no register to hold the data meanwhile.
"""

from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from functools import cached_property
from typing import Protocol

from hdlgen.plan.cost import Cost, total
from hdlgen.plan.narrow import NarrowPlan
from hdlgen.plan.targets import Target
from hdlgen.plan.timing import Timing, check_period


class Step(Protocol):
    @property
    def lead(self) -> int:
        """Clocks by which the flag must come before the data."""

    @property
    def output_lead(self) -> int: ...

    @property
    def lag(self) -> int:
        """Clocks from a frame's last word in to its last word out."""

    @property
    def cost(self) -> Cost: ...


@dataclass(frozen=True)
class Site:
    """What all the steps of a block share."""

    target: Target
    channels: int = 1
    soft: bool = False  # no hard multipliers

    def counter(self, bits: int) -> Cost:
        """A count of places and channels."""
        return self.target.adder(bits) + self.target.logic((self.channels - 1).bit_length() + 1)


@dataclass(frozen=True)
class RoundStep:
    """Narrows the first `plan.parts` parts, and drops any other."""

    plan: NarrowPlan
    lead = 0

    @property
    def lag(self) -> int:
        return self.plan.latency

    @property
    def output_lead(self) -> int:
        return self.plan.latency

    @property
    def cost(self) -> Cost:
        return self.plan.cost


def waits(steps: Sequence[Step], lead: int = 0) -> Iterator[int]:
    """The clocks that data waits before each step, where its flag is not far enough ahead."""
    for step in steps:
        yield max(step.lead - lead, 0)
        lead = step.output_lead


@dataclass(frozen=True)
class FramesPlan:
    """Takes frames of `words` words, at least `gap` clocks apart, and gives `given` for each, `spacing` apart.

    The first `early` words out each wait for one of the last `early` in, and the rest wait for the whole frame.
    """

    steps: tuple[Step, ...]
    words: int
    given: int
    parts: int
    part_bits: int
    signed: bool
    output_bits: int
    gap: int
    target: Target
    spacing: int = 1
    early: int = 1

    @property
    def input_bits(self) -> int:
        return self.parts * self.part_bits

    @cached_property
    def timing(self) -> Timing:
        check_period(max(self.words, self.given))
        first = 1 + sum(waits(self.steps)) + sum(step.lag for step in self.steps) - self.spacing * (self.given - 1)
        gives = [(self.words - self.early + word, first + self.early - 1) for word in range(self.early)]
        gives += [(self.words - 1, first + self.spacing * word) for word in range(self.early, self.given)]
        return Timing((self.gap,) * self.words, tuple(gives), overrun=1)

    @cached_property
    def cost(self) -> Cost:
        held = self.target.registers(self.input_bits * (1 + sum(waits(self.steps))))
        return total(step.cost for step in self.steps) + held + self.target.logic(2 * self.gap.bit_length())
