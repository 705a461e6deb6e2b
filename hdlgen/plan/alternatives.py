"""The record of a choice: what else was costed, for the datasheet to show."""

from collections.abc import Iterable
from dataclasses import dataclass
from typing import Protocol

from hdlgen.plan.budget import Budget
from hdlgen.plan.cost import Cost

TOO_BIG = "does not fit the part"


@dataclass(frozen=True)
class Alternative:
    """`objection` is what rules it out whatever it costs. With `at_least`, only a floor on its cost was worked out."""

    architecture: str
    cost: Cost
    objection: str = ""
    at_least: bool = False


# The one that was chosen comes first.
Alternatives = tuple[Alternative, ...]


class Costed(Protocol):
    @property
    def architecture(self) -> str: ...

    @property
    def cost(self) -> Cost: ...


def rank(cost: Cost, budget: Budget) -> tuple[bool, float]:
    """The cheapest comes first; among those that fit the device, if any does."""
    return not budget.fits(cost), cost.cells


def alternative(architecture: str, cost: Cost, budget: Budget, objection: str = "") -> Alternative:
    return Alternative(architecture, cost, objection or TOO_BIG * (not budget.fits(cost)))


def alternatives(ranked: Iterable[Costed], budget: Budget) -> Alternatives:
    return tuple(alternative(plan.architecture, plan.cost, budget) for plan in ranked)
