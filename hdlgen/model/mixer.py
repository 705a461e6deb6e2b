"""The exact product of a signal and an oscillator's integers."""

from collections.abc import Iterable, Iterator, Sequence

import numpy as np

from hdlgen.fixed.oscillator import Accumulating, Mixing, Periodic, SineTable
from hdlgen.fixed.samples import Integers, integer_type
from hdlgen.model.state import by_rounds

# In order. A tuning (n, step) gives the step from instant n to the next, and on.
Tunings = Sequence[tuple[int, int]]


def sine(table: SineTable, phases: Integers) -> Integers:
    """`phases` count in 2^-`table.phase_bits` of a turn."""
    quarter = 1 << table.phase_bits - 2
    quadrant, place = np.divmod(phases, quarter)
    line, along = np.divmod(np.where(quadrant % 2, quarter - 1 - place, place), 1 << table.fine_bits)
    starts, rises = np.array(table.lines, np.int64)
    size = starts[line] + (rises[line] * along >> table.fine_bits) >> table.guard_bits
    return np.where(quadrant & 2, -size, size)


def phases(oscillator: Accumulating, instants: range, tunings: Tunings = ()) -> Integers:
    """Each instant's phase, at the top of 64 bits."""
    spare, turn = 64 - oscillator.bits, 1 << 64
    steps = np.empty(len(instants), np.uint64)
    phase, step_before = oscillator.start, 0
    for instant, step in [(0, oscillator.step), *tunings]:
        steps[max(instant + 1 - instants.start, 0) :] = (step << spare) % turn
        phase += (step - step_before) * max(instants.start - instant, 0)
        step_before = step
    steps[0] = (phase << spare) % turn
    return np.cumsum(steps, dtype=np.uint64)


def waves(oscillator: Periodic | Accumulating, instants: range, tunings: Tunings = ()) -> Integers:
    """A row of cosines and a row of sines."""
    if isinstance(oscillator, Periodic):
        return np.array(oscillator.waves, np.int64)[:, np.arange(instants.start, instants.stop) % oscillator.period]
    table = oscillator.table
    top = (phases(oscillator, instants, tunings) >> np.uint64(64 - table.phase_bits)).astype(np.int64)
    return np.array([sine(table, top + (1 << table.phase_bits - 2)), sine(table, top)])


def mix(chunks: Iterable[Integers], mixing: Mixing, channels: int, tunings: Tunings = ()) -> Iterator[Integers]:
    """All channels of one instant meet the same phase."""
    kind = integer_type(max(mixing.range.signed_bits, mixing.source.signed_bits) + 1)

    def take(rounds: Integers, first: int) -> Iterator[Integers]:
        carrier: Integers = waves(mixing.oscillator, range(first, first + len(rounds)), tunings).astype(kind)[..., None]
        signal: Integers = rounds.astype(kind, copy=False)
        result: Integers = np.zeros((len(rounds), channels, mixing.output_parts), kind)
        for column, products in enumerate(mixing.sums):
            for part, wave, negative in products:
                result[..., column] += signal[..., part] * (-carrier[wave] if negative else carrier[wave])
        yield result

    return by_rounds(chunks, channels, take)
