"""What a worker is given, and what it gives back."""

from collections.abc import Callable
from dataclasses import dataclass, field
from typing import Any, Literal

Keys = dict[str, Any]
Reached = set[tuple[str, str]]


@dataclass(frozen=True)
class Case:
    """`both` adds the other simulator. A case that `shows` an architecture fails if it gets none by that name."""

    name: str
    spec: Keys
    both: bool = False
    netlist: bool = False
    shows: str = ""


@dataclass
class Verdict:
    """`symptom` is the fault without its figures, by which a smaller spec is known to show the same one."""

    status: Literal["passed", "refused", "failed"] = "passed"
    step: str = ""
    symptom: str = ""
    message: str = ""
    reached: Reached = field(default_factory=set)
    seconds: float = 0


Examiner = Callable[[Case], Verdict]
