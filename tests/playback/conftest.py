import pytest

from tests.playing import player


@pytest.fixture
def play(tmp_path, monkeypatch, capsys):
    monkeypatch.chdir(tmp_path)
    return player(capsys)
