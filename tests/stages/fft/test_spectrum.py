"""The `fft` stage: its model against NumPy, and its Verilog against the model."""

import re
from dataclasses import replace
from itertools import product

import numpy as np
import pytest
from scipy.signal import get_window

from hdlgen.errors import InputError, UnmetError
from hdlgen.fixed.samples import Samples
from hdlgen.plan.fft.tables import OctantPlan
from hdlgen.verify import simulate
from tests.hardware import assert_verified, build, run_verilog
from tests.random_specs import fft as random_specs

SIZES = [1 << ranks for ranks in range(2, 17)]
ORDERS = list(product(("natural", "bit_reversed"), repeat=2))


def fft(size, top=(), **keys):
    stage = {"kind": "fft", "size": size, **keys}
    return build({"sample_rate": 1000, "input": {"bits": 16, "complex": True}, "stage": [stage], **dict(top)})


def codes(values):
    return np.rint(np.column_stack([values.real.ravel(), values.imag.ravel()])).clip(-32768, 32767).astype(np.int64)


def noise(count, peak=32767, seed=0):
    return np.random.default_rng(seed).integers(-peak, peak + 1, (count, 2))


def reversal(size):
    return np.array([int(format(at, f"0{size.bit_length() - 1}b")[::-1], 2) for at in range(size)])


def errors(core, samples, result=None):
    """Each bin's distance from NumPy's, in last bits, a row a frame."""
    stage = core.manifest()["stages"][0]
    size, result = stage["size"], core.run(samples) if result is None else result
    frames = (samples @ np.array([1, 1j])[: samples.shape[1]]).reshape(-1, size) * 2.0**-core.input.frac
    frames = frames[:, reversal(size)] if stage["input_order"] == "bit_reversed" else frames
    frames = frames * get_window(stage["window"] or "boxcar", size)
    exact = (np.fft.ifft if stage["inverse"] else np.fft.fft)(frames) * 2.0**core.output.frac
    exact = exact[:, reversal(size)] if stage["order"] == "bit_reversed" else exact
    if stage["scaling"] == "block":
        exact = exact / 2.0 ** result.user.reshape(-1, size)
    return (result.values @ [1, 1j]).reshape(-1, size) - exact


def rms(values):
    return np.sqrt(np.mean(np.abs(values) ** 2))


def awkward(size, count):
    """Steady levels, tones and square waves, whose rounding errors line up."""
    rng = np.random.default_rng(size)
    bins = rng.integers(size, size=(count, 1)) >> rng.integers(size.bit_length(), size=(count, 1))
    tones = np.exp(2j * np.pi * (bins * np.arange(size) / size + rng.random((count, 1))))
    squares = np.sign(tones.real) + 1j * np.sign(tones.imag)
    return codes(np.concatenate([tones * rng.random((count, 1)), squares, squares * rng.random((count, 1))]) * 32768)


