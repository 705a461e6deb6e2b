"""A quick slice of `make regress`: specs from most makers, some chains, and the matrix's plans."""

import re

import pytest

from tests.hardware import build
from tests.regress.cases import matrix_cases, random_case
from tests.regress.coverage import WANTED, reached_by, tally
from tests.regress.examine import examine

RANDOM = [random_case(1, number) for number in (0, 1, 2, 4, 8, 10, 13, 14, 15, 16, 17, 19, 20, 24)]


@pytest.mark.parametrize("case", RANDOM, ids=lambda case: case.name)
def test_a_random_spec(case):
    verdict = examine(case)
    assert verdict.status == "passed", f"{verdict.message}\nShrink it: python -m tests.regress {case.name}"


def test_the_matrix_reaches_its_architectures_and_every_kind_target_and_mode():
    cores = {case.name: (case, build(case.spec)) for case in matrix_cases()}
    for name, (case, core) in cores.items():
        assert re.search(case.shows, "; ".join(stage["architecture"] for stage in core.manifest()["stages"])), name
    counts = tally(reached_by(core) for _, core in cores.values())
    for aspect in WANTED.keys() - {"check", "netlist"}:
        assert all(counts[aspect].values()), counts[aspect]
    assert {case.spec["target"] for case, _ in cores.values() if case.netlist} == set(WANTED["netlist"])
