"""The values on each level of a pipelined graph, found from the outputs back.

Each level is a covering problem: the cheapest set of values from which one adder or register makes each value of the
next. It is solved greedily, as in Kumm's RPAG, and improved by tearing out part of a level and growing it again.
"""

from collections import Counter
from dataclasses import dataclass
from itertools import pairwise

import numpy as np

from hdlgen.fixed.adders.graph import csd_digits, least_depth, odd_part
from hdlgen.fixed.adders.sums import Integers, among, bit_lengths, csd_weights, distinct, factors, integers, sums, ways

# Work is counted in array elements; a round of NumPy calls costs about this many whatever its size.
_ROUND = 5_000
_WORK_PER_CONSTANT = 250_000
_MOST_WORK = 70_000_000
_MOST_WORK_FOR_A_LEVEL = 60_000_000

_INPUT = integers([1])


@dataclass(frozen=True)
class Levels:
    values: tuple[Integers, ...]  # sorted; the input first and the outputs last
    halved: frozenset[int]  # levels whose values are each the sum of their two halves
    cost: float


def splits(value: int, most_digits: int) -> list[tuple[int, int]]:
    """The ways to cut a value's signed digits into a low and a high run of at most so many, narrowest first."""
    digits = csd_digits(value)
    found = []
    for cut in range(max(1, len(digits) - most_digits), min(len(digits) - 1, most_digits) + 1):
        low = sum(sign << position for sign, position in digits[:cut])
        found.append((abs(low), odd_part(value - low)[0]))
    return sorted(found, key=max) or [(1, 1)]


def halves(value: int, level: int) -> tuple[int, int]:
    return splits(value, 1 << (level - 1))[0]


def _likely_sources(count: int, bits: float) -> float:
    """About how many values it takes to make `count` of this width: n of them reach some n² × bits others."""
    return min(1.2 * count + 1, 0.6 * (count * 2**bits / max(bits, 1)) ** (1 / 3) + 1)


