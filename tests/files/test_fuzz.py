"""Damaged specs, board files and coefficient files are read rightly or refused, in little time and memory."""

import random
import re
import subprocess
import sys
import tomllib
from pathlib import Path

import numpy as np
import pytest
from hypothesis import HealthCheck, given, settings
from hypothesis import strategies as st

import hdlgen
from hdlgen.limits import MAX_COEFFICIENT_FILE_BYTES
from hdlgen.spec.boards import find_board
from hdlgen.spec.file_keys import CoefficientFile
from hdlgen.spec.kinds import KINDS
from tests.coefficient_samples import (
    SECTION_FILES,
    TAP_FILES,
    addressed,
    fcf,
    floats,
    intel_hex,
    joined,
    lines,
    mat,
    mif,
    packed,
    put,
    saved,
    stage_of,
    words,
)

pytestmark = pytest.mark.filterwarnings("error")

ROOT = Path(__file__).parents[2]
EFFORTS = [1, pytest.param(25, marks=pytest.mark.slow)]
OWN = "; hdlgen coefficients: {} bits=8 frac=6 radix=10\nradix=10;\ncoefdata=16,32,16,64,-32,16;"
SAMPLES = [("taps", *each[:3]) for each in TAP_FILES] + [("sos", *each[:3]) for each in SECTION_FILES]
SAMPLES += [("sos", "own.coe", OWN.format("sections=1"), {}), ("taps", "own.coe", OWN.format("taps=3 parts=2"), {})]
SAMPLES += [("tap_sets", "own.coe", OWN.format("taps=1 sets=3 parts=2"), {})]
PIECES = [*"019-.,;:=ejx_%#@'\"[]{}() \n\t\0\v²٣ı", "/*", "--", "0x", "1e999", "nan", "9" * 30, "9" * 400, "9" * 5000]
JUNK = [0, -1, 2, 16, 10**400, 0.5, float("nan"), True, "", "x", "\0", "1e999", [], [1, 2], [[]], [{}], {}, {1: 2}]
JUNK += [1j, b"1", np.zeros((2, 2)), np.array(3), object(), Path(), {1, 2}, "\ud800", "float", "signed", ",", 128]


def as_bytes(contents):
    return contents.encode() if isinstance(contents, str) else contents


def mutated(rng, data):
    for _ in range(rng.choice([1, 1, 2, 4])):
        at = rng.randrange(len(data) + 1)
        end = at + rng.choice([0, 1, 1, 2, 4, 20])
        other = rng.randrange(len(data) + 1)
        piece = rng.choice([b"", rng.choice(PIECES).encode(), rng.randbytes(end - at), data[other : other + 12]])
        data = data[:at] if rng.random() < 0.05 else data[:at] + piece + data[end:]
    return data


def outcome(read, *arguments, **keys):
    """None for a refusal, which must be a short one with a remedy."""
    try:
        return read(*arguments, **keys)
    except hdlgen.InputError as error:
        assert error.remedy and (error.key or error.source) and len(str(error)) < 1500, error
        # Pydantic would pass off a ValueError of ours as the user's.
        assert not error.remedy.startswith(("Value error", "Assertion failed")), error
        return None


def coefficients(key, path, keys):
    stage = outcome(stage_of, **{key: {"file": path, **keys}})
    return stage and (getattr(stage, key) or (stage.b, stage.a))


@pytest.mark.parametrize("effort", EFFORTS)
def test_mutated_coefficient_files(effort, tmp_path):
    rng, read = random.Random(effort), 0
    for key, name, contents, keys in SAMPLES:
        right = coefficients(key, put(tmp_path, name, contents), keys)
        checksummed = name in ("words.hex", "pairs.hex", "real.mat", "taps.npz")
        for _ in range(25 * effort):
            data = mutated(rng, as_bytes(contents))
            found = coefficients(key, put(tmp_path, name, data), keys)
            read += found is not None
            assert not checksummed or found in (None, right), (name, data)
    assert 200 * effort < read < 1500 * effort