def staircase(size):
    """On the way to bin 0, every rounding meets a tie and goes down."""
    places = np.arange(size)
    steps = sum((4 << 2 * at) * (places < size >> 2 * at + 2) for at in range(size.bit_length() // 2 - 2))
    return codes((steps + size * (places == 0)) * (1 + 1j))


def proved_bound(core):
    (line,) = (line.achieved for line in core.findings() if line.label == "error bound")
    return float(re.search(r"[\d.]+", line).group())


@pytest.mark.parametrize("inverse", [False, True])
@pytest.mark.parametrize("size", SIZES)
def test_errors_are_within_the_promise_at_every_size(size, inverse):
    core = fft(size, inverse=inverse)
    assert (core.output.bits, core.output.frac) == (16, 14 if inverse else 15 - size.bit_length())
    loud = errors(core, noise(max(size, 8192)))
    assert rms(loud) <= 0.5
    assert abs(loud.mean()) < 0.02
    assert max(abs(loud).max(), abs(errors(core, awkward(size, max(8192 // size, 1)))).max()) <= 2.5


@pytest.mark.parametrize(("given", "bits"), [(8, 8), (24, 24), (24, 12), (10, 20), (40, 40), (2, 2)])
def test_inner_widths_follow_the_output(given, bits):
    core = fft(512, {"input": {"bits": given, "complex": True}, "output": {"bits": bits}})
    found = errors(core, noise(8192, (1 << given - 1) - 1))
    assert rms(found) <= 0.5
    assert abs(found).max() <= 2.5


@pytest.mark.parametrize(("size", "guard_bits"), [(64, 0), (1024, 1), (65536, 2)])
def test_guard_bits_bring_the_proved_bound_within_the_promise(size, guard_bits):
    core = fft(size, guard_bits=guard_bits)
    samples = np.concatenate([staircase(size), awkward(size, max(8192 // size, 1))])
    assert abs(errors(core, samples)).max() <= proved_bound(core) <= 2.5


def test_roundings_that_line_up_stay_within_the_proved_bound():
    core = fft(1024)
    assert 2.8 < abs(errors(core, staircase(1024))).max() <= proved_bound(core)


def test_the_textbook_four_points_are_exact():
    core = fft(4, {"input": {"bits": 8, "frac": 0}, "output": {"bits": "full"}})
    assert core.output.frac == 0
    assert run_verilog(core, [1, 1, -1, 2]).tolist() == [[3, 0], [2, 1], [-3, 0], [2, -1]]


def test_full_scale_on_both_parts_does_not_wrap():
    core, tone = fft(64), np.exp(2j * np.pi * np.arange(64) / 8 + 1e-9j)
    samples = codes((np.sign(tone.real) + 1j * np.sign(tone.imag)) * 32768)
    result = simulate(core, samples)
    assert result.values[8, 0] * 128 == pytest.approx(39554 * 64, rel=1e-3)
    assert abs(errors(core, samples, result)).max() <= 2.5
    assert any(line.achieved == "no input can overflow" for line in core.findings())


@pytest.mark.parametrize(("input_order", "order"), ORDERS)
@pytest.mark.parametrize("inverse", [False, True])
def test_a_tone_in_bin_one_is_found_there(inverse, input_order, order):
    for size in SIZES[:9]:
        core = fft(size, inverse=inverse, input_order=input_order, order=order)
        tone = 30000 * np.exp((-2j if inverse else 2j) * np.pi * np.arange(size) / size)
        samples = codes(tone[reversal(size)] if input_order == "bit_reversed" else tone)
        assert abs(core.run(samples).values @ [1, 1j]).argmax() == (1 if order == "natural" else size // 2)
        assert abs(errors(core, samples)).max() <= 2.5


def test_quiet_noise_leaves_no_bin_biased():
    found = errors(fft(2048), noise(2048 * 64, peak=300))
    assert abs(found).max() < 1.5
    # Each mean is of 64 errors, so its own deviation is about 0.056.
    assert abs(found.mean(axis=0)).max() < 0.22


def test_a_pair_in_bit_reversed_order_gives_the_input_back():
    stages = [
        {"kind": "fft", "size": 16, "order": "bit_reversed"},
        {"kind": "fft", "size": 16, "input_order": "bit_reversed", "inverse": True},
    ]
    core = fft(16, {"stage": stages, "output": {"bits": 16, "frac": 15}})
    samples = noise(64)
    assert abs(run_verilog(core, samples, stalls=True) - samples).max() <= 1


@pytest.mark.parametrize("window", ["hann", "hamming", "blackman", "bartlett"])
def test_a_window_is_scipys(window):
    core = fft(256, window=window, input_order="bit_reversed")
    assert rms(errors(core, noise(4096))) <= 0.5
    assert abs(errors(core, awkward(256, 8))).max() <= 2.5


@pytest.mark.parametrize("inverse", [False, True])
def test_block_floating_point_fills_the_word_and_keeps_the_promise(inverse):
    core = fft(256, scaling="block", inverse=inverse)
    samples = np.concatenate([noise(256, 50), noise(1024), awkward(256, 8), np.full((256, 2), -32768)])
    result = core.run(samples)
    exponents, peaks = result.user[::256], abs(result.values).reshape(-1, 512).max(axis=1)
    assert (exponents[0], exponents.max()) == (0, core.manifest()["stages"][0]["most_exponent"])
    assert (peaks[exponents > 0] >= 16384).all()
    assert rms(errors(core, samples)[1:5]) <= 0.5
    assert abs(errors(core, samples)).max() <= 2.5


@pytest.mark.parametrize("size", SIZES[2:])
def test_a_one_sided_spectrum_is_numpys_rfft(size):
    core = fft(size, {"input": {"bits": 16}}, one_sided=True)
    loud = max(size, 8192)
    ends = np.resize([32767, -32768], size), np.full(size, -32768)
    samples = np.concatenate([noise(loud)[:, 0], awkward(size, max(4096 // size, 1))[:, 0], *ends])
    exact = np.fft.rfft(samples.reshape(-1, size)) * 2.0 ** (core.output.frac - 15)
    exact[:, 0] += 1j * exact[:, -1]
    found = core.model(samples) - exact[:, :-1].ravel()
    assert rms(found[: loud // 2]) <= 0.5
    assert abs(found).max() <= 2.5


def test_a_one_sided_spectrum_in_place_takes_half_the_memory_and_fewer_clocks():
    top = {"clock": 8000, "target": "ecp5"}
    whole, half = fft(1024, top), fft(1024, top | {"input": {"bits": 16}}, one_sided=True)
    assert [(core.cost.rams, core.manifest()["clocks_per_input"]) for core in (whole, half)] == [(6, 6), (3, 4)]
    assert (half.manifest()["output_frame"], half.down) == (512, 2)


def test_the_clock_picks_the_architecture():
    manifests = [fft(1024, {"clock": clock}).manifest() for clock in (1000, 5000, 6000)]
    assert [each["clocks_per_input"] for each in manifests] == [1, 1, 6]
    assert [each["stages"][0]["architecture"][:8] for each in manifests] == ["streamin", "streamin", "in place"]
    assert manifests[0]["output_frame"] == 1024


def test_the_small_one_is_estimated_to_fit_an_up5k():
    core = fft(1024, {"clock": 8000, "target": "up5k"})
    assert core.target.fits(core.cost)


@pytest.mark.slow
def test_the_small_one_is_placed_on_an_up5k(tmp_path):
    from hdlgen.synth import synthesise

    core = fft(1024, {"sample_rate": 3e6, "clock": 24e6, "target": "up5k"})
    core.write(tmp_path)
    assert [line for line in synthesise(core, tmp_path, seeds=1).findings if line.ok is False] == []


def test_the_judge_fails_wrong_answers():
    core = fft(16)
    (trial,) = core.trials()
    right = core.run(trial.values)
    assert [line.ok for line in trial.judge(right)] == [True, True]
    assert [line.ok for line in trial.judge(Samples(right.values + np.array([1, 0])))] == [False, True]
    one_bad = right.values.copy()
    one_bad[-3, 1] += 4
    verdicts = trial.judge(replace(right, values=one_bad))
    assert [line.ok for line in verdicts] == [True, False]
    assert "place 13" in verdicts[1].achieved


@pytest.mark.parametrize(
    ("size", "top", "keys"),
    [
        (8, {"channels": 3, "target": "ecp5"}, {"input_order": "bit_reversed", "order": "bit_reversed"}),
        (16, {"clock": 2500, "input": {"bits": 9, "signed": False}}, {"window": "hann", "inverse": True}),
        (32, {"clock": 9000, "target": "ecp5"}, {"inverse": True, "order": "bit_reversed"}),
        (16, {"clock": 20000, "channels": 2}, {"input_order": "bit_reversed", "architecture": "in_place"}),
        (8, {"input": {"bits": 8, "complex": True}}, {"scaling": "block"}),
        (16, {"input": {"bits": 10}, "target": "ecp5"}, {"one_sided": True}),
        (16, {"input": {"bits": 10}, "clock": 9000}, {"one_sided": True, "architecture": "in_place"}),
    ],
)
def test_the_verilog(size, top, keys):
    assert_verified(fft(size, top, **keys))


@pytest.mark.parametrize("inverse", [False, True])
def test_twiddles_unfold_from_one_octant_in_the_verilog(inverse):
    core = fft(512, {"clock": 8000, "target": "up5k", "input": {"bits": 16, "complex": True}}, inverse=inverse)
    steps = core.stages[0].blocks[0].steps
    assert isinstance(steps[0].twiddles, OctantPlan)
    samples = noise(512)
    assert np.array_equal(run_verilog(core, samples), core.run(samples).values)


@pytest.mark.slow
@pytest.mark.parametrize("clock", [1000, 16000])
@pytest.mark.parametrize("size", SIZES[:11])
def test_the_verilog_at_every_size(size, clock):
    ranks = size.bit_length()
    input_order, order = ORDERS[(ranks + clock // 16000) % 4]
    top = {"clock": clock, "target": "ecp5"}
    assert_verified(fft(size, top, inverse=ranks % 3 == 0, input_order=input_order, order=order))


@pytest.mark.parametrize("seed", [2, 3, *(pytest.param(seed, marks=pytest.mark.slow) for seed in range(4, 80))])
def test_a_random_spec(seed):
    assert_verified(random_specs.spec(np.random.default_rng(seed)))


@pytest.mark.parametrize(
    ("size", "top", "keys", "fault", "message"),
    [
        (1000, {}, {}, InputError, r"size: 1000 is not a power of two\. Use 512 or 1024"),
        (64, {}, {"one_sided": True}, InputError, "one_sided.*two sides"),
        (64, {}, {"one_sided": True, "inverse": True}, InputError, "inverse.*remove `one_sided`"),
        (2, {}, {}, InputError, "size: it is too small.*4 to 65536"),
        (1 << 17, {}, {}, InputError, "size: it is too large"),
        (64, {}, {"window": "kaiser"}, InputError, "beta: it is missing"),
        (64, {"output": {"bits": "full"}}, {}, InputError, "output.bits.*Give a number of bits"),
        (64, {"output": {"bits": 50}}, {}, UnmetError, "output.bits.*6 fewer bits"),
        (64, {"clock": 500}, {}, UnmetError, "clock.*at least 1 kHz"),
        (64, {"lanes": 2, "clock": 1000}, {}, InputError, "lanes.*one sample a word"),
        (1024, {}, {"architecture": "in_place"}, UnmetError, "clock.*6 clocks.*at least 6 kHz"),
        (64, {"ports": {"saturation_flag": True}}, {"scaling": "block"}, InputError, "scaling.*saturation_flag"),
        (64, {"stage": [{"kind": "fft", "size": 8, "scaling": "block"}] * 2}, {}, InputError, "no stage can follow"),
    ],
)
def test_refusals(size, top, keys, fault, message):
    with pytest.raises(fault, match=message):
        fft(size, top, **keys)


@pytest.mark.parametrize(("size", "channels", "input_order"), [(128, 1, "natural"), (128, 3, "bit_reversed")])
def test_in_place_the_result_leaves_while_the_next_frame_starts(size, channels, input_order):
    stage = {"kind": "fft", "size": size, "architecture": "in_place", "input_order": input_order}
    top = {"sample_rate": 1000, "clock": 5000 * channels, "channels": channels, "input": {"bits": 8, "complex": True}}
    # Four passes and their latencies, with none for the result.
    assert assert_verified(top | {"stage": [stage]}).manifest()["clocks_per_input"] == 5
