import codecs

import numpy as np
import pytest

from hdlgen.errors import InputError
from hdlgen.files.coefficients.plain.taps import parse_taps
from hdlgen.files.text import decode, read_text
from hdlgen.limits import MAX_TAPS

REALS = [-0.125, 0.5, 0.25]
INTEGERS = [-12, 500, 25]


@pytest.mark.parametrize(
    "text",
    [
        "-0.125\n0.5\n0.25\n",
        "-0.125 0.5 0.25",
        "-０．125\n\v,\n0.5\n0.25",
        "-0.125,0.5,0.25",
        "-0.125, 0.5, 0.25,",
        "-0.125;0.5;0.25;;",
        "-0.125\t0.5\t0.25",
        ",-0.125,\n,0.5,\n,,\n,0.25,\n",
        '"-0.125"\n"0.5"\n"0.25"',
        "−0.125\n+.5\n2.5E−01",
        "-1.25D-1 5.0d-1 0.25",
        "Low-pass, 3 taps\n\ncoefficient\n-0.125\n\n0.5\n0.25",
        "3-tap filter\nSample rate: 48000\n-0.125\n0.5\n0.25",
        "# made 2024-01-02\n-0.125 # first\n0.5 // second\n/* 7,\n8 */ 0.25 % third\n-- end",
        "n,h\n0,-0.125\n1,0.5\n2,0.25",
        ",0\n0,-0.125\n1,0.5\n2,0.25",
        "h,n\n-0.125,0\n0.5,1\n0.25,2",
        "1\t-0.125\n2\t0.5\n3\t0.25",
        "-1 -0.125\n0 0.5\n1 0.25",
        "0,1,2\n-0.125,0.5,0.25",
        "h[0] = -0.125;\nh[1] = 0.5;\nh[2] = 0.25;",
        "h0,-0.125\nh1,0.5\nh2,0.25",
        "0: -0.125\n1: 0.5\n2: 0.25",
        "taps,-0.125,0.5,0.25",
        "taps: -0.125 0.5 0.25",
        "[\n  -0.125,\n  0.5,\n  0.25\n]",
        "[-0.125  0.5  0.25 ]",
        "[[-0.125]\n [ 0.5  ]\n [ 0.25 ]]",
        "h = [-0.125; 0.5; 0.25];",
        "h =\n\n   -0.1250    0.5000    0.2500\n",
        "h = np.array([-0.125, 0.5,\n   0.25], dtype=float32)",
        "[np.float64(-0.125), np.float64(0.5), np.float64(0.25)]",
        "static const float h[3] = {\n  -0.125f, 0.5f,\n  0.25f\n};",
        "-0,125\n0,5\n0,25",
        "n;h\n0;-0,125\n1;0,5\n2;0,25",
        "-0,125;0,5;0,25",
        "-0,125, 0,5, 0,25",
        '"-0,125","0,5","0,25"',
        "sep=;\n-1,25E-01;5,0E-01;2,5E-01",
    ],
)
def test_reals_as_people_save_them(text):
    assert parse_taps(text) == REALS


@pytest.mark.parametrize(
    "text",
    ["-12\n500\n25", "-12,500,25", "{-12, 500, 25}", "0,-12\n1,500\n2,25", "-12, 500,\n25", "Taps\n–12\n500\n+25"],
)
def test_integers_stay_integers(text):
    taps = parse_taps(text)
    assert taps == INTEGERS
    assert {type(tap) for tap in taps} == {int}