@pytest.mark.parametrize("stray", ["q", "?", "\ufffd", "$"])
def test_a_damaged_number_is_never_dropped_or_read(stray, tmp_path):
    tried = 0
    for key, name, contents, keys in (sample for sample in SAMPLES if isinstance(sample[2], str)):
        right = coefficients(key, put(tmp_path, name, contents), keys)
        for digit in re.finditer(r"(?<![0-9])[0-9]", contents):
            damaged = contents[: digit.end()] + stray + contents[digit.end() :]
            assert coefficients(key, put(tmp_path, name, damaged), keys) in (None, right), (name, damaged)
            tried += 1
    assert tried > 500


@pytest.mark.parametrize("effort", EFFORTS)
def test_any_keys_beside_any_file(effort, tmp_path):
    rng, read = random.Random(effort), 0
    values = {"bits": [1, 16, 18, 64], "radix": [2, 8, 10, 16], "encoding": ["signed", "unsigned", "float"]}
    values |= {"name": ["b", "h"], "column": [1, 2, "a"], "row": [1, 2], "sets": [2, 5], "decimal_mark": [",", "."]}
    for _, name, contents, _ in SAMPLES * 8 * effort:
        keys = {"file": put(tmp_path, name, contents)}
        for key in rng.sample(list(CoefficientFile.model_fields), rng.randrange(3)):
            keys[key] = rng.choice(values.get(key, ["big"]) if rng.random() < 0.9 else JUNK)
        stage = rng.choice([{"taps": keys}, {"tap_sets": keys}, {"sos": keys}, {"b": keys, "a": keys}])
        stage = rng.choice(
            [stage] * 4 + [{"taps": keys, "taps_imag": rng.choice(JUNK)}, {"tap_sets": [keys, rng.choice(JUNK)]}]
        )
        stage |= rng.choice(
            [{}, {}, {rng.choice(["coefficient_frac", "coefficient_bits", "reloadable"]): rng.choice(JUNK)}]
        )
        read += outcome(stage_of, **stage) is not None
    assert read > 30 * effort


@pytest.mark.parametrize("effort", EFFORTS)
def test_mutated_specs_and_boards(effort, tmp_path):
    rng, read = random.Random(effort), 0
    specs = [path.read_bytes() for path in sorted((ROOT / "examples").rglob("*.toml"))]
    for data in specs * 30 * effort:
        if spec := outcome(hdlgen.load, put(tmp_path, "spec.toml", mutated(rng, data))):
            assert hdlgen.load(tomllib.loads(spec.as_toml())).as_toml() == spec.as_toml()
            read += 1
    for path in sorted((ROOT / "boards").glob("*.toml")) * 8 * effort:
        read += outcome(find_board, str(put(tmp_path, "board.toml", mutated(rng, path.read_bytes())))) is not None
    assert read > 30 * effort


def test_any_value_under_any_key_of_any_kind():
    read = 0
    least = {"taps": [1, 0, -1], "factor": 2, "up": 2, "size": 8, "carrier": 0.1, "bits": 4, "period": 2}
    least |= {"frequency": 0.1, "sos": [1, 2, 1, 1, 0, 0], "order": 2, "decimate": 2}
    for kind, table in KINDS.items():
        good = {key: value for key, value in least.items() if key in table.model_fields}
        for key in table.model_fields:
            for value in JUNK:
                read += outcome(stage_of, **{"kind": kind, **good, key: value}) is not None
    assert read > 200


@st.composite
def integer_taps(draw):
    bits = draw(st.integers(2, 48))
    return bits, draw(st.lists(st.integers(-(1 << bits - 1), (1 << bits - 1) - 1), min_size=2, max_size=9).filter(any))


def round_trips(effort):
    slow = list(HealthCheck)
    return settings(
        derandomize=True, max_examples=25 * effort, database=None, deadline=None, suppress_health_check=slow
    )


