"""The examples of a core inside an Amaranth design, and in a notebook."""

import json
from pathlib import Path
from runpy import run_path

import pytest

EXAMPLES = Path(__file__).parents[2] / "examples"
NOTEBOOK = EXAMPLES / "notebook" / "lowpass.ipynb"


def test_two_components_in_an_amaranth_design_equal_their_models(tmp_path, capsys):
    assert run_path(str(EXAMPLES / "amaranth" / "front_end.py"))["main"]([str(tmp_path / "design.v")]) == 0
    said = capsys.readouterr().out
    assert "240 samples equal" in said
    assert abs(int(said.split()[-1].rstrip("."))) < 60
    assert "module front_end(" in (tmp_path / "design.v").read_text()


def test_the_notebook_is_stored_without_outputs():
    assert not any(
        cell.get("outputs") or cell.get("execution_count") for cell in json.loads(NOTEBOOK.read_text())["cells"]
    )


def test_the_notebook_runs_and_the_core_shows_its_response(tmp_path, monkeypatch):
    nbformat, nbclient = pytest.importorskip("nbformat"), pytest.importorskip("nbclient")
    for variable in ("IPYTHONDIR", "JUPYTER_RUNTIME_DIR"):
        monkeypatch.setenv(variable, str(tmp_path / "jupyter"))
    monkeypatch.delenv("MPLBACKEND", raising=False)
    notebook = nbformat.read(NOTEBOOK, as_version=4)
    nbclient.NotebookClient(notebook, timeout=600, resources={"metadata": {"path": str(tmp_path)}}).execute()
    shown = [output.data for cell in notebook.cells for output in cell.get("outputs", ()) if "data" in output]
    core, plot, equal = shown
    assert "<svg" in core["text/html"] and "lowpass" in core["text/html"]
    assert "image/png" in plot
    assert equal["text/plain"] == "True"
    assert (tmp_path / "build" / "lowpass" / "lowpass_vhdl.vhd").is_file()
