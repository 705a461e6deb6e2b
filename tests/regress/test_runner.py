import shlex
import tomllib
from xml.etree import ElementTree

import pytest
import tomli_w

import hdlgen
from hdlgen.errors import InputError
from tests.regress import faulty
from tests.regress.cases import matrix_cases, random_case
from tests.regress.command import main
from tests.regress.examine import examine
from tests.regress.runner import run_cases
from tests.regress.shrink import shrink
from tests.regress.verdict import Case

SMALL = {"sample_rate": 1, "stage": [{"kind": "fir", "taps": [3, 101]}]}


def test_a_fault_in_the_verilog_is_caught_shrunk_and_repeated(tmp_path, capsys):
    spec = tmp_path / "a spec.toml"
    spec.write_text(tomli_w.dumps(SMALL | {"stage": [{"kind": "sample_hold", "period": 1}, *SMALL["stage"]]}))
    options = ["-o", str(tmp_path / "out"), "--shrink"]
    assert main([str(spec), *options, "1"], faulty.wrong_above_tap_99) == 1
    said = capsys.readouterr().out
    assert "against the model" in said
    command = shlex.split(said.partition("Repeat it:")[2].splitlines()[0])
    assert tomllib.loads(said.partition("shows it:")[2].partition("Repeat it")[0]) == SMALL
    (failure,) = ElementTree.parse(tmp_path / "out" / "junit.xml").iter("failure")
    assert failure.text in said
    assert main([*command[3:], *options, "0"], faulty.wrong_above_tap_99) == 1
    assert examine(Case("without the fault", SMALL)).status == "passed"


def test_shrinking_drops_stages_and_keys_and_makes_values_plain():
    def fails(spec):
        taps = [tap for stage in spec["stage"] for tap in stage.get("taps", ())]
        return spec.get("channels", 1) >= 3 and any(tap < -20 for tap in taps)

    stages = [{"kind": "mix", "frequency": 12.3456}, {"kind": "fir", "taps": [7, 9, -500, 4, 1], "gain": 2}]
    spec = {"sample_rate": 1, "channels": 40, "output": {"bits": 9}, "stage": [*stages, {"kind": "fft", "size": 8}]}
    before = repr(spec)
    assert shrink(spec, fails, 500) == {"sample_rate": 0, "channels": 3, "stage": [{"kind": "fir", "taps": [-21]}]}
    assert repr(spec) == before


def test_shrinking_stops_at_its_tries():
    tried = []
    assert shrink(SMALL, tried.append, 3) == SMALL
    assert len(tried) == 3


def test_a_hang_or_a_crash_fails_its_own_case_alone():
    cases = [Case(name, SMALL) for name in ("hangs", "dies", "fine")]
    results = run_cases(cases, faulty.by_name, jobs=1, seconds=4, attempts=0)
    assert [result.verdict.symptom for result in results] == ["time-out", "crash", ""]


def test_refusals_are_counted_apart_and_replaced(tmp_path, capsys):
    assert main(["--no-matrix", "--count", "3", "--jobs", "2", "-o", str(tmp_path)], faulty.by_name) == 0
    said = capsys.readouterr().out
    assert "random: 3 passed, 0 failed, 2 refused" in said
    assert "kind: fir (3)" in said
    assert "not reached: kind decimate;" in said
    (suite,) = ElementTree.parse(tmp_path / "junit.xml").getroot()
    assert (suite.get("tests"), suite.get("skipped"), len(suite.findall("*/skipped"))) == ("5", "2", 2)


def test_a_run_that_is_all_refusals_fails(tmp_path):
    assert main(["--no-matrix", "--count", "2", "-o", str(tmp_path)], faulty.refuses_all) == 1


@pytest.mark.parametrize(
    ("error", "status"),
    [
        (InputError("no", key="taps", remedy="Change it."), "refused"),
        (InputError("no"), "failed"),
        (ValueError("no"), "failed"),
    ],
)
def test_only_a_clean_refusal_is_no_failure(monkeypatch, error, status):
    def generate(_spec):
        raise error

    monkeypatch.setattr(hdlgen, "generate", generate)
    assert examine(Case("random", SMALL)).status == status
    assert examine(Case("of the matrix", SMALL, shows="form")).status == "failed"


def test_a_case_of_the_matrix_must_get_its_architecture():
    assert examine(Case("parallel", SMALL, shows="folded")).symptom == "another architecture"


@pytest.mark.parametrize("arguments", [["fir-1"], ["missing.toml"], ["--jobs", "0"], ["iir-1-1"]])
def test_bad_arguments_end_with_a_message(arguments, capsys):
    with pytest.raises(SystemExit, match="2"):
        main(arguments)
    assert "error: " in capsys.readouterr().err


def test_a_name_always_stands_for_one_spec():
    assert random_case(4, 2) == random_case(4, 2)
    assert random_case(4, 2).spec != random_case(5, 2).spec
    names = [case.name for case in matrix_cases()]
    assert len(set(names)) == len(names)
