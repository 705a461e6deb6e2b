"""What every kind of stage provides, in two steps: a design that knows no word lengths, and then its hardware."""

from abc import ABC, abstractmethod
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass
from fractions import Fraction
from importlib import import_module
from typing import Any

import numpy as np
from numpy.typing import NDArray

from hdlgen.design.mask import Mask
from hdlgen.findings import Control, Finding, Trial
from hdlgen.fixed.formats import Format, Range
from hdlgen.fixed.narrowing import Narrowing, Wanted
from hdlgen.fixed.samples import Change, Integers, Samples
from hdlgen.model.fir import outputs_owed
from hdlgen.model.streams import joined, no_samples
from hdlgen.plan.alternatives import Alternatives
from hdlgen.plan.budget import Budget
from hdlgen.plan.cost import Cost, total
from hdlgen.plan.timing import BlockPlan

Hertz = NDArray[np.float64]
Complex = NDArray[np.complex128]


@dataclass(frozen=True)
class Place:
    """Where a [[stage]] stands. `bits` is its input's width: exact for the first stage, a guess for later ones."""

    budget: Budget
    bits: int
    complex: bool
    output_bits: int
    integer_bits: int = 1  # of the full scale here, sign included

    @property
    def rate(self) -> float:
        return float(self.budget.rate)

    @property
    def inner_bits(self) -> int:
        """The guess at a width between stages."""
        return self.output_bits + 2


@dataclass(frozen=True)
class Setting:
    """All that a design needs to become hardware. `range` holds every input, and zero."""

    budget: Budget
    input: Format
    range: Range
    wanted: Wanted
    first: bool
    last: bool = False


@dataclass(frozen=True)
class Approach:
    """The way from the core's input to its last stage. `response` is None unless that way is a linear filter."""

    source: Format
    rate: Fraction
    ratio: Fraction
    memory: int
    channels: int
    block: int
    response: Callable[[Hertz], Complex] | None


@dataclass(frozen=True)
class Stage:
    """A design with its word lengths, model and hardware.

    `stream` is the model, from reset. For interleaved inputs in chunks of any size, it gives every output that is
    owed, in chunks of a bounded size. `owed` counts them in the design's stead, where a control can change the rate.
    `manifest` adds to the kind and rates.
    `trials`, in the stage's own input format, count only in a core's first stage, and are judged only if it is
    also the last.
    `closing_trials`, in the core's input codes, count only in its last stage.
    `files` gives more files to deliver, by name, for a core's name.
    """

    design: "Design"
    output: Format
    range: Range
    blocks: tuple[BlockPlan, ...]
    stream: Callable[[Iterable[Integers], Sequence[Change]], Iterator[Samples]]
    manifest: Mapping[str, Any]
    findings: tuple[Finding, ...] = ()
    notes: tuple[str, ...] = ()
    user_bits: int = 0
    controls: tuple[Control, ...] = ()
    trials: Callable[[], Sequence[Trial]] = tuple
    closing_trials: Callable[[Approach], Sequence[Trial]] = lambda _approach: ()
    files: Callable[[str], Mapping[str, str]] = lambda _name: {}
    owed: Callable[[int, Sequence[Change]], int] | None = None
    narrowing: Narrowing | None = None  # its last rounding and limit, where they are its only way to overflow
    alternatives: Alternatives = ()
    arithmetic: object = None  # its integer arithmetic, where it rounds inside

    @property
    def cost(self) -> Cost:
        return total(block.cost for block in self.blocks)

    def run(self, values: Integers, changes: Sequence[Change]) -> Samples:
        """The model in one pass."""
        return self.gathered(self.stream([values], changes))

    def gathered(self, chunks: Iterable[Samples]) -> Samples:
        return joined(list(chunks) or [no_samples(self.output, self.user_bits)])


class Design(ABC):
    """One hardware stage's coefficients. A subclass overrides those of the defaults that it departs from."""

    kind: str
    complex_output: bool
    up = 1
    down = 1
    gain = 1.0  # the factor by which it departs from the scale that was asked for
    growth = 0  # integer bits that it adds to the default output's full scale
    memory = 1  # inputs that an impulse takes to die away
    frame = 1  # samples in a frame, where it works on frames
    linear = True  # whether `response` tells all; if not, it is still the gain that noise meets
    can_be_exact = True
    horizon = 0  # where `up` and `down` make too long a period: the multiples of its input rate that are worth a look
    input_frac: int | None = None  # where earlier stages must round for its sake, not the output's: how finely
    own_bits: int | None = None  # where it ends the chain, the output width that it sets

    @property
    def ratio(self) -> Fraction:
        return Fraction(self.up, self.down)

    @property
    def shift_hz(self) -> float:
        """How far it moves the spectrum up."""
        return 0.0

    @abstractmethod
    def response(self, hz: Hertz) -> Complex:
        """Output over input, as real values, at the rate after up-sampling and scaled to keep a tone's amplitude."""

    def ideal_response(self, hz: Hertz) -> Complex:
        """The response before quantising."""
        return self.response(hz)

    def owed(self, inputs: int, channels: int) -> int:
        return outputs_owed(inputs - inputs % (self.frame * channels) * (self.frame > 1), self.up, self.down, channels)

    @abstractmethod
    def realise(self, setting: Setting) -> Stage: ...


@dataclass(frozen=True)
class Designed:
    """What one [[stage]] becomes. `mask` is on all its designs together, at their rate after up-sampling."""

    designs: tuple[Design, ...]
    mask: Mask | None = None
    findings: tuple[Finding, ...] = ()
    notes: tuple[str, ...] = ()


@dataclass(frozen=True)
class Kind:
    """`ratio` gives the rate change from the keys and the input rate alone, since the default clock depends on it.

    So does it on `least_clocks`, the clocks that the kind needs for each input however fast it is built.
    """

    design: Callable[[Any, Place], Designed]
    ratio: Callable[[Any, Fraction], Fraction] = lambda _keys, _rate: Fraction(1)
    least_clocks: Callable[[Any], int] = lambda _keys: 1


def kind_named(name: str) -> Kind:
    """Each kind is the `KIND` of the module of its name, imported only if a spec uses it."""
    kind: Kind = import_module(f"hdlgen.stages.{name}").KIND
    return kind