@pytest.mark.parametrize(
    ("text", "taps"),
    [
        ("7", [7]),
        ("0,25\n0,5\n0,25", [0.25, 0.5, 0.25]),
        ("0\n0,25\n1\n0,25", [0, 0.25, 1, 0.25]),
        ("index,tap\n0,25\n1,50\n2,25", [25, 50, 25]),
        ("1,2,1", [1, 2, 1]),
        ("[1,2]", [1, 2]),
        ("0\n1\n0\n1", [0, 1, 0, 1]),
        ("100,200,100", [100, 200, 100]),
        ("1,5;2,5;3", [1.5, 2.5, 3]),
        ("4 5 6\n7 8 9\n3", [4, 5, 6, 7, 8, 9, 3]),
        ("(1+2j),(-3-4.5e-1j)", [1 + 2j, -3 - 0.45j]),
        ("[(1+2j), (-3-4j)]", [1 + 2j, -3 - 4j]),
        (" (1.0e+00+2.0e+00j)\n (3.0e+00-4.0e+00j)", [1 + 2j, 3 - 4j]),
        ("1.0 + 2.0i\n3.0 - 4.0i", [1 + 2j, 3 - 4j]),
        ("[1. +2.j  3.5-4.j]", [1 + 2j, 3.5 - 4j]),
        ("real,imag\n0.5,0.25\n-1.0,2.0", [0.5 + 0.25j, -1 + 2j]),
    ],
)
def test_other_shapes(text, taps):
    assert parse_taps(text) == taps


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("", "no taps"),
        ("# nothing\ntitle", "no taps"),
        ("0,25", "comma"),
        ("0,25\n1,50\n2,25", "comma"),
        ("0,25,0,5,0,25", "comma"),
        ("512\n1,024\n512", "comma"),
        ("1,024; 2,048; 1,024", "comma"),
        ("512\n1.024\n512", "thousands"),
        ("512\n1 500\n512", "line 2"),
        ("0.1\n0,25\n0.1", "line 2"),
        ("0.1,,0.3", "empty"),
        (",0.2,0.3", "empty"),
        ('tap\n""\n0.2\n0.3', "empty"),
        ("n,tap\n0,\n1,0.2\n2,0.3", "line 3"),
        ("n,tap\n0,\n1,\n2,", "index but no taps"),
        ("tap\nabout 0.1\n0.2\n0.3", "title or taps"),
        ("0,0.1\n1,\n2,0.3", "line 2"),
        ("0,0.1\n1,0.2\n3,0.3", "table"),
        ("0.1 0.2\n0.3 0.4\n0.5 0.6", "table"),
        ("1 2 1 1 -0.5 0.2\n1 2 1 1 -0.4 0.3", "table"),
        ("[1 2 3;\n 4 5 6]", "table"),
        ("[1 2 3; 4 5 6]", "table"),
        ("[[1, 2, 3], [4, 5, 6]]", "line 1"),
        ("b = [1, 2, 1];\na = [1, 0.5, 0.2];", "line 1"),
        ("b = 1\na = [1, 0.5, 0.2]\nc = [3, 4]", "line"),
        ("h = [1 2 1]/4;", "line 1"),
        ("h = 0.25*[1 2 1];", "line 1"),
        ("[0.1 0.2 0.3 ... 0.3 0.2 0.1]", "..."),
        ("[0.1 0.2 0.3 ...\n 0.3 0.2 0.1]", "..."),
        ("0.1\n#N/A\n0.3", "line 2"),
        ("0.1\n#DIV/0!\n0.3", "line 2"),
        ("0, 5,\n1, 7", "table"),
        ("1, 0,2, 4", "comma"),
        ("[1,2;3,4]", "table"),
        ("NaN\n0.2\n0.3", "line 1"),
        ("O.5\n0.2\n0.3", "line 1"),
        ("0.5abc\n0.2\n0.3", "line 1"),
        ("0.1\n1e999", "line 2"),
        ("25%\n50%\n25%", "line 1"),
        ("25 %\n50 %\n25 %", "line 1"),
        ("0.5\n(0.25)\n0.5", "line 2"),
        ("(0.25)\n0.5\n(0.25)", "line 1"),
        ("0.5\n- 0.25", "line 2"),
        ("1 -2j 3", "imaginary"),
        ("0.1\n0.2\nsum 0.3", "line 3"),
        ("0.1\n/* open\n0.2\n0.3", "line 2"),
        ("taps: 3\n1\n2\n5", "title or taps"),
        ("3\n0.25\n0.5\n0.25", "count"),
        ("5\n1\n7\n9\n7\n1", "count"),
        ("3e6c9\n00012\n3e6c9", "hex"),
        ("0010\n0200\n0010", "hex"),
        ("1e10\n2000\n1e10", "hex"),
        ("ff\n12\n34", "hex"),
        ("00001010\n11110110", "binary"),
        ("11111010\n10000110", "binary"),
    ],
)
def test_what_is_in_doubt_is_refused(text, told):
    with pytest.raises(InputError) as caught:
        parse_taps(text)
    assert told in caught.value.problem
    assert caught.value.remedy


@pytest.mark.parametrize("count", [2, 7, 32, 101])
def test_what_numpy_and_python_print_reads_back(count, tmp_path):
    rng = np.random.default_rng(count)
    reals = rng.normal(size=count) * 10.0 ** rng.integers(-9, 1, count)
    for taps in (reals, reals + 1j * reals[::-1], rng.integers(-30000, 30000, count)):
        with np.printoptions(floatmode="unique"):
            for text in (str(taps), repr(taps), str(taps.tolist()), str(list(taps)), str(taps[:, None])):
                assert parse_taps(text) == taps.tolist(), text
        np.savetxt(tmp_path / "taps.txt", taps)
        assert parse_taps((tmp_path / "taps.txt").read_text()) == taps.tolist()


@pytest.mark.parametrize("line_end", ["\n", "\r\n", "\r"])
@pytest.mark.parametrize("encoding", ["utf-8", "utf-8-sig", "utf-16", "utf-16-le", "utf-16-be", "utf-32", "cp1252"])
def test_encodings(encoding, line_end):
    text = "# Größe\n–12\n500\n25\n"
    assert decode(text.replace("\n", line_end).encode(encoding)) == text


@pytest.mark.parametrize("data", [b"PK\x03\x04\x00\x00\x08\x91\xfe\x10", codecs.BOM_UTF16_LE + b"1\x002"])
def test_binary_and_cut_files_are_refused(data):
    with pytest.raises(InputError, match="not a text file"):
        decode(data)


@pytest.mark.parametrize("piece", ["1", "prose ", ","])
def test_a_huge_wrong_file_is_refused_unread(piece):
    with pytest.raises(InputError, match="it is large"):
        parse_taps(piece * 2_500_000)


def test_unreadable_files(tmp_path):
    (tmp_path / "taps.txt").write_text("1\n" * 600_000)
    for name, told in [("tap.txt", "Did you mean taps.txt"), ("", "folder"), ("taps.txt", "limit of 1 MiB")]:
        with pytest.raises(InputError, match=told):
            read_text(tmp_path / name, 1 << 20)
    with pytest.raises(InputError, match=f"{MAX_TAPS:,} taps"):
        parse_taps((tmp_path / "taps.txt").read_text())
