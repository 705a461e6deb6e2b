"""Registered adders, each as wide as its exact range."""

from collections.abc import Sequence
from dataclasses import dataclass, replace
from itertools import count

from amaranth import Cat, Const, Value

from hdlgen.fixed.formats import Range
from hdlgen.fixed.sums import Term, tree_depth, tree_levels
from hdlgen.rtl.pipeline import Pipeline, shape_of


@dataclass(frozen=True, eq=False)
class Addend:
    """A signal, and what it stands for."""

    value: Value
    term: Term


def sum_of(first: Addend, second: Addend, bound: Range | None = None) -> Addend:
    """The sum, with no register."""
    term = first.term.plus(second.term, bound)
    passed = first.term.passed_bits(second.term)
    lower, upper = sorted((first, second), key=lambda addend: addend.term.shift)
    lower_value = lower.value.shift_right(passed)
    upper_value = upper.value.shift_left(upper.term.shift - lower.term.shift - passed)
    if lower.term.negative == upper.term.negative:
        high = lower_value + upper_value
    else:
        high = upper_value - lower_value if lower.term.negative else lower_value - upper_value
    return Addend(above(high, _extended(lower.value, passed)), term)


def above(top: Value, low_bits: Value) -> Value:
    """`top`, signed or not, with more bits below it."""
    joined = Cat(low_bits, top)
    return joined.as_signed() if top.shape().signed else joined


def carried_sum(first: Value, second: Value, carry: Value) -> Value:
    """Of two equally wide slices and a carry of one bit or none, with the carry out on top.

    The carry enters in a bit below, beside a 1, so that this is one adder and not two. It leaves through a bit above
    that both operands share, so that it is a sum bit, whose flip-flop sits in the chain.
    """
    one = Const(1, 1)[: len(carry)]
    return (Cat(one, first, first[-1]) + Cat(carry, second, first[-1]))[len(carry) : -1]


def _extended(value: Value, bits: int) -> Value:
    spare = max(bits - len(value), 0)
    return Cat(value, (value[-1] if value.shape().signed else Const(0, 1)).replicate(spare))[:bits]


def registered(pipe: Pipeline, addend: Addend, name: str) -> Addend:
    return replace(addend, value=pipe.register(addend.value, name, shape_of(addend.term.range)))


def adder_tree(pipe: Pipeline, addends: Sequence[Addend], bound: Range | None, depth: int, name: str) -> Addend:
    """The sum of `addends`, `depth` clocks later."""
    names = (f"{name}_{index}" for index in count())
    levels = tree_levels(
        addends,
        lambda first, second: registered(pipe, sum_of(first, second, bound), next(names)),
        lambda odd: registered(pipe, odd, next(names)),
    )
    total = [addends, *levels][-1][0]
    return replace(total, value=pipe.delay(total.value, depth - tree_depth(len(addends)), f"{name}_wait"))


def plain(addend: Addend) -> Value:
    """The integer that an addend stands for."""
    return (-addend.value if addend.term.negative else addend.value).shift_left(addend.term.shift)


def result_word(pipe: Pipeline, sums: Sequence[Addend], result: Range) -> Value:
    """The sums side by side, each as wide as `result`. If any must be negated, all take a clock more."""
    negates = any(total.term.negative for total in sums)
    hold = pipe.register if negates else pipe.wire
    return Cat(hold(plain(total), f"result_{row}", shape_of(result)) for row, total in enumerate(sums))
