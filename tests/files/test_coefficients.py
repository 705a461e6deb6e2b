import csv
from pathlib import Path

import numpy as np
import pytest
from scipy import signal

import hdlgen
from tests.coefficient_samples import (
    FIXED,
    REALS,
    SECTION_FILES,
    SHORT,
    SOS,
    TAP_FILES,
    TAPS,
    A,
    B,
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
    record,
    saved,
    stage_of,
    words,
)

OTHERS_FILES = Path(__file__).parents[3] / "shared" / "coefficients"
TEXTS = [sample for sample in TAP_FILES if isinstance(sample[1], str)]
WORD_RECORDS = intel_hex(packed(TAPS, 3, "big"), 3, 3)


def by_name(samples):
    return pytest.mark.parametrize(("name", "contents", "keys", "right"), samples, ids=[each[0] for each in samples])


def assert_taps(stage, right):
    if isinstance(right, dict):
        assert {key: getattr(stage, key) for key in right} == right
        return
    taps, frac = right if isinstance(right, tuple) else (right, None)
    assert (list(stage.taps), type(stage.taps[0]), stage.coefficient_frac) == (taps, type(taps[0]), frac)


def refusal(**keys):
    with pytest.raises(hdlgen.InputError) as caught:
        stage_of(**keys)
    assert caught.value.remedy
    return str(caught.value)


@by_name(TAP_FILES)
def test_taps_as_tools_write_them(name, contents, keys, right, tmp_path):
    assert_taps(stage_of(taps={"file": put(tmp_path, name, contents), **keys}), right)


@by_name(TEXTS)
def test_the_same_from_windows(name, contents, keys, right, tmp_path):
    for encoding in ("utf-8-sig", "utf-16"):
        path = put(tmp_path, name.upper(), contents.replace("\n", " \r\n").encode(encoding))
        assert_taps(stage_of(taps={"file": path, **keys}), right)


@by_name(SECTION_FILES)
def test_sections_as_tools_write_them(name, contents, keys, right, tmp_path):
    right = right if isinstance(right, dict) else {"sos": tuple(map(tuple, right))}
    assert_taps(stage_of(sos={"file": put(tmp_path, name, contents), **keys}), right)


