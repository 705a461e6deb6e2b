"""Where a memory goes: logic, LUT RAM or block RAM, whichever costs the fewest cells."""

from collections.abc import Sequence
from dataclasses import dataclass
from functools import lru_cache
from typing import Literal

from hdlgen.plan.cost import Cost
from hdlgen.plan.targets import Target

# Each family's block RAM, as (width, depth) with one port writing and one reading.
_BLOCK_18K = ((36, 512), (18, 1024), (9, 2048), (4, 4096), (2, 8192), (1, 16384))
_BLOCK_SHAPES = {"ice40": ((16, 256), (8, 512), (4, 1024), (2, 2048))}
# A LUT RAM cell's width, and the LUTs that it takes.
_LUT_RAM_CELLS = {"ecp5": (4, 6), "gowin": (4, 6), "xc7": (6, 4)}
# Past this many pages a table in logic is slow, and dearer than a block unless it is nearly empty.
_MOST_PAGES = 16


@dataclass(frozen=True)
class MemoryPlan:
    """Data follows its address by `latency` clocks. `tile` is one block's, cell's or logic page's (width, depth)."""

    width: int
    depth: int
    target: Target
    style: Literal["logic", "lut_ram", "block"]
    latency: int
    cost: Cost
    tile: tuple[int, int]

    @property
    def address_bits(self) -> int:
        return max((self.depth - 1).bit_length(), 1)


@lru_cache(maxsize=8192)
def plan_memory(width: int, depth: int, target: Target) -> MemoryPlan:
    """A memory with one port that writes and one that reads."""
    storage = target.registers(width * depth) + Cost(luts=depth if depth > 1 else 0)
    reading = target.logic(width, max(multiplexer_luts(depth, target), target.family == "ice40"))
    plans = [MemoryPlan(width, depth, target, "logic", 1, storage + reading, (width, depth))]
    if target.lut_ram_depth and depth > 1:
        plans.append(_lut_ram(width, depth, target))
    return _cheapest([*plans, _block(width, depth, target)])


def plan_rom(words: Sequence[int], width: int, target: Target) -> MemoryPlan:
    """A fixed table. Negative words are stored in two's complement."""
    block = _block(width, max(len(words), 1), target)
    page = 16 if target.family == "ice40" else 64
    if len(words) > page * _MOST_PAGES:
        return block
    return _cheapest([_logic_rom(tuple(words) or (0,), width, page, target), block])


def page_columns(words: Sequence[int], width: int, page: int) -> list[list[int]]:
    """For each `page` words, each data bit's truth table, lowest bit first."""
    mask = (1 << width) - 1
    pages = []
    for start in range(0, len(words), page):
        text = "".join([format(int(word) & mask, f"0{width}b") for word in reversed(words[start : start + page])])
        pages.append([int(text[bit::width], 2) for bit in reversed(range(width))])
    return pages


def _cheapest(plans: list[MemoryPlan]) -> MemoryPlan:
    return min(plans, key=lambda plan: plan.cost.cells)


def multiplexer_luts(ways: int, target: Target) -> float:
    return -(-(ways - 1) // 3) if target.family == "xc7" else -(-(ways - 1) * 3 // 4)


def _banking(width: int, banks: int, target: Target) -> Cost:
    """The write decoder and the read multiplexer."""
    return Cost(luts=width * multiplexer_luts(banks, target) + banks) if banks > 1 else Cost()


def _lut_ram(width: int, depth: int, target: Target) -> MemoryPlan:
    cell_width, cell_luts = _LUT_RAM_CELLS[target.family]
    banks = -(-depth // target.lut_ram_depth)
    cost = Cost(-(-width // cell_width) * banks * cell_luts, width) + _banking(width, banks, target)
    return MemoryPlan(width, depth, target, "lut_ram", 1, cost, (cell_width, target.lut_ram_depth))


@lru_cache(maxsize=8192)
def _block(width: int, depth: int, target: Target) -> MemoryPlan:
    # An iCE40 block is quick enough without an output register; only the instantiated ECP5 one has it for nothing.
    latency = 1 if target.family == "ice40" else 2
    register = target.registers(0 if target.name == "ecp5" else width * (latency - 1))
    plans = []
    for tile in _BLOCK_SHAPES.get(target.family, _BLOCK_18K):
        banks = -(-depth // tile[1])
        cost = Cost(rams=-(-width // tile[0]) * banks) + _banking(width, banks, target) + register
        cost += target.registers((banks - 1).bit_length() * latency)
        plans.append(MemoryPlan(width, depth, target, "block", latency, cost, tile))
    return _cheapest(plans)


@lru_cache(maxsize=1024)
def _logic_rom(words: tuple[int, ...], width: int, page: int, target: Target) -> MemoryPlan:
    """Each page has a register for each distinct column, cleared unless the page is addressed; then they are ORed."""
    pages = page_columns(words, width, page)
    luts_per_column = -(-min(len(words), page) // 16)
    if target.family == "xc7":
        # A column is one LUT6 at best, but inside a larger design Yosys often takes two or three.
        luts_per_column = -(-luts_per_column // 2)
    cost = target.logic(sum(len(set(columns) - {0}) for columns in pages), luts_per_column)
    if len(pages) > 1:
        inputs = [sum(map(bool, column)) for column in set(zip(*pages, strict=True))]
        cost += Cost(sum(max((count + 1) // 3, 1) for count in inputs if count) + len(pages), len(inputs))
    return MemoryPlan(width, len(words), target, "logic", min(len(pages), 2), cost, (width, page))
