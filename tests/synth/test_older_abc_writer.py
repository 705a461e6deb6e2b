"""ABC9 goes wrong only in large designs, so a stand-in for Yosys reports it. `make regress` meets the real thing."""

from types import SimpleNamespace

import pytest

from hdlgen.errors import ToolError
from hdlgen.synth import runner
from hdlgen.synth.devices import DEVICES


def scripts_run(monkeypatch, work, wire):
    scripts = []

    def run(_arguments, _work):
        scripts.append((work / "area.ys").read_text())
        if "abc9.xaiger 1" not in scripts[-1]:
            (work / "area.log").write_text(f"ERROR: Driver-driver conflict for {wire} between cell")
            raise ToolError("yosys failed")

    monkeypatch.setattr(runner, "YOSYS", SimpleNamespace(run=run))
    runner.Runner([], DEVICES["up5k"], work).yosys("area", ["synth_ice40"])
    return scripts


def test_a_conflict_from_abc_is_met_with_the_older_writer(monkeypatch, tmp_path):
    scripts = scripts_run(monkeypatch, tmp_path, "$abc$45268$aiger$o22654")
    assert scripts == ["synth_ice40\n", "scratchpad -set abc9.xaiger 1\nsynth_ice40\n"]


def test_any_other_conflict_stays_fatal(monkeypatch, tmp_path):
    with pytest.raises(ToolError):
        scripts_run(monkeypatch, tmp_path, "\\product")
