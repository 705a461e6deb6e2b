import re
import subprocess
import sys
from dataclasses import replace
from importlib import import_module

import numpy as np
import pytest

from hdlgen.errors import HdlgenError
from hdlgen.export.datasheet import notebook_html, render_report
from hdlgen.export.datasheet.choices import choice_items
from hdlgen.export.datasheet.document import Points, Table
from hdlgen.export.datasheet.hardware import resource_items
from hdlgen.export.datasheet.headroom import headroom_items
from hdlgen.export.datasheet.passages import filters_of
from hdlgen.export.datasheet.steps import steps_of
from hdlgen.findings import Finding
from hdlgen.plan.cost import total
from hdlgen.spec.kinds import KINDS
from hdlgen.synth import Synthesis
from hdlgen.verify import Verification
from tests.datasheets import SAMPLES, charts_of, core_of, long_chain, sample_core
from tests.hardware import build

FILTER = {"Pass band", "Group delay", "Impulse response", "Step response"}
SPECTRUM = "Output spectrum, from the model"
CHARTS = {
    **{kind: FILTER | {"Response"} for kind in ("decimate", "interpolate", "resample", "cic", "hilbert")},
    **{kind: FILTER | {"Response on the mask", "Response, closer", SPECTRUM} for kind in ("downconvert", "upconvert")},
    **{kind: {"Gain of each bin", SPECTRUM} for kind in ("circular", "frame_analytic")},
    "fir": FILTER | {"Response on the mask"},
    "iir": FILTER | {"Response", "Poles and zeros", "The outermost poles, closer"},
    "analytic": FILTER | {"Response", "Image rejection"},
    "ssb": FILTER | {"Response", "Image rejection", SPECTRUM},
    "mix": {SPECTRUM},
    "envelope": {"Error round a circle", "Output, from the model"},
    "fft": {"One frame of output, from the model"},
    "sample_hold": {"A sine, held", SPECTRUM},
    "quantizer": {"Transfer curve", SPECTRUM},
    "dac": FILTER | {"Response on the mask", "Each stage", SPECTRUM},
}
TAPS = {"kind": "fir", "taps": [3, -9, 14, 5, 21, 7, -2, 11], "coefficient_frac": 6}
FAMILIES = ("fir", "polyphase", "cic", "iir", "mix", "envelope", "fft", "converters")


def assert_sound(page):
    assert not re.search(r"\b(nan|inf|None)\b", re.sub(r"<pre>.*</pre>", "", page, flags=re.S))
    assert not re.search(r"<(script|link|img)|href=\"[^#]|url\(", page)


def tables(items):
    return [item for item in items if isinstance(item, Table)]


def test_every_kind_has_a_sample():
    assert set(SAMPLES) == set(KINDS)


@pytest.mark.parametrize("kind", KINDS)
def test_each_kind_gets_the_charts_that_suit_it(kind):
    core = sample_core(kind)
    assert set(charts_of(core)) == CHARTS[kind]
    page = render_report(core)
    assert_sound(page)
    assert page == render_report(core)


@pytest.mark.parametrize("kind", KINDS)
def test_the_notebook_form_has_a_chart_and_no_style_sheet(kind):
    fragment = notebook_html(sample_core(kind))
    assert_sound(fragment)
    assert fragment.count("<figure") == 1
    assert not re.search(r"<(style|html|body)| id=", fragment)


@pytest.mark.parametrize("seed", [0, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(1, 12))])
@pytest.mark.parametrize("family", [*FAMILIES, pytest.param("chains", marks=pytest.mark.slow)])
def test_a_random_core_has_a_datasheet(family, seed):
    try:
        core = build(import_module(f"tests.random_specs.{family}").spec(np.random.default_rng(seed)))
    except HdlgenError:
        pytest.skip("this spec cannot be met")
    assert_sound(render_report(core))


@pytest.mark.parametrize(
    ("stages", "top"),
    [
        ([{"kind": "fir", "taps": [1]}], {}),
        ([{"kind": "interpolate", "factor": 2, "taps": [0, 1]}, {"kind": "decimate", "factor": 2, "taps": [1]}], {}),
        ([{"kind": "fir", "taps": [2**46 + 1, 3]}], {"output": {"bits": "full"}}),
        ([{"kind": "envelope"}], {"input": {"bits": 64, "complex": True}}),
        ([{"kind": "sample_hold", "period": 10**6}], {}),
        ([{"kind": "mix", "tunable": True}], {"input": {"bits": 1}, "output": {"bits": 1}}),
        pytest.param(
            [{"kind": "fir", "taps": [2**46 + 1, 3]}] * 32, {"output": {"bits": "full"}}, marks=pytest.mark.slow
        ),
    ],
    ids=[
        "a wire",
        "no output",
        "a wide word",
        "past a float's digits",
        "a long hold",
        "one bit",
        "past a float's range",
    ],
)
def test_an_odd_core_has_a_datasheet(stages, top):
    assert_sound(render_report(core_of(*stages, **top)))


