import tomllib

import pytest

import hdlgen
from hdlgen.errors import InputError, UnmetError
from tests.iir_specs import ELLIPTIC, core_of, spec_of, stage_of

MASK = {"passband": 3400, "stopband": 4600, "ripple_db": 0.1, "attenuation_db": 70}
PLAIN = {"order": 2, "cutoff": 1000}
POLE = {"b": [1e5], "a": [1, 1e5]}
ROWS = [[0.25, 0.5, 0.25, 1, -0.5, 0.125], [1, -1, 0, 1, 0.5, 0]]


@pytest.mark.parametrize(
    ("stage", "told"),
    [
        ({}, "describes no filter"),
        ({"order": 4}, "cutoff: it is missing"),
        ({"cutoff": 100}, "order: it is missing"),
        (PLAIN | {"cutoff": 24_000}, "cutoff: .*Nyquist"),
        (PLAIN | {"method": "elliptic", "ripple_db": 1}, "attenuation_db: it is missing"),
        (PLAIN | {"ripple_db": 1}, "ripple_db: it has no meaning"),
        (PLAIN | {"response": "bandpass"}, "cutoff: a bandpass has a pair"),
        (PLAIN | {"sos": ROWS}, "cutoff: it has no meaning beside `sos`"),
        (PLAIN | {"norm": "delay"}, "norm: it has no meaning"),
        (ELLIPTIC | {"attenuation_db": 0.2}, "attenuation_db: it is not above"),
        ({"order": 40, "cutoff": [100, 200]}, "order: .*limit is 64"),
        (MASK | {"transform": "step_invariance"}, "transform: it has no meaning"),
        ({"sos": [[1, 0, 0, 1, -2, 1.25]]}, r"sos: .*unstable.* z = 1 ± 0\.5j"),
        ({"b": [1], "a": [1, -1]}, "a: .*unstable.* z = 1 "),
        ({"analog": {"b": [1], "a": [1, -3]}}, "analog: .*unstable.* s = 3 "),
        ({"analog": POLE, "transform": "forward_difference"}, r"transform: .*unstable.* z = -1\.083"),
        ({"analog": {"b": [1, 0], "a": [1, 5]}, "transform": "impulse_invariance"}, "more poles than zeros"),
        ({"analog": {"b": [1, 0, 0], "a": [1, 5]}}, "more zeros than poles"),
        ({"analog": {"poles": ["-1+2j"]}}, "poles: .*no conjugate"),
        ({"analog": {"b": [1]}}, "analog.a: it is missing"),
        ({"order": 30, "cutoff": 100, "transform": "step_invariance"}, "transform: it takes at most 24"),
        ({"sos": [[1, 2, 1, 1, 0]]}, r"sos\[1\]: it has 5 items"),
        ({"sos": [[1, 2, 1, 0, 1, 0]]}, "a0 is zero"),
        ({"sos": [[0, 0, 0, 1, 0, 0]]}, "nothing would come out"),
        ({"sos": [[1e40, 0, 0, 1, 0, 0]]}, "sos: .*peak gain"),
        ({"sos": "absent.csv"}, "sos: .*absent.csv.*no such file"),
        ({"b": [1]}, "a: it is missing"),
        ({"b": [1], "a": [0, 1]}, "a: its first coefficient is zero"),
        ({"sections": [{"type": "notch", "frequency": 50}]}, r"sections\[1\].q: .*one width"),
        ({"sections": [{"type": "peak", "frequency": 50, "q": 1}]}, "gain_db: it is missing"),
        ({"sections": [{"type": "dc_block", "frequency": 30_000}]}, r"sections\[1\].frequency: .*Nyquist"),
    ],
)
def test_bad_input_is_named(stage, told):
    with pytest.raises(InputError, match=told) as caught:
        core_of(stage)
    assert caught.value.remedy


