"""`--with`: which files come, that they stay current, and the two smallest of them."""

import json
import shutil
import sys

import pytest

import hdlgen
from hdlgen.cli import entry
from hdlgen.export import write_core
from hdlgen.export.extras import EXTRAS, RECORD
from hdlgen.export.ports import ports_of
from tests.export.sample_cores import SPECS, needs, run, sample_core, succeed, verilog_ports, write
from tests.hardware import build

SPEC = 'name = "{name}"\nsample_rate = 1e6\n[input]\nbits = {bits}\n[[stage]]\nkind = "fir"\ntaps = [3, -9, 20]\n'


@pytest.fixture
def command(tmp_path, monkeypatch, capsys):
    """Runs hdlgen on a small spec, into tmp_path/out."""

    def call(*words, name="unit", bits=16):
        (tmp_path / "spec.toml").write_text(SPEC.format(name=name, bits=bits))
        monkeypatch.chdir(tmp_path)
        status = entry.run([words[0], "spec.toml", "-o", "out", *words[1:]])
        return status, "".join(capsys.readouterr())

    return call


def record(folder):
    return json.loads((folder / RECORD).read_text())


@pytest.mark.parametrize("which", SPECS)
def test_the_list_of_ports_is_the_verilogs(which):
    core = sample_core(which)
    assert [(port.name, port.is_input, port.bits) for port in ports_of(core)] == verilog_ports(core)


def test_names_may_be_repeated_or_joined_by_commas(command, tmp_path):
    status, said = command("generate", "--with", "vhdl, Snippet", "--with", "vhdl")
    assert status == 0
    assert record(tmp_path / "out") == {"vhdl": ["unit_vhdl.vhd"], "snippet": ["unit_instance.vh"]}
    assert "unit_vhdl.vhd" in said


@pytest.mark.parametrize("step", ["generate", "build"])
def test_a_wrong_name_is_refused_before_anything_is_written(command, tmp_path, step):
    status, said = command(step, "--with", "snippet,vhd")
    assert status == 2
    assert "--with" in said and 'Did you mean "vhdl"?' in said
    assert not (tmp_path / "out").exists()


def test_the_help_names_every_extra(command):
    words = command("generate", "--help")[1].replace(",", " ").replace(";", " ").split()
    assert set(EXTRAS) <= set(words)


def test_from_python_all_writes_each_file_that_the_record_lists(tmp_path):
    sample_core("plain").write(tmp_path, extras="all")
    assert list(record(tmp_path)) == list(EXTRAS)
    assert all((tmp_path / path).stat().st_size for paths in record(tmp_path).values() for path in paths)


@pytest.mark.parametrize("wrong", [["vhdl", "verilog"], "", None, 3])
def test_from_python_a_wrong_name_is_an_input_error(tmp_path, wrong):
    with pytest.raises(hdlgen.InputError, match="extras"):
        sample_core("plain").write(tmp_path, extras=wrong)
    assert not list(tmp_path.iterdir())


def test_a_core_without_coefficients_gets_the_rest(tmp_path, caplog):
    write_core(sample_core("levels"), tmp_path, extras="all")
    assert "vhdl" in record(tmp_path) and "coe" not in record(tmp_path)
    assert not caplog.text
    write_core(sample_core("levels"), tmp_path, extras="coe")
    assert "no coefficients" in caplog.text


@needs("iverilog")
def test_verify_brings_the_extras_up_to_date_with_a_changed_spec(command, tmp_path):
    command("generate", "--with", "vhdl,csv")
    assert command("verify", "--simulator", "icarus", name="other", bits=8)[0] == 0
    out = tmp_path / "out"
    assert "(7 downto 0)" in (out / "other_vhdl.vhd").read_text()
    assert list(record(out)) == ["vhdl", "csv"]
    assert not list(out.rglob("unit*"))


def test_extras_add_up_survive_a_copy_and_end_when_their_files_are_deleted(tmp_path):
    first, copy = tmp_path / "first", tmp_path / "copy"
    write_core(sample_core("plain"), first, extras=["vhdl"])
    write_core(sample_core("plain"), first, extras=["snippet"])
    shutil.copytree(first, copy, ignore=shutil.ignore_patterns(".*"))
    write_core(sample_core("options"), copy)
    assert all("aresetn" in (copy / name).read_text() for name in ("unit_vhdl.vhd", "unit_instance.vh"))
    (copy / "unit_vhdl.vhd").unlink()
    write_core(sample_core("options"), copy)
    assert list(record(copy)) == ["snippet"]
    (copy / "unit_instance.vh").unlink()
    write_core(sample_core("options"), copy)
    assert not (copy / RECORD).exists()


@needs("iverilog")
@pytest.mark.parametrize("which", SPECS)
def test_the_snippet_compiles_with_every_port_connected_at_its_width(tmp_path, which):
    core = sample_core(which)
    clock, reset = (port.name for port in ports_of(core)[:2])
    top = f"`default_nettype none\nmodule top(input wire {clock}, input wire {reset});\n"
    top += '`include "unit_instance.vh"\nendmodule\n'
    write(tmp_path, EXTRAS["snippet"](core) | {"unit.v": core.verilog(), "top.v": top})
    assert "unit_instance" not in succeed(
        tmp_path, "iverilog", "-g2005", "-Wall", "-Wno-floating-nets", "unit.v", "top.v"
    )
    assert (tmp_path / "unit_instance.vh").read_text().count("\n    .") == len(verilog_ports(core))


@needs("iverilog")
@needs("make")
@pytest.mark.parametrize("name", ["unit", *(pytest.param(name, marks=pytest.mark.slow) for name in ("No", "_1"))])
def test_fusesoc_runs_the_sim_target_and_reports_its_failure(tmp_path, monkeypatch, name):
    pytest.importorskip("fusesoc")
    write_core(sample_core("plain", name), tmp_path / "core", extras="fusesoc")
    other = build({"name": name, "sample_rate": 1e6, "stage": [{"kind": "fir", "taps": [1, 2]}]}).verilog()
    # Only now, since Amaranth's Yosys would compile itself afresh into a new cache.
    for variable in ("XDG_CACHE_HOME", "XDG_CONFIG_HOME", "XDG_DATA_HOME"):
        monkeypatch.setenv(variable, str(tmp_path / "home"))
    fusesoc = [sys.executable, "-m", "fusesoc.main", "--cores-root", "core", "run", "--target", "sim", f"::{name}"]
    assert f"PASS: {name}" in succeed(tmp_path, *fusesoc)
    (tmp_path / "core" / f"{name}.v").write_text(other)
    done = run(tmp_path, *fusesoc)
    assert done.returncode != 0 and "FAIL" in done.stdout