IN_DOUBT = [
    ("a.hex", lines(words(TAPS, 18, "x")), {}, "bits = 18"),
    ("a.hex", lines(words(TAPS, 18, "x")), {"bits": 16}, "does not fit 16 bits"),
    ("a.hex", "5\n1f\n9a\n1f", {}, "bits = 8"),
    ("a.hex", lines(f"{tap % 65536:08x}" for tap in [-2, 5, -9, 300, -9]), {}, "bits = 16"),
    ("a.hex", "0001\n0010\n0001", {}, "radix = 2"),
    ("a.mem", "100\n200\n100", {}, "radix = 16"),
    ("a.mem", "@0 FFFE\n@2 0001", {}, "not the next address"),
    ("a.mem", "FFFE\nxxxx\n0001", {}, "line 2"),
    ("a.mem", "FFGE\n0002\n0001", {}, "line 1"),
    ("a.mif", "1110\n101\n0011", {}, "differ in length"),
    ("a.txt", "0010\n0200\n0010", {}, "radix = 16"),
    ("a.txt", "1e10\n2000\n1e10", {}, "radix = 16"),
    ("a.txt", ",0xFFFE\n1,0x0123\n2,0x4000", {}, "differ in length"),
    ("a.txt", "0: FFFE\n2: 0001", {}, "skips"),
    ("a.txt", "0,25\n1,50\n2,25", {}, "decimal_mark"),
    ("a.txt", "0.1 0.2\n0.3 0.4\n0.5 0.6", {}, "column = 2"),
    ("a.txt", "low high\n0.1 0.2\n0.3 0.4", {"column": "z"}, "low, high"),
    ("a.txt", "0.1 0.2\n0.3 0.4", {"row": 3}, "from 1 to 2"),
    ("a.txt", "1\n2", {"byte_order": "big"}, "`byte_order` has no meaning"),
    ("a.txt", "1\n2", {"sets": 2}, "taps.sets"),
    ("a.txt", "1\n2", {"width": 2}, "Did you mean bits?"),
    ("a.txt", "1\n2", {"radix": 3}, "taps.radix"),
    ("a.coe", "coefdata=1,2;", {}, "no radix"),
    ("a.coe", "radix=32;\ncoefdata=1,2;", {}, "radix = 10"),
    ("a.coe", "radix=16;\ncoefdata=0.5,0.25;", {}, "radix = 10"),
    ("a.coe", "radix=10;\ncoefdata=1,,2;", {}, "missing"),
    ("a.coe", "radix=10;\ncoefdata=1,2,", {}, "cut short"),
    ("a.coe", "radix=10;\ncoefdata=1,2;\n3,4;", {}, "outside"),
    ("a.coe", "radix=10;\ncoefdata=1;2;3;", {}, "semicolon"),
    ("a.coe", f"radix=16;\ncoefdata={joined(floats(REALS, 'f'))};", {}, 'encoding = "float"'),
    ("a.coe", "memory_initialization_radix=10;\nmemory_initialization_vector=65534,9,300,9,65534;", {}, "bits = 16"),
    ("a.mif", mif(addressed(tap % 2**18 for tap in TAPS), radix="UNS"), {}, 'encoding = "signed"'),
    ("a.mif", mif(addressed(TAPS[:4]), radix="DEC"), {}, "address 4 has no word"),
    ("a.mif", mif(addressed([*TAPS, 1]), radix="DEC"), {}, "past DEPTH"),
    ("a.mif", mif(addressed(TAPS) + "0 : 1;\n", radix="DEC"), {}, "second word"),
    ("a.mif", mif(addressed(TAPS), radix="DEC")[:-5], {}, "END"),
    ("a.hex", WORD_RECORDS.replace("FFE6", "FFE7"), {}, "checksum"),
    ("a.hex", WORD_RECORDS.partition("\n")[2], {}, "at address 1"),
    ("a.hex", WORD_RECORDS.removesuffix(record(0, 1, b"")), {}, "cut short"),
    ("a.hex", WORD_RECORDS.replace(record(2, 0, packed([70000], 3, "big")), ""), {}, "does not follow"),
    ("a.hex", intel_hex(packed(SHORT, 2, "little"), 4, 1), {}, "bits = 16"),
    ("a.hex", intel_hex(packed(SHORT, 2, "little"), 4, 1), {"bits": 16}, "byte_order"),
    ("a.fcf", fcf("Decimal", "Numerator:\n" + lines(REALS), "% Filter Length : 5"), {}, "holds 4"),
    ("a.fcf", fcf("Decimal", "Lattice:\n" + lines(REALS)), {}, "not taps"),
    ("a.fcf", fcf("Decimal", "Numerator:\n" + "9" * 400), {}, "line 8"),
    ("a.csv", "real,imag\n1,2\n3," + "9" * 400, {"decimal_mark": "."}, "line 3"),
    ("a.fcf", SECTION_FILES[0][1], {}, 'kind "iir"'),
    ("a.csv", "restype,fir\nntaps,3\ntaps,0.5,0.25", {}, "holds 2"),
    ("a.c", "int low[] = {1, 2};\nint high[] = {1, -2};", {}, 'name = "low"'),
    ("a.c", "int low[] = {1, 2};\nint high[] = {1, -2};", {"name": "mid"}, "low, high"),
    ("a.c", "#if A\nint h[] = {1, 2};\n#else\nint h[] = {1, 3};\n#endif", {}, "h, h 2"),
    ("a.c", "int n = 2;\nfloat h[] = {1.0/3, 2.0/3};\nint m;", {}, "1.0/3"),
    ("a.c", "int h[] = {0xFFFE, 0x0009, 0x0123, 0x0009, 0xFFFE};", {}, "bits = 16"),
    ("a.c", "uint16_t h[] = {0xFFFE, 0x0123};", {}, 'encoding = "signed"'),
    ("a.m", "h = [1 2 1];\nh = h/4;", {}, "computed"),
    ("a.m", "h = [1 2 1];\nh(2) = 3;", {}, "computed"),
    ("a.m", "b = [1 2 1];\na = 4;", {}, "denominator"),
    ("a.npy", saved(np.save, np.array([print, 1], object)), {}, "never loaded"),
    ("a.npy", saved(np.save, REALS)[:-8], {}, "not as long"),
    ("a.npy", saved(np.save, [0.5, np.nan]), {}, "not finite"),
    ("a.npy", saved(np.save, np.ones((2, 3))), {}, "column = 1"),
    ("a.npy", saved(np.save, REALS), {"bits": 16}, "`bits` has no meaning"),
    ("a.npz", saved(np.savez_compressed, h=np.zeros(3 << 20)), {}, "more than"),
    ("a.mat", mat(h=np.zeros(3 << 20)), {}, "more than"),
    ("a.mat", mat(low=REALS, high=TAPS), {}, 'name = "low"'),
    ("a.mat", mat(Hd=np.array([[1], "a"], object)), {}, "object or a cell"),
    ("a.mat", mat(h=REALS)[:-9], {}, "damaged"),
    ("a.mat", b"MATLAB 7.3 MAT-file".ljust(124) + b"\0\2IM" + bytes(400), {}, "'-v7'"),
    ("a.xlsx", b"PK\3\4", {}, "as CSV"),
]


