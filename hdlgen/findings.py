"""What a stage offers to those who check it and report on it."""

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import Any

from hdlgen.fixed.samples import Integers, Samples


@dataclass(frozen=True)
class Finding:
    """One line of a summary. `ok` is None where nothing was asked."""

    label: str
    achieved: str
    asked: str = ""
    ok: bool | None = None

    def __post_init__(self) -> None:
        # A comparison of NumPy's numbers gives its own kind of bool, which `ok is False` would let pass.
        object.__setattr__(self, "ok", None if self.ok is None else bool(self.ok))


@dataclass(frozen=True)
class Trial:
    """An input that is hard on one core. Beyond equality with the model, `judge` may weigh the hardware's output."""

    name: str
    values: Integers
    judge: Callable[[Samples], Sequence[Finding]] | None = None


@dataclass(frozen=True)
class Control:
    """A run-time input. It is a level on the port `name`, or, given `words`, a stream.

    A stream has the ports `name_tdata`, `_tvalid`, `_tready` and `_tlast`, and `words` turns a value into one packet.
    It holds `initial` at power-up and keeps its value through a reset. A `live` control acts on exactly the inputs
    taken with (a level) or after (a stream) the change; another does so only if the core has drained.
    A level takes any code of its `bits`. A stream that `drops_strays` ignores a packet of the wrong length, or one
    that a reset cuts off.
    """

    name: str
    bits: int
    initial: Any
    examples: tuple[Any, ...]
    live: bool
    words: Callable[[Any], Sequence[int]] | None = None
    drops_strays: bool = False
