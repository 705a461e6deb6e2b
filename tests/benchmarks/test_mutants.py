"""The mutation tool must not flatter the bench."""

import random
import subprocess
import sys
import tomllib
from itertools import islice

import pytest

from benchmarks.mutants import hunt, proof
from benchmarks.mutants.__main__ import HERE
from benchmarks.mutants.edits import FAULTS, Edit, all_edits, chosen_edits
from benchmarks.mutants.subject import Subject
from benchmarks.mutants.trial import Trial, Verdict
from hdlgen.spec.kinds import KINDS
from hdlgen.verify.bench import interface
from tests.verify.reference import Reference, needs_icarus

needs_abc = pytest.mark.skipif(not proof.find_abc(), reason="ABC is not installed")

VERILOG = """\
// a + 1'h1
module subject(clk, rst, s_axis_tvalid, m_axis_tvalid, m_axis_tdata);
  input clk;
  input rst;
  input s_axis_tvalid;
  output m_axis_tvalid;
  output [3:0] m_axis_tdata;
  reg [3:0] count = 4'h0;
  wire [3:0] unread;
  wire last;
  assign unread = count + 4'h7;
  assign last = count == 4'h9;
`ifdef SYNTHESIS
  assign hidden = count - 4'h5;
`endif
  always @(posedge clk) begin
    if (s_axis_tvalid)
      count <= last ? 4'h0 : count + 4'h1;
    if (rst)
      count <= 4'h0;
  end
  assign m_axis_tvalid = last;
  assign m_axis_tdata = count;
endmodule
"""


@pytest.fixture(scope="module")
def subject():
    return Subject({"input": {"bits": 6}, "stage": [{"kind": "fir", "taps": [3, -9, 5]}]})


def test_the_cores_cover_every_kind():
    cores = tomllib.loads((HERE / "cores.toml").read_text())
    assert {stage["kind"] for spec in cores.values() for stage in spec["stage"]} == set(KINDS)


def test_each_fault_changes_only_text_that_simulation_uses():
    for fault in FAULTS:
        (edits,) = all_edits(VERILOG, fault, random.Random(0))
        assert edits and all(edit.applied(VERILOG) != VERILOG for edit in edits)
        assert not [edit for edit in edits if any(word in edit.before for word in ("//", "unread", "hidden", "reg "))]


def test_a_seed_fixes_the_mutants_and_the_faults_take_turns(subject):
    first, again, other = (list(islice(chosen_edits(subject.verilog, seed), 10)) for seed in "aab")
    assert first == again != other
    assert sorted(edit.fault for edit in first) == sorted([*FAULTS] * 2)


@needs_icarus
def test_a_mutant_that_does_not_compile_is_not_counted(subject):
    assert Trial("core", subject).result(Edit("width", "subject", 0, "", "no Verilog")) is None


@needs_icarus
def test_the_long_run_passes_sound_verilog_and_fails_other(subject):
    played = hunt.long_run(subject, 3000)
    assert not subject.failure(subject.verilog, played, "icarus")
    assert subject.failure(subject.verilog.replace("if (rst)", "if (0)"), played, "icarus")


@needs_abc
@pytest.mark.parametrize(
    ("old", "new", "expected"),
    [
        ("== 4'h9", ">= 4'h9", proof.Proof(equal=True)),
        ("m_axis_tdata = count", "m_axis_tdata = 4'h9", proof.Proof(equal=True)),
        ("if (rst)", "if (rst && count != 4'h7)", "m_axis_t"),
        ("m_axis_tdata = count", "m_axis_tdata = 4'h8", "m_axis_tdata[0] can differ on clock 10"),
    ],
)
def test_the_miter_proves_only_what_is_so(old, new, expected):
    found = proof.compare(VERILOG, VERILOG.replace(old, new), interface.Interface.of(Reference().manifest()), 20)
    assert found == expected if isinstance(expected, proof.Proof) else found.difference.startswith(expected)


@pytest.mark.slow
def test_the_verdicts_are_those_of_pytest_on_the_written_folder(subject, tmp_path):
    subject.core.write(tmp_path / "core")
    for result in Trial("core", subject).results(seed=1, count=5):
        (tmp_path / "core" / "subject.v").write_text(result.edit.applied(subject.verilog))
        done = subprocess.run([sys.executable, "-m", "pytest", "-q", "core"], cwd=tmp_path, capture_output=True)
        assert done.returncode == (result.verdict == Verdict.CAUGHT)
