"""Where the coefficients of a folded filter are kept, and the order in which reloaded ones arrive."""

from dataclasses import dataclass

from hdlgen.fixed.fir import FirFilter
from hdlgen.fixed.formats import Range
from hdlgen.plan.cost import Cost
from hdlgen.plan.fir.units import Coefficients
from hdlgen.plan.memories import MemoryPlan, plan_memory, plan_rom
from hdlgen.plan.targets import Target

SET_PORT = "tap_set"
RELOAD_PORT = "reload"


@dataclass(frozen=True)
class CoefficientStore:
    """Each distinct run of coefficients is one field.

    Fixed ones lie side by side in one ROM of `words`, a page of 2^`address_bits` for each set. Reloaded ones each have
    a RAM of two such pages, and their `fields` hold `tap_labels`.
    """

    fields: dict[Coefficients, Range]
    address_bits: int
    words: tuple[int, ...]
    memory: MemoryPlan
    cost: Cost

    @property
    def packet(self) -> tuple[int, ...]:
        """The label of each word of a reload; 0 for a word that must be zero."""
        return tuple(choices[0] for field in self.fields for choices in field)


def set_bits(fir: FirFilter) -> int:
    return (len(fir.sets) - 1).bit_length()


def plan_store(fields: dict[Coefficients, Range], fir: FirFilter, target: Target) -> CoefficientStore | None:
    if not fields:
        return None
    addresses = len(next(iter(fields)))
    address_bits = (addresses - 1).bit_length()
    if fir.reloading != "no":
        memory = plan_memory(fir.reload_bits, 2 << address_bits, target)
        loader = target.registers(fir.reload_bits + address_bits + 4) + target.logic(3 * address_bits + 12)
        return CoefficientStore(
            fields, address_bits, (), memory, (memory.cost + target.logic(2)) * len(fields) + loader
        )

    widths = [(field, span.bits) for field, span in fields.items()]
    words: list[int] = []
    for page in range(1 << set_bits(fir)):
        words += [0] * ((page << address_bits) - len(words))
        chosen = min(page, len(fir.sets) - 1)
        words += [_word(widths, address, chosen) for address in range(addresses)]
    memory = plan_rom(words, sum(bits for _, bits in widths), target)
    return CoefficientStore(fields, address_bits, tuple(words), memory, memory.cost)


def _word(widths: list[tuple[Coefficients, int]], address: int, chosen: int) -> int:
    word = 0
    for field, bits in reversed(widths):
        word = word << bits | field[address][chosen] % (1 << bits)
    return word
