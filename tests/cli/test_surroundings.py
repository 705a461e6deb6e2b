"""Full disks, broken compilers, bad caches, other builds, odd paths and odd locales."""

import errno
import os
import tempfile
from pathlib import Path

import pytest

from hdlgen.cli.entry import run
from hdlgen.export.folder import reserved
from hdlgen.verify.bench import tools
from tests.cli.mishaps import COMMANDS, HEAD, TINY, Desk, contents, script

resource = pytest.importorskip("resource")
slow = pytest.mark.slow
needs_verilator = pytest.mark.skipif(not (tools.find_verilator() and tools.find_compiler()), reason="no Verilator")
needs_icarus = pytest.mark.skipif(not tools.find_icarus(), reason="Icarus is not installed")
ODD = "a b é日 $HOME `x` 'q\" ;&#%*[1]\\:"
C_LOCALE = {"LC_ALL": "C", "PYTHONUTF8": "0", "PYTHONCOERCECLOCALE": "0"}
VERILATE = [*COMMANDS["verify"], "--simulator", "verilator"]


@pytest.fixture
def desk(tmp_path, monkeypatch):
    monkeypatch.chdir(tmp_path)
    return Desk(tmp_path)


def no_room(*_, **__):
    raise OSError(errno.ENOSPC, os.strerror(errno.ENOSPC))


def largest_file(size):
    return lambda: resource.setrlimit(resource.RLIMIT_FSIZE, (size, size))


@pytest.mark.parametrize(
    "command", [name if name in ("generate", "new") else pytest.param(name, marks=slow) for name in COMMANDS]
)
def test_with_no_room_anywhere(desk, command):
    result = desk.run(COMMANDS[command], largest_file(200), HDLGEN_CACHE=str(desk.folder / "cache"))
    assert result["status"] == 1 and "File too large" in str(result)
    assert "Reinstall" not in str(result) and "space" in str(result)
    assert contents(desk.out) == contents(desk.scratch) == {}


@pytest.mark.parametrize("command", ["generate", "analog"])
def test_a_full_output_folder_keeps_what_it_held(desk, command, monkeypatch, capsys):
    assert run(COMMANDS["generate"]) == 0
    before = contents(desk.out)
    Path("tiny.toml").write_text(TINY.replace("7", "9"))
    monkeypatch.setattr(Path, "write_bytes", no_room)
    assert run(COMMANDS[command]) == 1
    assert "out: nothing could be written there: No space left on device. Free some space" in capsys.readouterr().err
    assert contents(desk.out) == before


@needs_icarus
def test_a_full_temporary_folder_is_no_verdict_on_the_core(desk, monkeypatch, capsys):
    real = tempfile.TemporaryFile
    monkeypatch.setattr(tempfile, "tempdir", str(desk.scratch))
    monkeypatch.setattr(tempfile, "TemporaryFile", lambda dir: (no_room if desk.scratch in dir.parents else real)())
    assert run([*COMMANDS["verify"], "--simulator", "icarus"]) == 1
    assert f"could not write in {desk.scratch}: No space left on device" in capsys.readouterr().err


@needs_verilator
@pytest.mark.parametrize(
    ("compiler", "told"),
    [("no-such-compiler", "none was found"), ("it's", "none was found"), ("false", "failed"), ("true", "did not make")],
)
def test_a_missing_or_broken_compiler(desk, monkeypatch, capsys, compiler, told):
    monkeypatch.setenv("HDLGEN_CACHE", "cache")
    monkeypatch.setenv("CXX", compiler)
    assert run(VERILATE) == 1
    said = capsys.readouterr().err
    assert told in said and "CXX" in said and "Icarus" in said
    assert not [path for path in Path("cache").rglob("*") if path.is_file()]


