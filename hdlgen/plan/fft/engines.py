"""A transform as steps, in either architecture."""

from dataclasses import dataclass
from typing import Literal

from hdlgen.fixed.fft.transform import Transform
from hdlgen.fixed.narrowing import Narrowing
from hdlgen.plan.fft.buffers import BufferStep
from hdlgen.plan.fft.butterfly import ButterflyStep, Role
from hdlgen.plan.fft.frames import RoundStep, Site, Step
from hdlgen.plan.fft.in_place import InPlaceStep
from hdlgen.plan.fft.product import plan_product
from hdlgen.plan.fft.tables import Multiplying, WeighStep, plan_twiddles
from hdlgen.plan.narrow import NarrowPlan

Architecture = Literal["streaming", "in_place"]


@dataclass(frozen=True)
class Job:
    """A transform of samples with `parts` parts, of whose result `narrowing` keeps `kept_parts`."""

    transform: Transform
    parts: int
    reversed_input: bool
    reversed_output: bool
    narrowing: Narrowing
    kept_parts: int = 2


@dataclass(frozen=True)
class Engine:
    """`gap` is the least number of clocks for each word in, and `spacing` the number for each word out."""

    steps: tuple[Step, ...]
    gap: int
    spacing: int = 1

    def only_delays(self, size: int) -> bool:
        """Whether it is one streaming transform with no buffer, so that no channel's first bin waits for another's."""
        ranks = sum(isinstance(step, ButterflyStep) for step in self.steps)
        return 1 << ranks == size and all(
            isinstance(step, ButterflyStep | Multiplying | RoundStep) for step in self.steps
        )


def architectures(size: int) -> tuple[Architecture, ...]:
    """Four points are one pass, so nothing could be shared."""
    return ("streaming", "in_place") if size > 4 else ("streaming",)


def plan_engine(job: Job, architecture: Architecture, site: Site) -> Engine:
    rounding = NarrowPlan(job.narrowing, site.target, parts=job.kept_parts)
    if architecture == "in_place":
        step = InPlaceStep(job.transform, job.parts, job.reversed_input, job.reversed_output, rounding, site)
        return Engine((step,), step.gap)
    steps = [*streaming_ranks(job, site), RoundStep(rounding)]
    if job.reversed_input == job.reversed_output:
        steps.append(BufferStep(job.transform.ranks, rounding.output_bits, True, site))
    return Engine(tuple(steps), 1)


def streaming_ranks(job: Job, site: Site) -> list[Step]:
    """Bit-reversed input meets the same sums in another order: the delays grow instead of shrinking."""
    transform = job.transform
    order = list(range(transform.ranks))[:: 1 if job.reversed_input else -1]
    steps: list[Step] = []
    bits = transform.input_bits
    for rank, bit in enumerate(order):
        turn_bit = order[rank - 1] if rank % 2 else None
        role: Role = "second" if rank % 2 else "first" if rank + 1 < transform.ranks else "alone"
        steps.append(ButterflyStep(bit, role, turn_bit, transform.inverse, bits, 2 if rank else job.parts, site))
        bits += 1
        if rank % 2 and rank + 1 < transform.ranks:
            rotation, twiddles = transform.rotations[rank // 2], transform.twiddles[rank // 2]
            table = plan_twiddles(twiddles, transform.inverse, site.target)
            product = plan_product(rotation.bits, 2, twiddles, (rotation.narrowing,), site)
            steps.append(WeighStep(table, tuple(reversed(order[rank - 1 :])), product, site))
            bits = rotation.narrowing.output.bits
    return steps
