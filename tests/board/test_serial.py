"""The real host code, through a pseudo-terminal, against the whole design's Verilog."""

import json
from contextlib import closing
from importlib import import_module
from pathlib import Path

import numpy as np
import pytest

import hdlgen
from hdlgen.board.design import design_for
from hdlgen.board.link import protocol
from hdlgen.board.link.host import core_on_board, stream_through
from hdlgen.board.link.line import Line, LinkError
from hdlgen.board.words import longest_burst, words_owed
from hdlgen.cli.entry import run
from hdlgen.fixed.samples import integer_type
from hdlgen.model.streams import joined
from hdlgen.spec.boards import find_board
from hdlgen.spec.root import OutputKeys

pytest.importorskip("serial")
pytest.importorskip("termios")

from tests.board.pin_bench import PinBench
from tests.board.terminal import Adapter, plugged_in, terminal

PLAIN = 'sample_rate = "48 kHz"\n[[stage]]\nkind = "fir"\ntaps = [9000, -21000, 30000, 700, -5]\n'
TAPS = [3, -9, 31, 14, -2, 1]
PATIENT = 120
RANDOM_SPECS = Path(__file__).parents[1] / "random_specs"


@pytest.fixture(scope="module")
def plain(tmp_path_factory):
    folder = tmp_path_factory.mktemp("plain")
    (folder / "plain.toml").write_text(PLAIN)
    design = design_for(hdlgen.load(folder / "plain.toml"), find_board("icebreaker"))
    return folder / "plain.toml", design, PinBench(design, folder)


