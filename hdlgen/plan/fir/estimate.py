"""A FIR's area from its size alone, for searches that cannot wait for a plan."""

from math import ceil

from hdlgen.fixed.formats import Range
from hdlgen.plan.cost import CELLS_PER_RAM
from hdlgen.plan.memories import plan_memory
from hdlgen.plan.multipliers import plan_multiplier
from hdlgen.plan.targets import Target

_CONTROL_CELLS = 90
_ROM_BITS_PER_LUT = 14
_RAM_BITS = 4096


def rom_cells(bits: int) -> float:
    return min(bits / _ROM_BITS_PER_LUT, CELLS_PER_RAM * ceil(bits / _RAM_BITS))


def graph_cells(taps: int, products: int, coefficient_bits: int, sample_bits: int) -> float:
    """The transposed form on an adder graph. The graph's size is fitted to low-pass filters of 8 to 18 bits."""
    chain = taps * (sample_bits + 0.85 * coefficient_bits)
    return chain + products * (sample_bits + coefficient_bits / 2) * max(coefficient_bits - 5, 1) / 8


def folded_cells(
    history: int, products: int, clocks: int, coefficient_bits: int, sample_bits: int, target: Target, *, hard: bool
) -> float:
    """The direct form, with `clocks` for `products` products over `history` stored samples."""
    units = ceil(products / clocks)
    operand, coefficient = Range.of_bits(sample_bits + 1), Range.of_bits(max(coefficient_bits, 2))
    multiplier = plan_multiplier(operand, coefficient, target, hard=hard).cost.cells
    window = plan_memory(sample_bits, max(ceil(history / (2 * units)), 2), target).cost.cells
    coefficients = rom_cells(products * coefficient_bits)
    adders = 2 * sample_bits + coefficient_bits + 10
    return units * (multiplier + adders + 2 * window) + coefficients + 2 * adders + _CONTROL_CELLS