@pytest.mark.parametrize(("name", "contents", "keys", "told"), IN_DOUBT, ids=[each[3] for each in IN_DOUBT])
def test_what_is_in_doubt_is_refused_with_what_settles_it(name, contents, keys, told, tmp_path):
    message = refusal(taps={"file": put(tmp_path, name, contents), **keys})
    assert message.startswith("stage[1].taps")
    assert told in message


def test_coefficient_bits_is_the_width_only_of_words_that_it_suits(tmp_path):
    assert list(stage_of(taps=put(tmp_path, "a.hex", lines(words(TAPS, 18, "x"))), coefficient_bits=18).taps) == TAPS
    assert list(stage_of(taps=put(tmp_path, "b.hex", lines(words(SHORT, 16, "x"))), coefficient_bits=18).taps) == SHORT


def test_short_words_of_ones_and_zeros_stay_decimal_and_say_so(tmp_path):
    stage = stage_of(taps=put(tmp_path, "a.txt", "10\n11\n10"))
    assert stage.taps == (10, 11, 10)
    assert "radix = 2" in stage.file_notes[0]


def test_what_a_file_states_is_used_and_reported(tmp_path):
    path = put(tmp_path, "a.fcf", fcf("Hexadecimal", "Numerator:\n" + lines(words([1, 2, -1], 16, "x")), FIXED))
    core = hdlgen.generate(hdlgen.load({"sample_rate": 2, "stage": [{"kind": "fir", "taps": path}]}))
    assert [core.manifest()["stages"][0][key] for key in ("taps", "frac")] == [[1, 2, -1], 15]
    assert "16-bit two's complement; 15 fractional bits" in core.notes[0]
    assert stage_of(taps=path, reloadable=True).coefficient_bits == 16
    pinned = stage_of(taps=path, coefficient_frac=2)
    assert pinned.coefficient_frac == 2
    assert "takes the place" in pinned.file_notes[1]


def test_lists_with_different_binary_points_are_aligned(tmp_path):
    fine = put(tmp_path, "a.c", "q15_t h[] = {0x0100, 0xFFFF};")
    coarse = put(tmp_path, "b.c", "q7_t h[] = {0x01, 0xFF};")
    stage = stage_of(tap_sets=[fine, coarse])
    assert (stage.tap_sets, stage.coefficient_frac) == (((256, -1), (256, -256)), 15)
    assert "coefficient_frac" in refusal(taps=fine, taps_imag=[1, 2])


