"""What becomes of each mutant of one core."""

import hashlib
from collections.abc import Iterator
from dataclasses import dataclass
from enum import StrEnum
from functools import cached_property
from itertools import islice

from hdlgen.verify.bench import scenario

from . import hunt, proof
from .edits import Edit, chosen_edits
from .subject import NotCompiled, Subject

_PROOF_SECONDS = 3
_LONG_RUN_CLOCKS = 1_000_000


class Verdict(StrEnum):
    CAUGHT = "caught"
    PROVED = "proved equivalent"
    READ = "equivalent by reading"
    ALLOWED = "other timing, within the rules"
    MISSED = "missed"
    OPEN = "undecided"


@dataclass(frozen=True)
class Result:
    """`key` stays the same for as long as the mutated module does."""

    core: str
    key: str
    edit: Edit
    verdict: Verdict
    evidence: str


class Trial:
    def __init__(self, name: str, subject: Subject) -> None:
        self._name, self._subject = name, subject

    def results(self, seed: int, count: int) -> Iterator[Result]:
        """A mutant that does not compile gives its place to the next."""
        self._require_sound(self._subject.failure(self._subject.verilog, self._subject.scenarios))
        edits = chosen_edits(self._subject.verilog, f"{seed} {self._name}")
        return islice(filter(None, map(self.result, edits)), count)

    def result(self, edit: Edit) -> Result | None:
        mutant = edit.applied(self._subject.verilog)
        try:
            failure = self._subject.bench_failure(mutant)
        except NotCompiled:
            return None
        module = next(text for text in mutant.split("endmodule") if text not in self._subject.verilog)
        key = f"{self._name}-{hashlib.sha256(module.encode()).hexdigest()[:8]}"
        return Result(self._name, key, edit, *((Verdict.CAUGHT, failure) if failure else self._survivor(mutant)))

    def _survivor(self, mutant: str) -> tuple[Verdict, str]:
        found = proof.compare(self._subject.verilog, mutant, self._subject.ports, _PROOF_SECONDS)
        if found.equal:
            return Verdict.PROVED, ""
        if failure := self._subject.failure(mutant, self._long_run):
            self._require_sound(self._long_run_on_original)
            return Verdict.MISSED, failure
        # The proof's inputs may break a control's rules, and the handshake has some freedom: those take reading.
        return Verdict.OPEN, found.difference or "no proof, and no difference in the long run"

    @cached_property
    def _long_run(self) -> list[scenario.Scenario]:
        return hunt.long_run(self._subject, _LONG_RUN_CLOCKS)

    @cached_property
    def _long_run_on_original(self) -> str:
        return self._subject.failure(self._subject.verilog, self._long_run)

    def _require_sound(self, failure: str) -> None:
        if failure:
            raise SystemExit(f"{self._name} fails before any mutation: {failure}")
