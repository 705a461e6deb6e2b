import logging
import re

import pytest

import hdlgen
from benchmarks.limit_cases import CORNERS, LIMITS, mask, spec, taps
from hdlgen.cli.entry import run
from hdlgen.verify import verify_quickly

# These are large specs, or are refused only once they have been planned.
SLOW = ("taps", "products", "tap_bytes", "repeat")


def written(files, folder):
    for name, text in files.items():
        (folder / name).write_text(text)
    return folder / next(iter(files))


def fault_of(files, folder):
    with pytest.raises(hdlgen.HdlgenError) as caught:
        hdlgen.generate(hdlgen.load(written(files, folder)))
    return caught.value


@pytest.mark.parametrize("name", [pytest.param(name, marks=[pytest.mark.slow] * (name in SLOW)) for name in LIMITS])
def test_one_past_each_limit_is_refused_with_a_remedy(tmp_path, name):
    limit = LIMITS[name]
    fault = fault_of(limit.files(limit.most + limit.step), tmp_path)
    assert fault.source.endswith("limit.toml") and fault.remedy
    assert re.search(rf"\b({limit.most}|{limit.most:,}|{limit.most >> 20} MiB|8,388,608)\b", str(fault))


def test_too_large_a_whole_ratio_is_not_sent_to_a_farrow_stage(tmp_path):
    assert "Farrow" not in fault_of(CORNERS["huge_ratio"], tmp_path).remedy


@pytest.mark.parametrize(
    "stage",
    [
        f"fir; {mask()}; length = 21",
        f"fir; {mask(3400, 9000)}; length = 25; coefficient_bits = 5",
        f"fir; {mask()}; taps = [1, 2, 1]",
        f"decimate; factor = 2; {mask()}; length = 21",
        f"interpolate; factor = 2; {mask()}; taps = [1, 2, 1]",
    ],
)
def test_a_missed_mask_is_placed_in_hertz(tmp_path, stage):
    problem = fault_of(spec(stage), tmp_path).problem
    assert "Nyquist" not in problem
    edge = float(re.search(r"attenuation is \S+ dB at (\S+) Hz", problem)[1])
    assert 4600 <= edge <= 48_000


@pytest.mark.parametrize(("count", "warned"), [(8, False), (9, True)])
def test_generate_warns_of_a_core_that_is_too_large_for_its_part(tmp_path, caplog, count, warned):
    files = spec(f'fir; taps = {taps(count)}; multipliers = "hard"', rate="1 MHz", clock="1 MHz")
    path = written({name: text.replace("ecp5", "up5k") for name, text in files.items()}, tmp_path)
    with caplog.at_level(logging.WARNING):
        assert run(["generate", str(path), "-o", str(tmp_path / "out")]) == 0
    assert ("9 hard multipliers of 8" in caplog.text) == warned
    assert ("may not fit" in caplog.text) == warned


@pytest.mark.slow
def test_a_core_with_a_huge_period_gets_one_scenario_and_says_so(tmp_path):
    core = hdlgen.generate(hdlgen.load(written(spec("cic; decimate = 65536; order = 2", "channels = 5"), tmp_path)))
    found = verify_quickly(core)
    assert found.ok and len(found.scenarios) == 1 and found.samples >= 10
    assert any(finding.label == "coverage" for finding in found.findings)
