"""How one product is built: from hard multipliers, tiled, or from shifts and adds."""

from collections.abc import Iterator
from dataclasses import dataclass, replace
from functools import lru_cache, reduce
from itertools import product
from operator import or_

from hdlgen.errors import UnmetError
from hdlgen.fixed.adders.graph import csd_digits, odd_part
from hdlgen.fixed.formats import ZERO, Range
from hdlgen.plan.cost import Cost, total
from hdlgen.plan.product_terms import (
    DIGIT_READY,
    Digit,
    Field,
    Row,
    Settle,
    Sum,
    Term,
    Tile,
    add_up,
    row,
    walk,
)
from hdlgen.plan.targets import Target

MOST_SPARE_BITS = 2
MAC16_SUM_BITS = 32
# These blocks are instantiated, so each operand may be unsigned at full width and all three stages are registered.
INSTANTIATED = ("up5k", "ecp5")


@dataclass(frozen=True)
class MultiplierPlan:
    """p = a·b exactly, `latency` clocks later. Where a range is one value, that operand is built in.

    A soft product by a power of two is only wires, and has no latency.
    """

    a: Range
    b: Range
    target: Target
    root: Term
    cost: Cost

    @property
    def latency(self) -> int:
        return self.root.ready


@lru_cache(maxsize=8192)
def plan_multiplier(a: Range, b: Range, target: Target, *, hard: bool) -> MultiplierPlan:
    """The form with the fewest hard multipliers, then the fewest cells."""
    x, y = Field("a", 0, a), Field("b", 0, b)
    if hard:
        roots = [*_tilings(x, y, target), *_tilings(y, x, target)]
    elif b.low == b.high:
        roots = [_by_constant(x, b.low)]
    else:
        roots = [*_arrays(x, y), *_arrays(y, x)]
    plans = (MultiplierPlan(a, b, target, root, _cost(root, target)) for root in roots)
    return min(plans, key=lambda plan: (plan.cost.multipliers, plan.cost.cells, plan.latency))


def multiplier_kinds(target: Target, choice: int | str) -> list[bool]:
    """The values of `hard` that the key `multipliers` leaves open on this target, True first."""
    if choice == "hard":
        _ports(target)
        return [True]
    return [True, False] if target.multiplier_bits and choice != "none" else [False]


def _ports(target: Target) -> tuple[int, int]:
    if target.multiplier_bits is None:
        remedy = 'Use "auto" or "none", or a target that has them: up5k, ecp5, xc7 or gowin.'
        raise UnmetError(f"{target.name} has no hard multipliers", key="multipliers", remedy=remedy)
    return target.multiplier_bits


def tile_latency(target: Target) -> int:
    """An inferred tile leaves the block's last register to the adder that follows it, which xc7 then takes in."""
    return 3 if target.name in INSTANTIATED else 2


def _tilings(x: Field, y: Field, target: Target) -> Iterator[Term]:
    x_port, y_port = _ports(target)
    x, y = _without_trailing_zeros(x), _without_trailing_zeros(y)
    for x_spare, y_spare in product(_spare_choices(x, x_port, target), _spare_choices(y, y_port, target)):
        x_top, y_top = x.above(x_spare), y.above(y_spare)
        rows = [row(x.above(bit).low(1), y) for bit in range(x_spare)]
        rows += [row(y.above(bit).low(1), x_top) for bit in range(y_spare)]
        rows.sort(key=lambda term: term.shift)
        pairs = product(_pieces(x_top, x_port, target), _pieces(y_top, y_port, target))
        tiles = [Tile(*pair) for pair in pairs]
        terms = [Term(t, t.x.range * t.y.range, t.x.start + t.y.start, tile_latency(target)) for t in tiles]
        yield add_up(terms + rows)
        if target.name == "up5k":
            for count in range(1, min(len(rows), 2) + 1):
                if joined := _with_rows(tiles[0], rows[:count], target):
                    yield add_up([joined, *terms[1:], *rows[count:]])


def _without_trailing_zeros(field: Field) -> Field:
    return field.above(odd_part(field.range.low)[1]) if field.range.low == field.range.high else field


def _spare_choices(field: Field, port: int, target: Target) -> list[int]:
    """How many low bits to leave to rows of logic: none, or the fewest that save a piece."""
    counts = [len(_pieces(field.above(spare), port, target)) for spare in range(MOST_SPARE_BITS + 1)]
    return sorted({0, counts.index(min(counts))})


def _pieces(field: Field, port: int, target: Target) -> list[Field]:
    unsigned_port = port if target.name in INSTANTIATED else port - 1
    pieces = []
    while field.range.bits > (port if field.range.signed else unsigned_port):
        pieces.append(field.low(unsigned_port))
        field = field.above(unsigned_port)
    return [*pieces, field]


