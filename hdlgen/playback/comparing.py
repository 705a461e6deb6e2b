"""What hardware gave against what the model owes, a chunk at a time."""

from collections.abc import Iterable, Iterator

import numpy as np

from hdlgen.findings import Finding
from hdlgen.fixed.samples import Samples
from hdlgen.model.streams import split


class Comparison:
    """Its figures are final once `passing` has ended."""

    def __init__(self) -> None:
        self._got = self._owed = self._wrong = 0
        self._first = ""

    @property
    def differences(self) -> int:
        return self._wrong + abs(self._got - self._owed)

    def passing(self, given: Iterable[Samples], expected: Iterator[Samples]) -> Iterator[Samples]:
        """`given` again."""
        due: Samples | None = None
        for chunk in given:
            rest = chunk
            while len(rest.values) and (due := due if due and len(due.values) else next(expected, None)):
                count = min(len(rest.values), len(due.values))
                (got, rest), (owed, due) = split(rest, count), split(due, count)
                self._compare(got, owed)
                self._owed += count
            self._got += len(chunk.values)
            yield chunk
        self._owed += (len(due.values) if due else 0) + sum(len(chunk.values) for chunk in expected)

    def finding(self) -> Finding:
        if not self.differences:
            told = f"all {self._got:,} samples equal"
        elif self._wrong:
            told = f"{self.differences:,} samples differ; the first, {self._first}"
        else:
            told = f"{self._got:,} samples came, not {self._owed:,}"
        return Finding("against the model", told, "equal", not self.differences)

    def _compare(self, got: Samples, expected: Samples) -> None:
        wrong = np.any(got.values != expected.values, axis=1)
        if got.user is not None and expected.user is not None:
            wrong |= got.user != expected.user
        if not self._wrong and wrong.any():
            first = int(np.argmax(wrong))
            gave, owed = (", ".join(map(str, each.values[first])) for each in (got, expected))
            how = "has the wrong m_axis_tuser" if gave == owed else f"is {gave}, not {owed}"
            self._first = f"number {self._owed + first:,}, {how}"
        self._wrong += int(wrong.sum())
