"""The record of a choice: what else was costed, for the datasheet to show."""

from collections.abc import Iterable
from dataclasses import dataclass, replace
from typing import Any, ClassVar, Protocol, TypeVar

from hdlgen.plan.budget import Budget
from hdlgen.plan.cost import Cost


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
    __dataclass_fields__: ClassVar[dict[str, Any]]

    @property
    def architecture(self) -> str: ...

    @property
    def cost(self) -> Cost: ...


Plan = TypeVar("Plan", bound=Costed)


def rank(cost: Cost, budget: Budget) -> tuple[bool, float]:
    """The cheapest comes first; among those that fit the device, if any does."""
    return not budget.fits(cost), cost.cells


def alternative(architecture: str, cost: Cost, budget: Budget, objection: str = "") -> Alternative:
    return Alternative(architecture, cost, objection or "does not fit the part" * (not budget.fits(cost)))


def cheapest(plans: Iterable[Plan], budget: Budget) -> Plan:
    """The first by `rank`, with all of them on record in its field `alternatives`."""
    ranked = sorted(plans, key=lambda plan: rank(plan.cost, budget))
    record = tuple(alternative(plan.architecture, plan.cost, budget) for plan in ranked)
    return replace(ranked[0], alternatives=record)
