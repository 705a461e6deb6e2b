import json
import shutil
from concurrent.futures import ThreadPoolExecutor

import numpy as np
import pytest

from hdlgen.errors import InputError, ToolError
from hdlgen.findings import Finding, Trial
from hdlgen.verify import check_sources, find_tools, verify, verify_quickly
from hdlgen.verify.bench import run
from tests.verify.reference import SIMULATORS, Reference, failures, write


@pytest.mark.parametrize("simulator", SIMULATORS)
def test_verify_passes_measures_and_writes_waves(tmp_path, simulator):
    core = Reference()
    verification = verify(core, write(core, tmp_path / "a folder"), simulator=simulator, waves=True)
    assert not failures(verification)
    hz, magnitude = verification.response
    assert np.allclose(magnitude, np.abs(5 + 3 * np.exp(-6j * np.pi * np.array(hz))))
    stored = json.loads(json.dumps(verification.as_dict()))
    assert stored["ok"] and stored["simulator"] == simulator and stored["response"]["hz"] == hz
    waves = verification.waves.read_text()
    assert "m_axis_tdata" in waves and waves.count("\n#") > 1000


def test_verify_reads_the_folder_and_not_the_core(tmp_path):
    write(Reference(edits=(("tap = 3", "tap = 2"),), claims={"latency": 7}), tmp_path)
    found = failures(verify(Reference(), tmp_path))
    assert "expected 1533, got 1022" in found and "manifest.json, latency: 7" in found


def test_a_cocotb_test_that_never_ran_is_a_failure(tmp_path, monkeypatch):
    usual = run._cocotb_environment
    monkeypatch.setattr(run, "_cocotb_environment", lambda work: usual(work) | {"COCOTB_TEST_FILTER": "nothing"})
    assert "never ran" in failures(verify(Reference(), write(Reference(), tmp_path)))


def test_a_trial_is_judged_on_the_hardware_output():
    def judge(samples):
        return [Finding("trial", str(samples.values.ravel().tolist()), ok=False)]

    core = Reference()
    core.trials = lambda: [Trial("ramp", np.arange(6)[:, None], judge)]
    assert failures(verify_quickly(core)) == "trial: [0, 5, 10, 15, 23, 31]"


def test_bad_input_names_its_cause(tmp_path):
    with pytest.raises(InputError, match=r"reference\.v: there is no such file"):
        verify(Reference(), tmp_path)
    with pytest.raises(InputError, match="Choose verilator or icarus"):
        verify(Reference(), tmp_path, simulator="other")
    with pytest.raises(ToolError, match=r"reference\.v:\d+"):
        verify(Reference(), write(Reference(edits=(("integer n;", "integer"),)), tmp_path))


def test_a_missing_compiler_comes_with_its_remedy(tmp_path, monkeypatch):
    monkeypatch.setenv("PATH", str(tmp_path))
    monkeypatch.delenv("CXX", raising=False)
    with pytest.raises(ToolError, match=r"needs a C\+\+ compiler.*apt install g\+\+"):
        verify(Reference(), write(Reference(), tmp_path))
    compiler = next(finding for finding in find_tools() if finding.label == "C++ compiler")
    assert compiler.ok is False and "apt install g++" in compiler.achieved


def test_other_sources_are_held_to_the_model(tmp_path):
    source = tmp_path / "net list.v"
    source.write_text(Reference(edits=(("tap = 3", "tap = `TAP"),)).verilog())
    good, bad = (
        check_sources(Reference(), [source], defines=[f"TAP={tap}"], work=tmp_path / "work", clock_budget=3000)
        for tap in (3, 2)
    )
    assert good.ok and "samples equal" in good.achieved
    assert not bad.ok and "output sample 3" in bad.achieved


@pytest.mark.slow
def test_two_builds_can_fill_an_empty_cache_at_once(tmp_path, monkeypatch):
    monkeypatch.setenv("HDLGEN_CACHE", str(tmp_path / "a cache"))
    with ThreadPoolExecutor(2) as pool:
        results = list(pool.map(lambda bits: verify_quickly(Reference(bits=bits), simulator="verilator"), (9, 10)))
    assert [failures(result) for result in results] == ["", ""]
    assert list(tmp_path.rglob("verilated.o")) and not list(tmp_path.rglob("draft-*"))
    shutil.rmtree(tmp_path / "a cache")