def _with_rows(tile: Tile, rows: list[Term], target: Target) -> Term | None:
    """An SB_MAC16 whose adder takes `rows`. Where y has room to move up, no low bit of theirs has to go round it."""
    assert target.multiplier_bits
    shift = rows[0].shift
    below = tile.x.start + tile.y.start - shift
    scale = min(below, target.multiplier_bits[1] - tile.y.range.bits)
    span = sum((term.range * (1 << term.shift - shift) for term in rows), tile.x.range * tile.y.range * (1 << below))
    if span.bits - (below - scale) > MAC16_SUM_BITS:
        return None
    return Term(Tile(tile.x, tile.y, scale, tuple(rows)), span, shift, tile_latency(target))


def _by_constant(word: Field, constant: int) -> Term:
    """One shifted copy for each non-zero canonical signed digit."""
    terms = [Term(word, word.range, shift, 0, negative=sign < 0) for sign, shift in csd_digits(constant)]
    return add_up(terms or [Term(Field("b", 0, ZERO), ZERO, 0, 0)])


def _arrays(word: Field, source: Field) -> Iterator[Term]:
    top = source.range.bits - 1
    yield add_up([*(row(source.above(bit).low(1), word) for bit in range(top)), row(source.above(top), word)])
    # The lowest row has no adder above it to pay its carry: it pays its own, or is a plain row that owes none.
    for lowest, *others in _digit_rows(word, source):
        yield add_up([replace(lowest, owes=False), *others])
    if top:
        for rows in _digit_rows(word, source.above(1)):
            yield add_up([row(source.low(1), word), *rows])


def _digit_rows(word: Field, source: Field) -> Iterator[list[Term]]:
    """Recodings of `source`. Digits from -1 to 2 make the narrower rows, so they are used where they can be."""
    for count in {max(source.range.bits // 2, 1), source.range.bits // 2 + 1}:
        top_shift = 2 * (count - 1)
        for low_bias in {_ones(count - 1), 2 * _ones(count - 1)}:
            least, most = (end + low_bias >> top_shift for end in (source.range.low, source.range.high))
            if least < -2 or most > 2:
                continue
            bias = low_bias - (least << top_shift)
            lower = [range(-(low_bias & 3), 4 - (low_bias & 3))] * (count - 1)
            digits = enumerate([*lower, range(least, most + 1)])
            yield [_digit_row(Digit(source, bias, index, values, word)) for index, values in digits]


def _ones(digits: int) -> int:
    return (4**digits - 1) // 3


def _digit_row(digit: Digit) -> Term:
    spans = [digit.word.range * value + Range(-(value < 0), 0) for value in digit.values]
    return Term(digit, reduce(or_, spans), digit.source.start + 2 * digit.index, DIGIT_READY, owes=True)


def _cost(root: Term, target: Target) -> Cost:
    return total(_own_cost(term, target) for term in walk(root))


def _own_cost(term: Term, target: Target) -> Cost:
    match term.form:
        case Row():
            return target.logic(_live_bits(term))
        case Digit(index=index, values=values, word=word):
            cost = target.logic(term.range.bits, 1 + (len(values) > 4 and target.family != "xc7")) + target.logic(3)
            cost += Cost(luts=0 if term.owes else target.adder(term.range.bits).luts)
            return cost + (target.registers(word.range.bits) + target.adder(0) if index == 0 else Cost())
        case Tile():
            return _tile_cost(term, term.form, target)
        case Sum(low, high):
            passed = high.shift - low.shift
            held = sum((_live_bits(part) + part.owes) * (term.ready - 1 - part.ready) for part in (low, high))
            return target.adder(max(term.range.bits - passed, 0) + high.owes) + target.registers(passed + held)
        case Settle():
            return target.adder(term.range.bits)
    return Cost()


def _live_bits(term: Term) -> int:
    """A row of a constant is copies of one bit."""
    constant = isinstance(term.form, Row) and term.form.word.range.low == term.form.word.range.high
    return 1 if constant else term.range.bits


def _tile_cost(term: Term, tile: Tile, target: Target) -> Cost:
    cost = Cost(multipliers=1)
    if target.name in ("generic", "gowin"):
        # Yosys leaves the registers round these blocks in the fabric.
        operands = sum(field.range.bits for field in (tile.x, tile.y) if field.range.low != field.range.high)
        cost += target.registers(operands + term.range.bits)
    if tile.rows:
        cost += target.registers(2 * (tile.x.start + tile.y.start - tile.scale - term.shift))
        cost += Cost(luts=sum(taken.range.bits + 1 for taken in tile.rows[1:]))
    return cost
