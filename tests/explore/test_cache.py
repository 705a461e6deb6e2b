import math

import pytest

from hdlgen.explore.cache import Cache


def test_a_value_comes_back_under_its_own_key_alone(tmp_path):
    Cache(tmp_path / "new").put(["route", 1], {"luts": 12, "snr_db": math.inf})
    assert Cache(tmp_path / "new").get(["route", 1]) == {"luts": 12, "snr_db": math.inf}
    assert Cache(tmp_path / "new").get(["route", 2]) is None


@pytest.mark.parametrize(
    "damage",
    [lambda data: data[:-9], lambda data: data.replace(b"1234}", b"1235}"), lambda _: b"[]", lambda _: b"\xff\x00"],
)
def test_a_damaged_entry_is_passed_over_and_replaced(tmp_path, damage):
    cache = Cache(tmp_path)
    cache.put("key", {"luts": 1234})
    (entry,) = tmp_path.iterdir()
    entry.write_bytes(damage(entry.read_bytes()))
    assert cache.get("key") is None
    cache.put("key", {"luts": 7})
    assert cache.get("key") == {"luts": 7}


def test_a_cache_that_cannot_be_written_warns_once(tmp_path, caplog):
    (tmp_path / "file").touch()
    cache = Cache(tmp_path / "file" / "cache")
    cache.put("a", 1)
    cache.put("b", 2)
    assert cache.get("a") is None
    assert caplog.text.count("HDLGEN_CACHE") == 1
