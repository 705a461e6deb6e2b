from fractions import Fraction
from types import SimpleNamespace

import numpy as np
import pytest

from hdlgen.plan.chain import plan_chain
from hdlgen.plan.cost import Cost
from hdlgen.plan.targets import TARGETS
from hdlgen.plan.timing import Timing

DOUBLER = Timing((2,), ((0, 3), (0, 4)))
HALVER = Timing((1, 1), ((1, 5),))


def test_takes_and_outputs_are_those_of_a_walk():
    timing, offered = Timing((3, 1, 2), ((0, 4), (2, 1), (2, 2))), np.array([0, 0, 9, 9, 10, 30, 30])
    takes = timing.takes(offered)
    assert takes.tolist() == [0, 3, 9, 11, 14, 30, 32]
    assert [part.tolist() for part in timing.outputs(takes)] == [[0, 2, 2, 3, 5, 5, 6], [4, 10, 11, 15, 31, 32, 36]]


@pytest.mark.parametrize(
    ("timings", "interval", "under_way"),
    [
        ([Timing.pipeline(7)], 1, 9),
        ([DOUBLER, Timing.pipeline(7)], 2, 13),
        ([HALVER, Timing.pipeline(7)], 1, 7),
    ],
)
def test_the_last_queue_has_room_for_all_that_is_under_way(timings, interval, under_way):
    blocks = [SimpleNamespace(timing=timing, input_bits=8, output_bits=8, cost=Cost()) for timing in timings]
    (segment,) = plan_chain(blocks, Fraction(interval), TARGETS["ecp5"], backpressure=True).segments
    assert segment.queue.depth - segment.queue.threshold == under_way
