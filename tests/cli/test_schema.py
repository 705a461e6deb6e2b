import json

from hdlgen.cli.entry import run
from hdlgen.spec.schema import spec_schema


def test_it_is_printed_written_and_brought_up_to_date(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    assert run(["schema"]) == 0
    assert json.loads(capsys.readouterr().out) == spec_schema()
    assert run(["schema", "spec.json"]) == 0
    assert "#:schema ./spec.json" in capsys.readouterr().out
    (tmp_path / "spec.json").write_text('{"title": "hdlgen spec"}')
    assert run(["schema", "spec.json", "--json"]) == 0
    assert json.loads(capsys.readouterr().out) == {"ok": True, "path": "spec.json", "schema": spec_schema()}
    assert [json.loads(path.read_text()) for path in tmp_path.iterdir()] == [spec_schema()]


def test_no_other_file_is_overwritten(tmp_path, capsys):
    spec = tmp_path / "voice.toml"
    spec.write_text("sample_rate = 2")
    assert [run(["schema", str(path)]) for path in (spec, tmp_path, tmp_path / "no" / "spec.json")] == [2, 2, 2]
    assert "not hdlgen's schema" in capsys.readouterr().err
    assert spec.read_text() == "sample_rate = 2"