@pytest.mark.parametrize(
    ("name", "contents", "needs_count"),
    [
        ("a.coe", f"radix=10;\ncoefdata={joined(TAPS + SHORT)};", True),
        ("a.csv", "low,high\n" + lines(map(joined, zip(TAPS, SHORT, strict=True))), True),
        ("a.mat", mat(h=np.c_[TAPS, SHORT]), True),
        ("a.npy", saved(np.save, [TAPS, SHORT]), False),
        ("a.h", f"int h[2][5] = {{{{{joined(TAPS)}}},\n{{{joined(SHORT)}}}}};", False),
    ],
    ids=lambda value: value if str(value).startswith("a.") else "",
)
def test_one_file_of_several_sets(name, contents, needs_count, tmp_path):
    path = put(tmp_path, name, contents)
    if needs_count:
        assert "sets = 2" in refusal(tap_sets=path)
    stage = stage_of(tap_sets={"file": path, "sets": 2} if needs_count else path)
    assert stage.tap_sets == (tuple(TAPS), tuple(SHORT))


def test_polynomials_from_one_file_or_two(tmp_path):
    both = put(tmp_path, "a.mat", mat(Num=B, Den=A))
    for b, a in [(both, both), (put(tmp_path, "b.txt", lines(B)), put(tmp_path, "a.txt", lines(A)))]:
        assert_taps(stage_of(b=b, a=a), {"b": tuple(B), "a": tuple(A)})


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("1,2,1,1,(0.5),0.25", "negative"),
        ("b0,b1,b2,a0,a1,a2", "no rows"),
        ("b0,b1,b2,a0,a1,a2\n#N/A,2,1,1,0,0\n1,2,1,1,0,0", "line 2"),
    ],
)
def test_sheets_of_sections_that_are_in_doubt(text, told, tmp_path):
    assert told in refusal(sos=put(tmp_path, "a.csv", text))


def test_five_numbers_to_a_section_are_not_guessed_at(tmp_path):
    five = joined(value for row in SOS for value in row[:3] + row[4:])
    assert "b0 b1 b2 a0 a1 a2" in refusal(sos=put(tmp_path, "a.c", f"int n = 2;\nfloat c[] = {{{five}}};"))


@pytest.mark.parametrize("written", ["'filters\\taps.txt'", '"filters\\taps.txt"', '"filters\\\\taps.txt"'])
def test_paths_from_windows(written, tmp_path):
    (tmp_path / "filters").mkdir()
    put(tmp_path / "filters", "taps.txt", "1\n2")
    spec = put(tmp_path, "a.toml", f'sample_rate = 2\r\n[[stage]]\r\nkind = "fir"\r\ntaps = {written}'.encode("utf-16"))
    assert hdlgen.load(spec).stages[0].taps == (1, 2)


@pytest.mark.skipif(not OTHERS_FILES.is_dir(), reason="other people's coefficient files are not beside the checkout")
def test_real_files():
    with (OTHERS_FILES / "INDEX.tsv").open(encoding="utf-8") as index:
        rows = list(csv.DictReader(index, delimiter="\t"))
    assert len(rows) > 10
    for row in rows:
        path = OTHERS_FILES / row["file"]
        keys = {"radix": 10} if "MALFORMED" in row["what"] else {"encoding": "float"} if "told" in row["what"] else {}
        for key in keys:
            assert key in refusal(taps=path)
        if "section" in row["taps"]:
            taps = signal.sosfilt(stage_of(sos=path).sos, signal.unit_impulse(1000))
        else:
            taps = stage_of(taps={"file": path, **keys}).taps
            assert len(taps) == int(row["taps"])
        assert [taps[0], sum(taps)] == pytest.approx([complex(row["first_tap"]), complex(row["sum_of_taps"])], 1e-8, 0)
