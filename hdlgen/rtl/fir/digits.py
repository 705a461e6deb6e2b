"""The leaves of a tree that adds up digits' products."""

from collections.abc import Mapping, Sequence

from amaranth import Const, Value

from hdlgen.plan.fir.digits import Digit, DigitSums, Owed
from hdlgen.plan.fir.units import Coefficients
from hdlgen.rtl.pipeline import Pipeline, selected, shape_of
from hdlgen.rtl.sums import Addend


def digit_leaves(
    pipe: Pipeline, plan: DigitSums, operands: Sequence[Value], table: Mapping[Coefficients, Value]
) -> list[list[Addend]]:
    """Each row's leaves, `plan.latency` clocks after the operands and the table's word."""
    plain: dict[int, Value] = {}

    def value(leaf: Digit | Owed) -> Value:
        if isinstance(leaf, Owed):
            return pipe.register(table[leaf.values], "owed")
        if leaf.varies:
            return _multiple(pipe, leaf, operands[leaf.unit], table[leaf.codes])
        if leaf.unit not in plain:
            plain[leaf.unit] = pipe.delay(operands[leaf.unit], plan.latency, f"unit_{leaf.unit}_wait")
        return plain[leaf.unit]

    return [[Addend(value(leaf), leaf.term) for leaf in row] for row in plan.rows]


def _multiple(pipe: Pipeline, digit: Digit, operand: Value, code: Value) -> Value:
    shape, name = shape_of(digit.term.range), f"unit_{digit.unit}_digit_{digit.term.shift}"
    sizes = sorted({abs(multiple) for multiple in digit.multiples} - {0})
    times = {
        size: pipe.wire(operand.shift_left(size.bit_length() - 1), f"{name}_times_{size}", shape) for size in sizes
    }
    choices = [~times[-each] if each < 0 else times[each] if each else Const(0, shape) for each in digit.multiples]
    return pipe.register(selected(choices, code), name, shape)
