"""The multiplier block of a parallel FIR: one registered adder graph that all taps share."""

from collections.abc import Iterable
from functools import lru_cache

from hdlgen.fixed.adders.fewest import fewest_adders
from hdlgen.fixed.adders.graph import PipelinedGraph, odd_constants
from hdlgen.fixed.adders.levels import LevelSearch
from hdlgen.fixed.adders.sums import integers
from hdlgen.fixed.adders.wiring import level_graph, scheduled


def pipelined_graph(
    constants: Iterable[int], input_bits: int, *, effort: float = 1, fewest: bool = False
) -> PipelinedGraph:
    """A graph whose last level holds the odd part of every constant that is not zero.

    It has the fewest node bits that the search finds. With `fewest` it has the adders of `fewest_adders` instead,
    however many levels and registers they take.
    """
    wanted = odd_constants(constants)
    if wanted in ((), (1,)):
        return PipelinedGraph(())
    if fewest:
        return scheduled(wanted, fewest_adders(wanted, effort))
    return _smallest_graph(wanted, input_bits, effort)


@lru_cache(maxsize=256)
def _smallest_graph(wanted: tuple[int, ...], input_bits: int, effort: float) -> PipelinedGraph:
    return level_graph(LevelSearch(input_bits, register_weight=1.0).best(integers(wanted), effort))