def loud(core, count, seed=0):
    """Random codes, with both extremes, and runs of the bytes that must be escaped."""
    rng, span = np.random.default_rng(seed), core.input.range
    count = -(-count // core.input_block) * core.input_block * core.input.parts
    codes = [span.low + int.from_bytes(rng.bytes(9)) % (span.high - span.low + 1) for _ in range(count)]
    special = [span.low, span.high, *(min(code, span.high) for code in (0x7E7D, 0x7D5E, 0x7E, 0x7D))]
    codes[: count // 4] = [special[place] for place in rng.integers(len(special), size=count // 4)]
    return np.array(codes, integer_type(span.signed_bits)).reshape(-1, core.input.parts)


def assert_streams(core, device, values, baud=1_000_000):
    expected = core.run(values)
    with closing(Line(device, baud, PATIENT)) as line:
        got = joined(stream_through(core, line, np.array_split(values, 7), len(values)))
    assert len(expected.values)
    assert np.array_equal(got.values, expected.values)
    assert (got.user is None) == (not core.ends.user_bits)
    assert got.user is None or np.array_equal(got.user, expected.user)
    return line.repeats


def test_a_recording_goes_through_the_board_twice_alike(plain, tmp_path, capsys):
    spec, design, bench = plain
    codes = loud(design.core, 1200)
    np.save(tmp_path / "in.npy", codes)
    with plugged_in(bench, 12) as device:
        for name in ("first.npy", "second.npy"):
            files = [str(path) for path in (spec, tmp_path / "in.npy", tmp_path / name)]
            assert run(["run", *files, "--port", device, "--timeout", str(PATIENT), "--json"]) == 0
            result = json.loads(capsys.readouterr().out)
            assert (result["differences"], result["samples_out"], result["through"]) == (0, 1200, "board")
            assert np.array_equal(np.load(tmp_path / name), design.core.model(codes[:, 0]))


@pytest.mark.parametrize("error", [-0.03, 0.03])
def test_an_adapter_whose_rate_is_a_little_off(plain, error):
    _, design, bench = plain
    with plugged_in(bench, 12 * (1 + error)) as device:
        assert_streams(design.core, device, loud(design.core, 100))


@pytest.mark.parametrize("direction", ["outward", "inward"])
def test_lost_damaged_and_doubled_bytes_are_made_good(plain, direction):
    _, design, bench = plain

    def harm(place, byte):
        return {3: [], 200: [byte ^ 4], 900: [], 1700: [byte, byte], 2500: [protocol.FLAG]}.get(place, [byte])

    with plugged_in(bench, 12, **{direction: harm}) as device:
        assert assert_streams(design.core, device, loud(design.core, 700)) >= 4


def test_no_request_that_has_lost_a_byte_is_obeyed(plain):
    *_, bench = plain
    bodies = (bytes([1, 0, 0, 0, low, high]) for low in range(256) for high in range(256))
    request = next(frame for frame in map(protocol.framed, bodies) if frame[-2] == 0)
    with bench:
        adapter = Adapter(bench, 12)

        def answer(data):
            return b"".join(adapter.exchange(each)[0] for each in (data, b""))

        answer(b"")
        for lost in range(1, len(request) - 1):
            assert answer(request[:lost] + request[lost + 1 :]) == b""
        assert protocol.unframed(answer(request)[1:-1])[0] == 1


@pytest.mark.parametrize(
    ("faults", "told"),
    [
        ({"outward": lambda place, byte: [byte] * (place < 700)}, "stopped answering"),
        ({"inward": lambda place, byte: [byte] * (place < 100 or place % 90 > 0)}, "keep being lost"),
    ],
)
def test_a_hopeless_line_is_reported(plain, monkeypatch, faults, told):
    _, design, bench = plain
    monkeypatch.setattr("hdlgen.board.link.line._MOST_DAMAGED", 3)
    with plugged_in(bench, 12, **faults) as device, closing(Line(device, 1_000_000, PATIENT)) as line:
        line.ask(protocol.HELLO, 0)
        line.timeout = 1 if "outward" in faults else PATIENT
        with pytest.raises(LinkError, match=told):
            list(stream_through(design.core, line, [loud(design.core, 900)], 900))


def test_another_specs_bitstream_is_refused(plain, tmp_path):
    *_, bench = plain
    (tmp_path / "plain.toml").write_text(PLAIN.replace("-5]", "-6]"))
    with plugged_in(bench, 12) as device, closing(Line(device, 1_000_000, PATIENT)) as line:
        with pytest.raises(LinkError, match=r"another core.*hdlgen bitstream"):
            core_on_board(hdlgen.load(tmp_path / "plain.toml"), line)


def test_a_board_that_restarts_is_noticed(plain):
    _, design, bench = plain
    with bench:
        adapter, requests = Adapter(bench, 12), []
        adapter.exchange(b"")

        def answer(data):
            requests.extend(data)
            if len(requests) > 600 and not hasattr(adapter, "restarted"):
                adapter.restarted = bench.__exit__(), bench.__enter__(), adapter.exchange(b"")
            return adapter.exchange(data)

        with terminal(answer) as device, pytest.raises(LinkError, match="restarted"):
            assert_streams(design.core, device, loud(design.core, 900))


@pytest.mark.parametrize(
    ("answer", "told"),
    [
        (lambda data: (b"", False), "nothing answered in 1 s. Check that the board is programmed"),
        (lambda data: (data, False), "only echoes"),
        (lambda data: (b"login: " * 400 * bool(data), False), "none is an answer. Check that --baud"),
    ],
)
def test_a_port_with_no_link_says_what_to_check(plain, tmp_path, capsys, answer, told):
    (tmp_path / "in.txt").write_text("1\n2\n")
    files = [str(path) for path in (plain[0], tmp_path / "in.txt", tmp_path / "out.txt")]
    with terminal(answer) as device:
        assert run(["run", *files, "--port", device, "--timeout", "1"]) == 1
    assert told in capsys.readouterr().err
    assert [path.name for path in tmp_path.iterdir()] == ["in.txt"]
    assert run(["run", *files, "--port", str(tmp_path / "in.txt")]) == 2
    assert "cannot be opened as a serial port" in capsys.readouterr().err


def test_a_board_that_computes_wrongly_fails_the_run(plain, tmp_path, capsys):
    spec, design, _ = plain
    other = hdlgen.generate(design.core.spec.model_copy(update={"output": OutputKeys(rounding="floor")}))
    (tmp_path / "in.txt").write_text("\n".join(map(str, range(0, 3000, 100))))
    files = [str(path) for path in (spec, tmp_path / "in.txt", tmp_path / "out.txt")]
    with plugged_in(PinBench(design, tmp_path / "sim", [design.verilog, other.verilog()]), 12) as device:
        assert run(["run", *files, "--port", device, "--timeout", str(PATIENT)]) == 1
    assert "samples differ; the first" in capsys.readouterr().out


SHAPES = {
    "a burst larger than the usual buffer, with no back-pressure": (
        "tang-nano-9k",
        20,
        {"backpressure": False, "input": {"bits": 5, "signed": False}, "output": {"bits": 7}},
        {"kind": "cic", "interpolate": 300, "order": 2},
    ),
    "three complex channels, decimated, with odd widths and every side signal": (
        "ulx3s-85f",
        240,
        {
            "channels": 3,
            "input": {"bits": 19, "complex": True},
            "output": {"bits": 9, "frac": 10},
            "ports": {"axi_names": True, "input_tlast": True, "saturation_flag": True},
        },
        {"kind": "decimate", "factor": 3, "taps": TAPS},
    ),
    "lanes of words wider than int64, and a reload port": (
        "ulx3s-85f",
        60,
        {"lanes": 2, "input": {"bits": 64}, "output": {"bits": "full"}},
        {"kind": "fir", "taps": [3, -1], "reloadable": True},
    ),
    "stalled by the link": (
        "icebreaker",
        150,
        {"input": {"bits": 8}},
        {"kind": "interpolate", "factor": 9, "taps": TAPS * 2},
    ),
    "PDM in": ("icebreaker", 2000, {"input": {"bits": 1}}, {"kind": "cic", "decimate": 16, "order": 3}),
}


@pytest.mark.parametrize(
    "shape", [name if place < 2 else pytest.param(name, marks=pytest.mark.slow) for place, name in enumerate(SHAPES)]
)
def test_cores_of_other_shapes(shape, tmp_path):
    board, count, keys, stage = SHAPES[shape]
    baud = 1_450_000 if board.startswith("ice") else 3_000_000
    design = design_for(hdlgen.load({"sample_rate": 8000, **keys, "stage": [stage]}), find_board(board), baud=baud)
    core, values = design.core, loud(design.core, count)
    owed = [words_owed(core, words) for words in range(len(values) // core.input.lanes + 1)]
    assert owed[-1] * core.output.lanes == len(core.run(values).values)
    assert max(np.diff(owed)) <= longest_burst(core)
    with plugged_in(PinBench(design, tmp_path), design.clocking.hz / baud) as device:
        assert_streams(core, device, values)


@pytest.mark.slow
@pytest.mark.parametrize("family", sorted(path.stem for path in RANDOM_SPECS.glob("*.py") if path.stem != "common"))
def test_a_random_core_of_each_family_with_no_back_pressure(family, tmp_path):
    keys = import_module(f"tests.random_specs.{family}").spec(np.random.default_rng(8))
    spec = hdlgen.load(keys | {"backpressure": False, "target": "generic"})
    board = find_board("ulx3s-85f").model_copy(update={"clock": hdlgen.generate(spec).clock})
    design = design_for(spec, board, baud=board.clock / 8.5)
    core = design.core
    with plugged_in(PinBench(design, tmp_path), 8.5) as device:
        assert_streams(core, device, loud(core, max(600 * core.down // core.up // core.channels, 40)))