@pytest.mark.parametrize(
    ("stage", "top", "told"),
    [
        (MASK | {"order": 7}, {}, "order: .*Write 8"),
        (MASK | {"method": "bessel"}, {}, "method: no bessel filter"),
        (MASK | {"coefficient_bits": 5}, {}, "coefficient_bits: no coefficients of 5 bits"),
        (MASK | {"sos": ROWS}, {}, "before quantising, the filter misses its mask"),
        (PLAIN | {"cutoff": 20, "coefficient_bits": 8, "structure": "direct"}, {}, "pole leaves the unit circle"),
        (PLAIN | {"cutoff": 1e-4}, {}, "too near the unit circle"),
        (PLAIN | {"multipliers": "hard"}, {}, "multipliers: .*Raise the clock"),
        (PLAIN, {"clock": 24_000}, "clock: .*at least 48,000 Hz"),
    ],
)
def test_what_cannot_be_met_is_explained(stage, top, told):
    with pytest.raises(UnmetError, match=told):
        core_of(stage, **top)


def test_there_is_no_exact_output():
    with pytest.raises(InputError, match=r'output\.bits: "full" cannot be had'):
        core_of(PLAIN, output={"bits": "full"})


@pytest.mark.parametrize(
    "text",
    [
        "b0,b1,b2,a0,a1,a2\r\n0.25,0.5,0.25,1,-0.5,0.125\r\n1,-1,0,1,0.5,0\r\n",
        "# two rows\n0.25 0.5 0.25 1 -0.5 0.125  # low-pass\n\n1\t-1\t0\t1\t.5\t0",
        "array([[ 0.25 ,  0.5  ,  0.25 ,  1.   ,\n        -0.5  ,  0.125],\n       [ 1., -1.,  0.,  1.,  0.5,  0.]])",
        "sos = [0.25 0.5 0.25 1 -0.5 0.125; 1 -1 0 1 0.5 0];",
        "[[0.25, 0.5, 0.25, 1, -0.5, 0.125], [1, -1, 0, 1, 0.5, 0]]",
        "0,25;0,5;0,25;1,0;-0,5;0,125\n1;-1;0;1;0,5;0",
    ],
)
@pytest.mark.parametrize("encoding", ["utf-8-sig", "utf-16"])
def test_rows_are_read_from_a_file_beside_the_spec(tmp_path, text, encoding):
    (tmp_path / "rows.txt").write_bytes(text.encode(encoding))
    (tmp_path / "given.toml").write_text('sample_rate = 2\n[[stage]]\nkind = "iir"\nsos = "rows.txt"\n')
    assert hdlgen.load(tmp_path / "given.toml").stages[0].sos == tuple(map(tuple, ROWS))


@pytest.mark.parametrize(
    ("text", "told"),
    [
        ("1 0 0 1 0 0\n1 0 0 1 0\n", "line 2: it has 5 numbers"),
        ("0,25,0,5,0,25,1,0,-0,5,0,125\n", "line 1: it has 12 numbers"),
        ("1 0 0 1 nan 0\n", "line 1: 'nan'"),
        ("# nothing\n", "no rows"),
    ],
)
def test_a_doubtful_file_is_refused(tmp_path, text, told):
    (tmp_path / "rows.txt").write_text(text)
    with pytest.raises(InputError, match=told):
        hdlgen.load(spec_of({"sos": str(tmp_path / "rows.txt")}))


@pytest.mark.parametrize(
    "stage",
    [
        {"sos": ROWS, "sections": [{"type": "notch", "frequency": "6 kHz", "bandwidth": 900}]},
        {"analog": {"zeros": [0], "poles": ["-9000+20000j", "-9000-20000j"], "gain": 18_000}, "prewarp": "3 kHz"},
    ],
)
def test_a_spec_survives_being_written_out(stage):
    core = core_of(stage)
    assert stage_of(hdlgen.generate(hdlgen.load(tomllib.loads(core.spec.as_toml())))) == stage_of(core)