class LevelSearch:
    def __init__(self, input_bits: int, register_weight: float) -> None:
        self._input_bits = input_bits
        self._register_weight = register_weight
        self._random = np.random.default_rng(0)
        self._work = 0

    def best(self, wanted: Integers, effort: float) -> Levels:
        depth = least_depth(wanted.tolist())
        budget = effort * min(_MOST_WORK, _WORK_PER_CONSTANT * (len(wanted) + 2**depth))
        found = self._improved(self._fresh(wanted, depth), 0.25 * budget)
        if depth > 1 and self._work < 0.5 * budget:
            deeper = self._improved(self._fresh(wanted, depth + 1), 0.4 * budget)
            found = deeper if deeper.cost < found.cost else found
        return self._improved(found, budget)

    def _fresh(self, wanted: Integers, depth: int) -> Levels:
        return self._grown([_INPUT, *[wanted[:0]] * (depth - 1), wanted], depth, frozenset())

    def _improved(self, best: Levels, until: float) -> Levels:
        free = [level for level in range(2, len(best.values)) if level not in best.halved]
        current = best
        while free and self._work < until:
            level = free[int(len(free) * self._random.random() ** 0.5)]
            values = list(current.values)
            sources = values[level - 1]
            torn = self._random.integers(1, min(len(sources), 6) + 1)
            values[level - 1] = np.sort(self._random.permutation(sources)[torn:])
            trial = self._grown(values, level, current.halved)
            # Slightly worse trials are followed, so that the search can leave a dead end.
            if trial.cost <= current.cost + self._random.exponential(0.2 * self._input_bits):
                current = trial
            if trial.cost < best.cost:
                best = trial
        return best

    def _grown(self, values: list[Integers], top: int, halved: frozenset[int]) -> Levels:
        """Complete the levels below `top`, starting from what they hold."""
        halved = frozenset(level for level in halved if level > top)
        for level in range(top, 1, -1):
            wanted = values[level]
            bits = float(bit_lengths(wanted).mean())
            sources = _likely_sources(len(wanted), bits)
            if len(wanted) * sources * bits * (2 + sources / 30) > _MOST_WORK_FOR_A_LEVEL:
                values[level - 1] = distinct(integers(half for v in wanted.tolist() for half in halves(v, level)))
                halved |= {level}
            else:
                values[level - 1] = self._pruned(wanted, self._covered(wanted, values[level - 1], 1 << (level - 1)))
        return Levels(tuple(values), halved, self._cost(values))

    def _cost(self, values: list[Integers]) -> float:
        return sum(
            float(self._widths(level) @ np.where(among(level, before), self._register_weight, 1.0))
            for before, level in pairwise(values)
        )

    def _widths(self, values: Integers) -> Integers:
        return self._input_bits + bit_lengths(values - 1)

    def _covered(self, wanted: Integers, start: Integers, most_digits: int) -> Integers:
        """Add to `start` until it makes every wanted value, each time the value that makes most for its cost."""
        limit = 2 << int(wanted[-1]).bit_length()
        index_bits = len(wanted).bit_length()
        chosen = added = start[start <= limit]
        missing = np.arange(len(wanted))
        factor, owner = factors(wanted, limit)
        value, owner = np.concatenate([wanted, factor]), np.concatenate([missing, owner])
        offers = wanted[:0]  # value << index_bits | owner: with this value added, wanted[owner] can be made
        digit_price = self._random.uniform(0.02, 0.3)
        while True:
            lacking, i, _ = sums(wanted[missing], added, limit)
            value, owner = np.concatenate([value, lacking]), np.concatenate([owner, missing[i]])
            offers = np.concatenate([offers, (value << index_bits | owner)[csd_weights(value) <= most_digits]])
            self._work += _ROUND + len(value) + len(offers)
            value, owner = offers >> index_bits, offers & ((1 << index_bits) - 1)
            made = np.zeros(len(wanted), bool)
            made[owner[among(value, added)]] = True
            missing = missing[~made[missing]]
            if not len(missing):
                return np.sort(chosen)
            offers = distinct(offers[~made[owner]])
            if len(offers):
                added = self._best_offer(offers >> index_bits, digit_price)
            else:
                added = self._commonest_half(wanted[missing], most_digits)
            chosen = np.concatenate([chosen, added])
            value = owner = wanted[:0]

    def _best_offer(self, offered: Integers, digit_price: float) -> Integers:
        starts = np.flatnonzero(np.concatenate([[True], offered[1:] != offered[:-1], [True]]))
        values = offered[starts[:-1]]
        # Values of many digits are dearer than their width: the levels below have to make them.
        price = self._widths(values) * (1 + digit_price * csd_weights(values))
        merit = (starts[1:] - starts[:-1]) / price * self._random.uniform(1, 1.25, len(values))
        return values[[merit.argmax()]]

    def _commonest_half(self, missing: Integers, most_digits: int) -> Integers:
        sample = missing[:32].tolist()
        self._work += 500 * len(sample)
        votes = Counter(half for value in sample for pair in splits(value, most_digits) for half in pair)
        return integers([max(votes, key=lambda half: (votes[half] + 2 * self._random.random(), -half))])

    def _pruned(self, wanted: Integers, sources: Integers) -> Integers:
        """Without the sources that later choices have made needless, dearest first."""
        carried = wanted[among(wanted, sources)]
        value, left, right = (np.concatenate([part, carried]) for part in ways(wanted, sources, sources))
        self._work += 2 * _ROUND + len(sources) * (len(value) + 3 * len(sources) * int(wanted[-1]).bit_length())
        owner = wanted.searchsorted(value)
        kept = []
        for source in sources[::-1].tolist():
            others = (left != source) & (right != source)
            if np.bincount(owner[others], minlength=len(wanted)).all():
                owner, left, right = owner[others], left[others], right[others]
            else:
                kept.append(source)
        return integers(reversed(kept))