@pytest.mark.parametrize("effort", EFFORTS)
def test_any_integers_read_back(effort, tmp_path):
    @round_trips(effort)
    @given(integer_taps())
    def check(drawn):
        bits, taps = drawn
        size = -(-bits // 8)
        told = {"bits": bits, "encoding": "signed"}
        for name, contents, keys in [
            ("a.coe", f"radix=10;\ncoefdata={joined(taps)};", {}),
            ("a.coe", f"radix=8;\ncoefdata={joined(words(taps, bits, 'o'))};", told),
            ("a.mif", mif(addressed(words(taps, bits, "b")), bits, len(taps), "BIN"), {"encoding": "signed"}),
            ("a.mem", lines(words(taps, bits, "x")), told | {"radix": 16}),
            ("a.hex", intel_hex(packed(taps, size, "little"), 16, 1), told | {"byte_order": "little"}),
            ("a.h", f"int n;\nconst int64_t h[] = {{{joined(taps)}}};\nint m;", {}),
            ("a.mat", mat(h=np.array(taps, float)), {}),
        ]:
            assert coefficients("taps", put(tmp_path, name, contents), keys) == tuple(taps), contents

    check()


@pytest.mark.parametrize("effort", EFFORTS)
def test_any_reals_read_back(effort, tmp_path):
    @round_trips(effort)
    @given(st.lists(st.floats(-1e20, 1e20), min_size=1, max_size=9))
    def check(drawn):
        taps = [*drawn, 0.3]
        for name, contents in [
            ("a.fcf", fcf("Hexadecimal", "Numerator:\n" + lines(floats(taps, "d")))),
            ("a.fcf", fcf("Decimal", "Numerator:\n" + lines(taps))),
            ("a.csv", f"restype,fir\ntaps,{joined(taps, ',')}"),
            ("a.c", f"double h[] = {{{joined(taps)}}};\nint m;"),
            ("a.npy", saved(np.save, taps)),
            ("a.mat", mat(h=taps)),
        ]:
            assert coefficients("taps", put(tmp_path, name, contents), {}) == tuple(taps), contents

    check()


_UNDER_A_CAP = """
import resource, sys
import hdlgen, hdlgen.spec.coefficient_files
resource.setrlimit(resource.RLIMIT_DATA, (1 << 30, 1 << 30))
for path in sys.argv[1:]:
    used = int(resource.getrusage(resource.RUSAGE_SELF).ru_utime)
    resource.setrlimit(resource.RLIMIT_CPU, (used + 30, resource.RLIM_INFINITY))
    print(path, flush=True)
    try:
        hdlgen.load(path if path.endswith("toml") else {"sample_rate": 2, "stage": [{"kind": "fir", "taps": path}]})
    except hdlgen.InputError:
        pass
"""


@pytest.mark.slow
@pytest.mark.skipif(sys.platform != "linux", reason="it caps memory and processor time with setrlimit")
@pytest.mark.parametrize(
    ("name", "head"),
    [
        ("a.txt", ""),
        ("a.mem", ""),
        ("a.c", "int n;\nint h[] = {1,"),
        ("a.coe", "radix=16;\ncoefdata="),
        ("a.mif", "WIDTH=8;\nDEPTH=65536;\nDATA_RADIX=HEX;\nCONTENT BEGIN\n"),
        ("a.fcf", "Numerator:\n"),
        ("a.hex", ":0100000000FF\n"),
        ("a.csv", "restype,fir\ntaps,"),
        ("a.mat", "# name: h\n# type: matrix\n"),
        ("a.toml", "sample_rate = "),
    ],
)
def test_long_runs_of_one_piece_neither_hang_nor_fill_the_memory(name, head, tmp_path):
    pieces = ["1", "a", " ", "\t", "\n", "1,", "F\n", "[", "(", "/*", "%", "a=1;", "a=[1]\n", "[0..FFFF]:1;", "a:\n1\n"]
    files = [(piece, 200_000) for piece in pieces] + [
        (piece, MAX_COEFFICIENT_FILE_BYTES - 99) for piece in ("1 ", "\t")
    ]
    paths = [
        put(tmp_path, f"{at}{name}", head + piece * (size // len(piece)) + "\nEND;")
        for at, (piece, size) in enumerate(files)
    ]
    done = subprocess.run([sys.executable, "-c", _UNDER_A_CAP, *paths], capture_output=True, text=True)
    assert done.returncode == 0, (done.stdout.split()[-1:], done.stderr[-1000:])
    for path in paths:
        path.unlink()
