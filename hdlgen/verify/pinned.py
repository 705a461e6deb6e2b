"""What a format that the spec pins between two stages does to a test tone. Those that we choose do no harm."""

import math
from typing import TYPE_CHECKING

from hdlgen.core.responses import Cascade
from hdlgen.fixed.samples import Integers
from hdlgen.model.codes import decode

if TYPE_CHECKING:
    from hdlgen.core import Core


def clips_inside(core: "Core", codes: Integers) -> bool:
    """Whether this input takes a stage before the last to an end of its format."""
    if not any(keys.given("output_bits") for keys in core.spec.stages):
        return False
    values = decode(codes, core.input)
    for stage in core.stages[:-1]:
        values, span = stage.run(values, ()).values, stage.output.range
        if span.signed and values.size and (values.min() <= span.low or values.max() >= span.high):
            return True
    return False


def inner_steps(core: "Core") -> float:
    """The steps of the formats between stages, as they reach the output, in the output's own steps."""
    if not any(keys.given("output_bits", "output_frac") for keys in core.spec.stages):
        return 0.0
    steps, rate, designs = 0.0, core.budget.rate, core.cascade.designs
    for index, stage in enumerate(core.stages[:-1], start=1):
        rate *= stage.design.ratio
        gain = math.sqrt(Cascade(designs[index:], rate).noise_gain() * stage.output.parts)
        steps += gain * 2.0 ** (core.output.frac - stage.output.frac)
    return steps
