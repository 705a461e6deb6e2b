"""The search, with real designs. The estimate stands in for the tools, which tests/cli/test_explore.py runs."""

import csv
import io
import pickle
import tomllib

import pytest

import hdlgen
from hdlgen.errors import ToolError
from hdlgen.explore import files, table, tasks
from hdlgen.explore.cache import Cache
from hdlgen.explore.evaluation import Evaluator
from hdlgen.explore.points import Routed, Status
from hdlgen.explore.sweep import Request, sweep
from hdlgen.explore.vary import combinations
from hdlgen.spec.kinds import KINDS
from hdlgen.workers import Pool
from hdlgen.workers.pool import answer, refusal

TAPS = {"kind": "fir", "taps": [0.11, -0.27, 0.43, 0.19]}
LOOSE = {"ripple_db": 1, "attenuation_db": 30}
BAND = {"passband": [200e3, 300e3]}
STAGES = {
    "fir": {"passband": 100e3, "stopband": 300e3, **LOOSE},
    "decimate": {"factor": 8, "passband": 20e3, **LOOSE},
    "interpolate": {"factor": 4, "passband": 200e3, **LOOSE},
    "resample": {"up": 3, "down": 2, "passband": 200e3, **LOOSE},
    "cic": {"decimate": 16, "order": 3},
    "iir": {"passband": 100e3, "stopband": 300e3, **LOOSE},
    "analytic": {**BAND, "image_rejection_db": 50},
    "hilbert": {**BAND, "ripple_db": 0.1},
    "mix": {"frequency": 123e3, "spur_db": 50},
    "envelope": {},
    "ssb": {"carrier": 50e3, **BAND, "image_rejection_db": 30},
    "downconvert": {**BAND, **LOOSE},
    "upconvert": {**BAND, "factor": 2, **LOOSE},
    "fft": {"size": 16},
    "circular": {"size": 8, "taps": [0.5, 0.3]},
    "frame_analytic": {"size": 8},
    "sample_hold": {"period": 3},
    "quantizer": {"bits": 4},
    "dac": {"factor": 2, "passband": 200e3},
}
NOTHING_FREE = ("sample_hold", "quantizer", "dac")


class Estimating(Pool):
    """`faults` are the answers to the next routes. `calls` names the functions that were asked for."""

    def __init__(self, tools="1.0", faults=()):
        self.tools, self.faults, self.calls = tools, list(faults), []

    def _replies(self, requests):
        for index, request in enumerate(requests):
            function, argument = pickle.loads(request)
            self.calls.append(function.__name__)
            if function is tasks.tool_versions:
                yield index, pickle.dumps([self.tools])
            else:
                yield index, self._route(argument) if function is tasks.route else answer(request)

    def _route(self, order):
        fault = self.faults.pop(0) if self.faults else ""
        if isinstance(fault, KeyboardInterrupt):
            raise fault
        if isinstance(fault, Exception):
            return refusal(fault)
        cells = int(tasks._core(order.text).cost.cells)
        return pickle.dumps(Routed(cells, 0, 0, 0, True, 100.0, [100.0], fault))

    def close(self):
        pass


def spec_of(*stages, **keys):
    usual = {"sample_rate": 1e6, "clock": 24e6, "target": "up5k", "input": {"bits": 8}}
    return hdlgen.load(usual | {"stage": list(stages)} | keys)


@pytest.fixture
def run(tmp_path):
    def run(spec, *vary, pool=None, seeds=1, free=None, routes=3):
        request = Request(spec, combinations(spec, vary), not vary if free is None else free, routes)
        return sweep(request, Evaluator(pool or Estimating(), Cache(tmp_path / "cache"), seeds))

    return run


def assert_sound(found, routes):
    """The spec is there, the bound is kept, and every point is other hardware for all that the spec says."""
    (base,) = (point for point in found.points if not point.changes)
    assert base.text == found.spec.as_toml() and base.routed
    assert sum(bool(point.routed) for point in found.points) <= routes
    assert not [point.problem for point in found.points if point.status in (Status.FAILED, Status.INVALID)]
    given, built = tomllib.loads(base.text), [point for point in found.points if point.draft]
    for point in built:
        keys = tomllib.loads(point.text)
        assert all(own.items() <= other.items() for own, other in zip(given["stage"], keys["stage"], strict=True))
        assert all(keys[key] == value for key, value in given.items() if key != "stage")
        assert point.draft.interface == base.draft.interface
    assert len({(point.draft.hardware_sha256, point.part) for point in built}) == len(built)
    assert found.ok
    return built


