"""The proofs in sim/formal/: that they cover every architecture, pass on a sound core, and fail on a faulty one."""

import pkgutil
import re
from dataclasses import replace
from importlib import import_module

import pytest

import hdlgen.rtl
from hdlgen.rtl.block import Block
from hdlgen.spec.kinds import KINDS
from sim.formal.cases import read_cases
from sim.formal.proving import Task, find_abc, prove

CASES = read_cases()
needs_abc = pytest.mark.skipif(not find_abc(), reason="ABC is not installed")


def with_short_queue(core):
    *others, last = core.chain.segments
    last = replace(last, queue=replace(last.queue, depth=last.queue.depth - 1))
    return replace(core, chain=replace(core.chain, segments=(*others, last)))


def edited(core, module, pattern, replacement):
    """The Verilog, with a change in the first module whose name ends so."""
    verilog = core.verilog()
    start, end = re.search(rf"^module \S*{module}\b.*?^endmodule", verilog, re.S | re.M).span()
    body, count = re.subn(pattern, replacement, verilog[start:end])
    assert count
    return verilog[:start] + body + verilog[end:]


@pytest.mark.slow
def test_the_cores_show_every_kind_and_every_block():
    for module in pkgutil.walk_packages(hdlgen.rtl.__path__, "hdlgen.rtl."):
        import_module(module.name)
    assert {case.stage["kind"] for case in CASES.values()} == set(KINDS)
    assert [name for name, case in CASES.items() if case.shows not in case.architecture] == []
    used = {type(block) for case in CASES.values() for block in case.core.chain.blocks}
    assert used == {plan for plan in Block._builders if plan.__module__.startswith("hdlgen.")}


@needs_abc
@pytest.mark.parametrize("proof", ["rules", "twin"])
def test_a_tiny_core_is_proved(tmp_path, proof):
    case = CASES["sample_hold"]
    assert prove(case.core, case.tasks[proof], tmp_path / "a folder").status == "PASS"


@needs_abc
def test_a_queue_that_is_one_word_short_fails(tmp_path):
    outcome = prove(with_short_queue(CASES["sample_hold"].core), Task(), tmp_path)
    assert outcome.status == "FAIL"
    assert outcome.broken in ("gives_what_is_owed_in_time", "queue_keeps_each_word")


@needs_abc
@pytest.mark.slow
@pytest.mark.parametrize(
    ("name", "module", "pattern", "replacement", "task", "broken"),
    [
        ("sample_hold", "queue_0", r"i__ready = ~ full", "i__ready = 1", Task(), "queue_"),
        ("sample_hold", "core", r"\(m_axis_tready\)", "(1'b1)", Task(), "holds_while_stalled"),
        ("sample_hold", "queue_0", r"i__ready = ~ full", "i__ready = 0", Task(), "gives_what_is_owed_in_time"),
        ("sample_hold", "core", r"\(s_axis_tvalid\)", "(1'b1)", Task(), "gives_only_what_is_owed"),
        (
            "fir_adder_graph",
            "transposedfir_0",
            r"if \(step_1\)",
            "if (1)",
            Task(True),
            "same_words",
        ),
        (
            "fir_adder_graph",
            "transposedfir_0",
            r"if \(step_1\)",
            "if (1)",
            Task(True, 4, 3),
            "same_words",
        ),
    ],
    ids=["no permit", "ignored stall", "deadlock", "doubled input", "dropped enable", "dropped enable, bounded"],
)
def test_each_property_can_fail(tmp_path, name, module, pattern, replacement, task, broken):
    core = CASES[name].core
    outcome = prove(core, task, tmp_path, verilog=edited(core, module, pattern, replacement))
    assert outcome.status == "FAIL"
    assert outcome.broken.startswith(broken)


@needs_abc
@pytest.mark.slow
def test_a_bounded_proof_that_ends_too_soon_fails(tmp_path, monkeypatch):
    monkeypatch.setattr(Task, "depth", lambda task, core: core.chain.latency)
    assert prove(CASES["fir_adder_graph"].core, Task(True, 4, 3), tmp_path).broken == "deep_enough"
