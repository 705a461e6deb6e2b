"""Source code whose filter is not the list that it shows."""

import pytest

import hdlgen


def taps_of(folder, name, text, /, **keys):
    (folder / name).write_text(text)
    return (
        hdlgen.load({"sample_rate": 2, "stage": [{"kind": "fir", "taps": {"file": folder / name, **keys}}]})
        .stages[0]
        .taps
    )


@pytest.mark.parametrize(
    ("name", "text", "told"),
    [
        ("t.h", "const float h[] = {0.1, 0.2,\n#if 0\n0.9,\n#else\n0.3,\n#endif\n0.4};", "#if or #include"),
        ("t.h", 'int n;\nfloat h[] = {0.5,\n#include "more.txt"\n0.1, 0.2};\nint m;', "#if or #include"),
        ("t.m", "h = [1 2 1] ...\n / 4;", "arithmetic round h"),
        ("t.py", "import numpy as np\nh = np.array([1., 2., 1.]) \\\n * 0.25\n", "arithmetic round h"),
        ("t.py", "h = np.array([8, 16, 8]) // 4\n", "divided with //"),
        ("t.py", "h = np.array([8, 16, 8])\nh //= 4\n", "divided with //"),
        ("t.py", "h = np.array([8, 16, 8])\nh >>= 2\n", "h is also computed"),
        ("t.m", "half = [0.1 0.2 0.3];\nh = [half fliplr(half)];\n", "h is computed from half"),
        ("t.m", "raw = [1 2 1];\nh = raw ./ 4;\n", "h is computed from raw"),
        ("t.py", "half = [1, 2, 3]\nh = np.concatenate((half, half[::-1]))\n", "h is computed from half"),
        ("t.m", "h = [0.1+0.2i 0.2-0.5i 0.3]';\n", "conjugates"),
        ("t.mem", "0001\n/* 0002\n0003\n", "line 2: a comment never closes"),
        ("t.m", "0.1\n0.2\n%{\n0.3\n", "line 3: a comment never closes"),
    ],
)
def test_it_is_refused(name, text, told, tmp_path):
    with pytest.raises(hdlgen.InputError, match=told):
        taps_of(tmp_path, name, text)


@pytest.mark.parametrize(
    ("name", "text", "keys"),
    [
        ("t.h", '#ifndef H\n#ifdef CPP\nextern "C" {\n#endif\nint h[] = {1, 2, 3};\n#endif\n}', {}),
        ("t.c", "int h[] = {1, 2, 3};\nint n = sizeof(h) / sizeof(h[0]);\nsum = sum + h[i] * x[i];", {}),
        ("t.m", "h = [1\n%{\n7\n%}\n2\n3];\n", {}),
        ("t.m", "%{\ng = [7 8 9];\n%}\nh = [1 2 ...\n3]';\ny = filter(h, 1, x);\n", {}),
        ("t.m", "half = [1 2 3];\nh = [half fliplr(half)];\n", {"name": "half"}),
    ],
)
def test_code_that_only_uses_the_list_is_passed_over(name, text, keys, tmp_path):
    assert taps_of(tmp_path, name, text, **keys) == (1, 2, 3)


def test_a_plain_transpose_keeps_complex_taps(tmp_path):
    assert taps_of(tmp_path, "t.m", "h = [0.5+0.25i 0.5-0.5i].';\n") == (0.5 + 0.25j, 0.5 - 0.5j)