@slow
@needs_verilator
def test_two_builds_share_a_cold_cache_and_survive_its_damage(desk):
    """The cache's path is odd too."""
    cache, calls = desk.folder / ODD, desk.folder / "calls"
    compiler = script(desk.folder / "my c++", f'echo "$*" >> {calls}\nexec {tools.find_compiler()[0]} "$@"')
    variables = {"HDLGEN_CACHE": str(cache), "CXX": compiler}
    both = [desk.start([*VERILATE, "-o", folder], **variables) for folder in ("one", "two")]
    assert [desk.finish(process)["status"] for process in both] == [0, 0]
    assert calls.read_text().count("verilated.cpp") == 1
    damaged = [*cache.rglob("verilated_dpi.o"), *cache.rglob("programs/" + "?" * 24)]
    assert len(damaged) == 2
    for path in damaged:
        path.write_bytes(path.read_bytes()[:5000])
    desk.succeeds(VERILATE, **variables)
    assert all(path.stat().st_size > 5000 for path in damaged)
    assert "Compiling" not in desk.succeeds(VERILATE, **variables)["said"]


@slow
@needs_verilator
def test_caches_that_cannot_be_written(desk):
    """They lie under a file, since permissions do not stop root."""
    nowhere = str(desk.folder / "tiny.toml" / "cache")
    assert "HDLGEN_CACHE" in desk.succeeds(VERILATE, HDLGEN_CACHE=nowhere, XDG_CACHE_HOME=nowhere)["said"]
    assert "YOWASP_CACHE_DIR" in desk.run(COMMANDS["synth"], YOWASP_CACHE_DIR=nowhere)["error"]["remedy"]


def test_a_build_waits_for_another_in_its_folder(desk):
    with reserved(desk.out):
        process = desk.start(COMMANDS["generate"])
        assert any(line.startswith("Waiting for another hdlgen") for line in process.stderr)
        assert contents(desk.out) == {}
    assert desk.finish(process)["ok"]


@slow
def test_two_specs_built_into_one_folder_are_each_checked_as_themselves(desk):
    Path("other.toml").write_text(HEAD + "taps = [9, 2, -4, 1]\n")
    both = [desk.start(["build", spec, "-o", "out"]) for spec in ("tiny.toml", "other.toml")]
    assert [desk.finish(process)["status"] for process in both] == [0, 0]
    assert not list(desk.out.glob("*.edited"))


def test_analog_files_and_a_core_share_a_folder(desk):
    assert run(COMMANDS["analog"]) == 0
    analog = contents(desk.out)
    assert run(["generate", "tiny.toml", "-o", "out"]) == 0
    both = contents(desk.out)
    assert analog.items() < both.items()
    assert run([*COMMANDS["analog"][:-1], "25"]) == 0
    assert contents(desk.out).keys() == both.keys()


@pytest.mark.parametrize(
    "command", [name if name == "generate" else pytest.param(name, marks=slow) for name in COMMANDS]
)
def test_odd_paths_in_a_locale_that_is_not_utf8(tmp_path, command):
    desk = Desk(tmp_path / ODD)
    (desk.folder / "taps $x 'q'.txt").write_text("# réglé\n3\n-5\n7\n", encoding="utf-8")
    (desk.folder / "tiny.toml").write_text(f"# µ\n{HEAD}taps = \"taps $x 'q'.txt\"\n", encoding="utf-8")
    paths = [desk.folder / word if word.startswith("out") or "." in word[-5:] else word for word in COMMANDS[command]]
    arguments = [word if "=" in word else path for word, path in zip(COMMANDS[command], paths, strict=True)]
    desk.succeeds(arguments, **C_LOCALE)
    assert contents(desk.out) and not contents(desk.scratch)


@slow
@needs_icarus
def test_odd_names_under_icarus_and_in_the_delivered_bench(tmp_path):
    """pytest itself takes no path with a bracket."""
    desk = Desk(tmp_path / ODD.replace("[1]", ""))
    (desk.folder / "tâps 日.txt").write_text("3\n-5\n7\n")
    (desk.folder / f"{ODD}.toml").write_text(HEAD + 'taps = "tâps 日.txt"\n', encoding="utf-8")
    desk.succeeds(["verify", f"{ODD}.toml", "-o", "out", "--simulator", "icarus", "--waves"])
    assert (desk.out / "waves.vcd").stat().st_size
    assert desk.run_delivered_bench() == 0
