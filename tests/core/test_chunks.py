"""The model in chunks gives the bits of one pass, wherever the cuts fall."""

import tracemalloc
from importlib import import_module

import numpy as np
import pytest

from hdlgen import Change, HdlgenError
from hdlgen.chunks import CHUNK_ROWS, in_blocks
from tests.hardware import build

QUICK = {"fir": 4, "polyphase": 3, "cic": 8, "converters": 12, "mix": 3, "fft": 5, "envelope": 1, "iir": 2, "farrow": 1}
FAMILIES = (*QUICK, "analytic", "radio", "rates", "chains")
CASES = [
    pytest.param(family, seed, marks=() if seed < QUICK.get(family, 1) else pytest.mark.slow)
    for family in FAMILIES
    for seed in range(12)
]


def assert_cuts_make_no_difference(core, rng, count):
    span = core.input.range
    values = rng.integers(span.low, span.high, (count, core.input.parts), endpoint=True)
    controls = [(control.name, value) for control in core.controls for value in control.examples]
    for changes in {0: [], len(controls): [Change(int(rng.integers(count)), *each) for each in controls]}.values():
        whole = core.run(values, changes)
        assert changes or len(whole.values) == core.owed(count)
        # Among them are empty chunks, single samples, and parts of rounds, words and frames.
        cuts = np.sort([*range(min(count, 20)), *rng.integers(0, count, 30, endpoint=True)])
        chunked = core.stages[-1].gathered(core.stream(np.split(values, cuts), changes))
        assert np.array_equal(chunked.values, whole.values)
        assert np.array_equal(chunked.user, whole.user)


@pytest.mark.parametrize(("family", "seed"), CASES)
def test_a_random_spec(family, seed):
    rng = np.random.default_rng(seed)
    try:
        core = build(import_module(f"tests.random_specs.{family}").spec(rng))
    except HdlgenError as error:
        pytest.skip(f"refused: {error}")
    assert_cuts_make_no_difference(core, rng, 4 * core.input_block + min(601, 20_000 * core.down // core.up))


@pytest.mark.parametrize(
    "stages",
    [
        [{"kind": "fir", "taps": [3, -9, 4, 1, 7], "method": "overlap_add"}],
        [{"kind": "fir", "taps": [3, -9, 4, 1, 7], "method": "overlap_save"}],
        [{"kind": "fir", "taps": [3, -9, 4, 1, 7], "reloadable": True}],
        [
            {"kind": "cic", "decimate": [2, 9], "order": 3},
            {"kind": "mix", "tunable": True},
            {"kind": "sample_hold", "strobe": True},
        ],
        [{"kind": "cic", "interpolate": [2, 9], "order": 3}, {"kind": "fir", "tap_sets": [[1, 2], [3, -4]]}],
        [{"kind": "quantizer", "bits": 6, "dither": "triangular", "noise_shaping": 2, "clip_count_bits": 5}],
        [{"kind": "dac", "factor": 5, "sigma_delta": 2}],
    ],
    ids=lambda stages: "-".join(stage["kind"] for stage in stages),
)
def test_each_kind_of_memory_on_several_channels(stages):
    core = build({"sample_rate": 8000, "clock": 8e6, "channels": 3, "stage": stages})
    assert_cuts_make_no_difference(core, np.random.default_rng(0), 1001)


def test_a_change_past_an_adjustable_cic_falls_where_its_outputs_do():
    cic, fir = {"kind": "cic", "decimate": [2, 9], "order": 1}, {"kind": "fir", "tap_sets": [[1, 0], [0, 0]]}
    core = build({"sample_rate": 8000, "stage": [cic, fir]})
    factor, taps = (control.name for control in core.controls)
    result = core.model(np.full(100, 9000), [Change(10, factor, 5), Change(40, taps, 1)])
    assert (len(result), np.count_nonzero(result)) == (10 // 2 + 90 // 5, 10 // 2 + 30 // 5)


@pytest.mark.parametrize(
    ("stages", "count"),
    [
        ([{"kind": "cic", "interpolate": 4096, "order": 2}], 3000),
        ([{"kind": "interpolate", "factor": 500, "taps": [3, -9, 4] * 10}], 30_000),
    ],
)
def test_memory_is_bounded_however_far_the_rate_rises(stages, count):
    core = build({"sample_rate": 1, "stage": stages})
    tracemalloc.start()
    given = sum(len(chunk.values) for chunk in core.stream([np.ones((count, 1), np.int64)]))
    peak = tracemalloc.get_traced_memory()[1]
    tracemalloc.stop()
    assert given == count * core.up
    assert peak < 30e6 < given * 8 / 3


@pytest.mark.parametrize("block", [1, 7, CHUNK_ROWS + 5])
def test_blocks_are_whole_but_for_the_last_and_never_empty(block):
    rows = np.arange(3 * CHUNK_ROWS + 3)
    *whole, last = blocks = list(in_blocks(np.split(rows, [0, 2, 2, 9, len(rows) - 1]), block))
    assert np.array_equal(np.concatenate(blocks), rows)
    assert all(len(each) % block == 0 and 0 < len(each) <= max(CHUNK_ROWS, block) for each in whole)
    assert len(last) == (len(rows) % block or 1)
