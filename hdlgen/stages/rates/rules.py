"""From the user's keys to what the search for a split may do."""

from fractions import Fraction
from math import prod

from hdlgen.design.multirate.conversion import Conversion
from hdlgen.errors import InputError
from hdlgen.plan.budget import Budget
from hdlgen.plan.multirate.splits import Rules
from hdlgen.spec.rates import MAX_SPLIT, RateKeys
from hdlgen.spec.units import hertz
from hdlgen.stages.rates.wording import change


def rules_of(keys: RateKeys, budget: Budget, conversion: Conversion) -> Rules:
    instants = max(budget.instants, budget.after(Fraction(conversion.up, conversion.down)).instants)
    highest_rate = budget.clock * instants / budget.turns
    return Rules(
        most_steps=keys.stages or MAX_SPLIT,
        highest_rate=highest_rate,
        cic=keys.cic and instants == 1,  # its recursion takes one instant a clock
        any_gain=keys.gain == "any",
        by_products=keys.optimise == "products",
        most_multipliers=keys.multipliers if isinstance(keys.multipliers, int) else None,
        factors=_pinned(keys, conversion, highest_rate) if keys.factors else None,
    )


def _pinned(keys: RateKeys, conversion: Conversion, highest_rate: Fraction) -> tuple[tuple[int, int], ...]:
    """`factors` as (spread, thin), from the lower rate outwards."""

    def refusal(problem: str, remedy: str) -> InputError:
        return InputError(problem, key="factors", remedy=remedy)

    pairs = [f if isinstance(f, tuple) else (f, 1) if conversion.rising else (1, f) for f in keys.factors or ()]
    ups, downs = (prod(side) for side in zip(*pairs, strict=True))
    if (ups, downs) != (conversion.up, conversion.down):
        problem = f"they make {change(ups, downs)}, not {change(conversion.up, conversion.down)}"
        raise refusal(problem, "Give factors whose product is the stage's own, in lowest terms.")
    if len(pairs) > 1 and not conversion.splittable:
        raise refusal("a pass band above the lower rate's Nyquist frequency takes one stage", "Remove it.")
    rate = conversion.rate
    for up, down in pairs[:-1]:
        rate *= Fraction(up, down)
        if not conversion.least_rate <= rate <= highest_rate:
            limits = f"from {hertz(conversion.least_rate)} to {hertz(float(highest_rate))}, the most at this clock"
            raise refusal(f"they lead through {hertz(float(rate))}", f"Keep the rates between stages {limits}.")
    steps = tuple(pairs) if conversion.rising else tuple((down, up) for up, down in reversed(pairs))
    if any(spread == 1 for spread, _ in steps[1:]):
        way = "up" if conversion.rising else "down"
        raise refusal(f"only the stage at the lower rate's end may go {way} by 1", "Join that stage to its neighbour.")
    return steps