def test_every_kind_has_a_case():
    assert STAGES.keys() == KINDS.keys()


@pytest.mark.parametrize(
    "kind", [kind if kind == "cic" else pytest.param(kind, marks=pytest.mark.slow) for kind in STAGES]
)
def test_a_sweep_of_each_kind(run, kind):
    complex_input = kind in ("envelope", "upconvert", "fft")
    found = run(spec_of({"kind": kind, **STAGES[kind]}, input={"bits": 8, "complex": complex_input}), routes=2)
    assert (len(assert_sound(found, 2)) > 1) == (kind not in NOTHING_FREE)


def test_a_chain_keeps_its_pins_and_sweeps_the_word_between_its_stages(run):
    pinned = TAPS | {"multipliers": "none", "architecture": "transposed", "coefficient_bits": 7}
    built = assert_sound(run(spec_of(pinned, pinned)), 3)
    assert {key for point in built for key in point.changes} == {"stage[1].output_frac"}
    snr = {point.changes.get("stage[1].output_frac", 99): point.draft.quality["snr_db"] for point in built}
    assert snr[min(snr)] < snr[99] - 1


def test_an_exact_spec_with_no_target_gets_targets_and_stays_exact(run):
    pinned = {"kind": "fir", "taps": [3, -5, 7], "multipliers": "none", "architecture": "transposed"}
    built = assert_sound(run(spec_of(pinned, pinned, target=None, output={"bits": "full"})), 3)
    assert {key for point in built for key in point.changes} == {"target"}
    assert len({point.part for point in built if point.routed}) == 3


def test_vary_sweeps_only_its_keys_unless_the_free_ones_are_asked_for_too(run):
    spec = spec_of({"kind": "cic", **STAGES["cic"]})
    found = run(spec, "output.bits=6,8")
    assert sorted((point.changes for point in found.points), key=len) == [{}, {"output.bits": 6}]
    assert any("also the hardware of: output.bits=8" in note for note in table.notes(found))
    both = run(spec, "output.bits=6,8", free=True)
    assert {"output.bits": 6, "stage[1].prune": False} in [point.changes for point in both.points]


def test_a_spec_that_cannot_be_met_is_marked_and_one_that_is_wrong_is_refused(run):
    found = run(spec_of({"kind": "fir", "length": 3, **STAGES["fir"]}), "length=3,4")
    assert not found.ok
    assert [point.status for point in found.points] == [Status.MISSES_SPEC] * 2
    with pytest.raises(hdlgen.InputError, match="cutoff"):
        run(spec_of({"kind": "fir", "length": 5, "cutoff": 900e3}))


HOLD = spec_of({"kind": "sample_hold", "period": 3})


def routes_made(run, pool, **options):
    found = run(HOLD, "period=4,5", pool=pool, **options)
    return pool.calls.count("route"), sorted(point.status.value for point in found.points)


def test_an_interrupted_sweep_resumes_and_new_tools_or_seeds_start_afresh(run):
    with pytest.raises(KeyboardInterrupt):
        routes_made(run, Estimating(faults=["", "", KeyboardInterrupt()]))
    resumed = Estimating()
    assert routes_made(run, resumed) == (1, ["ok"] * 3)
    assert "design" not in resumed.calls
    assert routes_made(run, Estimating())[0] == 0
    assert routes_made(run, Estimating(tools="2.0"))[0] == routes_made(run, Estimating(), seeds=2)[0] == 3


def test_a_fault_that_may_pass_ends_nothing_and_is_not_cached(run):
    faulty = Estimating(faults=[ToolError("yosys failed: exit status -9"), "the simulator died"])
    assert routes_made(run, faulty) == (3, ["failed", "netlist_differs", "ok"])
    assert routes_made(run, Estimating()) == (2, ["ok"] * 3)


def test_a_fault_stays_text_and_its_point_gets_no_spec(run, tmp_path):
    run_once = Estimating(faults=[ToolError('=HYPERLINK("<script>")')])
    files.write(run(HOLD, "period=4", pool=run_once), out := tmp_path / "out")
    rows = list(csv.DictReader(io.StringIO((out / "explore.csv").read_text())))
    assert [(row["problem"], bool(row["spec"])) for row in rows] == [("", True), ('\'=HYPERLINK("<script>")', False)]
    assert "<script" not in (out / "explore.html").read_text(encoding="utf-8")

    files.write(run(HOLD, "period=4,5"), out)
    assert len(list(out.rglob("*.toml"))) == 3
    files.write(run(HOLD, "period=3"), out)
    assert len(list(out.rglob("*.toml"))) == 1