@pytest.mark.slow
@pytest.mark.parametrize(
    "stage",
    [
        {"kind": "fir", "taps": np.random.default_rng(0).integers(-9999, 9999, 16384).tolist()},
        {"kind": "fft", "size": 65536},
        {"kind": "cic", "decimate": 65536, "order": 5},
    ],
    ids=["fir", "fft", "cic"],
)
def test_the_largest_cores_have_small_pages(stage):
    assert len(render_report(core_of(stage, clock=400e6)).encode()) < 300_000


def test_a_firs_datasheet_does_not_load_scipy_signal():
    spec = {"sample_rate": 2, "stage": [TAPS]}
    script = (
        "import sys, hdlgen; from hdlgen.export.datasheet import render_report; "
        f"render_report(hdlgen.generate(hdlgen.load({spec}))); sys.exit('scipy.signal' in sys.modules)"
    )
    subprocess.run([sys.executable, "-c", script], check=True)


def test_the_diagram_gives_every_wires_format_and_rate():
    core = long_chain()
    diagram = re.search(r'class="diagram".*?<dl', render_report(core), re.S)[0]
    formats = [core.input, *(stage.output for stage in core.stages)]
    assert re.findall(r"(\d+) bits, frac (\d+)", diagram) == [(str(each.bits), str(each.frac)) for each in formats]
    assert re.findall(r'"flow"><div>(\d+)', diagram) == ["48", "48", "12", "6", "6", "6", "6", "6"]


def test_the_worst_input_reaches_the_headrooms_bound():
    core = core_of(TAPS, output={"bits": 18, "frac": 15})
    steps = steps_of(core)
    (table,) = headroom_items(steps, filters_of(core, steps))
    lowest = core.model(np.where(np.array(TAPS["taps"][::-1]) > 0, -32768, 32767)).min() / 2**15
    _, result, room, margin, verdict = table.rows[0]
    assert float(result.split()[0].replace("−", "-")) == pytest.approx(lowest, rel=1e-5)
    assert float(margin) == pytest.approx(20 * np.log10(4 / -lowest), abs=0.005)
    assert (room, verdict) == ("−4 to 3.99997", "cannot overflow")


def test_a_losing_form_costs_what_it_would_if_pinned():
    core = core_of(TAPS, target="up5k")
    (table,) = tables(choice_items(core, steps_of(core)))
    cells = {row[0]: row[5] for row in table.rows}
    assert (table.rows[0][0], table.rows[0][-1]) == (core.stages[0].manifest["architecture"], "chosen")
    for multipliers in ("hard", "none"):
        (stage,) = core_of(TAPS | {"multipliers": multipliers, "architecture": "direct"}, target="up5k").stages
        assert cells[stage.manifest["architecture"]] == f"{total(block.cost for block in stage.blocks).cells:,.0f}"


def test_a_form_that_is_too_slow_says_so():
    core = core_of({"kind": "fft", "size": 64}, clock=48000)
    (table,) = tables(choice_items(core, steps_of(core)))
    assert [row[-1].split(":")[0] for row in table.rows] == ["chosen", "too slow"]


def test_pins_are_listed_but_auto_is_none():
    core = core_of(TAPS | {"multipliers": "none", "architecture": "auto"})
    (pins,) = (item for item in choice_items(core, steps_of(core)) if isinstance(item, Points))
    assert pins.rows == ['coefficient_frac = 6, multipliers = "none"']


def test_measured_resources_stand_beside_the_estimate():
    core = core_of(TAPS, target="up5k")
    synthesis = Synthesis("up5k", "part", 528, 264, 2, 3, True, 50.0, [50.0], [])
    (table,) = resource_items(core, steps_of(core), synthesis)
    rows = {row[0]: row[1:] for row in table.rows}
    assert rows["Estimated in all"][0] == f"{core.cost.luts:,.0f}"
    assert rows["Measured by synthesis"] == ["528", "264", "2", "3"]
    assert rows["Share of it"] == ["10.0%", "5.0%", "25.0%", "10.0%"]
    assert "The netlist was not simulated" in render_report(core, None, synthesis)


def test_nothing_is_called_checked_that_was_not():
    page = render_report(sample_core("fir"))
    assert all(words in page for words in ("Not simulated", "Not synthesised", "has not been simulated"))
    assert not re.search("passed|measured in simulation|Measured by", page, re.I)


def test_a_failure_leads_the_page():
    failed = Verification([Finding("against the model", "sample 7 differs", "equal", False)], {"noise": False}, 9, 99)
    page = render_report(replace(sample_core("fir"), notes=()), failed)
    assert page.index("Simulation FAILED") < page.index("sample 7 differs") < page.index("<figure")


def test_users_text_is_escaped():
    text = '<script src="x">&'
    failed = [Finding(text, text, text, False)]
    verification = Verification(failed, {text: False}, 1, 1, ([1000.0], [1.0]), "icarus")
    synthesis = Synthesis("generic", text, 1, 1, 0, 0, True, None, [], failed)
    page = render_report(replace(sample_core("fir"), notes=(text,)), verification, synthesis, [text])
    assert page.count("&lt;script src=&#34;x&#34;&gt;&amp;") == 15
    assert_sound(page)
