"""When a block takes and gives its words: the contract that lets blocks be chained with no stall logic inside.

A block's input is a true stream. Its output is pushed: `o.valid` lasts one clock and the word must be caught.
`o.ready` is only a permit to start more work, so words still come after it falls; the chain makes room for them.
"""

from collections.abc import Callable, Sequence
from dataclasses import dataclass, field
from fractions import Fraction
from functools import cached_property
from typing import Protocol

import numpy as np
from numpy.typing import NDArray

from hdlgen.errors import UnmetError
from hdlgen.limits import MAX_PERIOD_WORDS
from hdlgen.plan.cost import Cost

Clocks = NDArray[np.int64]


@dataclass(frozen=True)
class Timing:
    """One period of a block, counted from reset, with the permit held high.

    `gaps[i]`: clocks from taking word i until the next can be taken.
    `gives[j]`: (i, delay), in order: output j is valid `delay` clocks after word i is taken.
    `overrun`: the most words that come once the permit is low, for a block that then holds back words that it owes;
    None for one that only stops taking.
    `clear_clocks`: after reset, `awake` rises and input is taken from this many clocks on.
    `long_run`: the true (clocks per input, ratio) of a block whose period is too long to list. That listed is then a
    stand-in that starts alike and gives at least as many words in any span, so queues that suit it are safe.
    `opening`: for such a block, the true timing of at least so many first words.
    """

    gaps: tuple[int, ...]
    gives: tuple[tuple[int, int], ...]
    overrun: int | None = None
    clear_clocks: int = 0
    long_run: tuple[Fraction, Fraction] | None = None
    opening: "Callable[[int], Timing] | None" = field(default=None, compare=False)

    @classmethod
    def pipeline(cls, latency: int, *, gap: int = 1, clear_clocks: int = 0) -> "Timing":
        """One word out for each word in."""
        return cls((gap,), ((0, latency),), None, clear_clocks)

    @property
    def clocks_per_input(self) -> Fraction:
        return Fraction(sum(self.gaps), len(self.gaps))

    @property
    def ratio(self) -> Fraction:
        """Words out for each word in."""
        return Fraction(len(self.gives), len(self.gaps))

    def takes(self, offered: Clocks) -> Clocks:
        """When words that are offered at these clocks are taken."""
        earliest = _repeated(np.roll(self._gap_array, 1), len(offered))
        earliest[:1] = 0
        np.cumsum(earliest, out=earliest)
        waits = offered - earliest
        earliest += np.maximum.accumulate(waits, out=waits)
        return earliest

    def outputs(self, takes: Clocks) -> tuple[Clocks, Clocks]:
        """For each output that these takes owe: the word that it waits for, and its clock."""
        causes, delays = self._give_array.T
        if len(self.gaps) == len(causes) == 1:
            return np.arange(len(takes)), takes + delays[0]
        periods = np.arange(-(-len(takes) // len(self.gaps)))
        every_cause = (periods[:, None] * len(self.gaps) + causes).ravel()
        owed = every_cause[every_cause < len(takes)]
        return owed, takes[owed] + _repeated(delays, len(owed))

    @cached_property
    def _gap_array(self) -> Clocks:
        return np.array(self.gaps, np.int64)

    @cached_property
    def _give_array(self) -> Clocks:
        return np.array(self.gives, np.int64)


def check_period(words: int) -> None:
    """Timings are listed and played word by word, so a long period is refused before it is listed."""
    if words > MAX_PERIOD_WORDS:
        raise UnmetError(
            f"the stages repeat only every {words:,} words; the limit is {MAX_PERIOD_WORDS:,}",
            key="/stage",
            remedy="Use smaller factors or frames, or fewer channels, or split the chain into two cores.",
        )


def _repeated(period: Clocks, length: int) -> Clocks:
    """As `np.resize`, which takes a step in Python for each repeat."""
    return np.tile(period, -(-length // len(period)))[:length]


class BlockPlan(Protocol):
    """All that the chain needs to know of a block. One in `plan/x.py` is built by a `Block` in `rtl/x.py`."""

    @property
    def input_bits(self) -> int: ...

    @property
    def output_bits(self) -> int: ...

    @property
    def timing(self) -> Timing: ...

    @property
    def cost(self) -> Cost: ...


def clocks_per_input(blocks: Sequence[BlockPlan], *, long_run: bool = False) -> Fraction:
    """Clocks for each word into a row of blocks, as the slowest allows: by their listed periods, or in the long run."""
    slowest, words = Fraction(0), Fraction(1)
    for block in blocks:
        timing = block.timing
        clocks, ratio = timing.long_run if long_run and timing.long_run else (timing.clocks_per_input, timing.ratio)
        slowest = max(slowest, clocks * words)
        words *= ratio
    return slowest
