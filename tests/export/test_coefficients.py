import shutil
import subprocess
from importlib import import_module

import numpy as np
import pytest
from scipy import signal

import hdlgen
from hdlgen.export.coefficients import COEFFICIENT_FORMATS, coefficient_files
from tests.coefficient_samples import put, stage_of

MASK = {"passband": 0.2, "stopband": 0.5, "ripple_db": 1, "attenuation_db": 30}
# What makes the coefficients, the key that takes their file, and the keys that both specs have.
STAGES = {
    "designed": ({"length": 9, "cutoff": 0.3}, "taps", {"kind": "fir"}),
    "masked": (MASK, "taps", {"kind": "fir"}),
    "tiny": ({"taps": [1e-9, -2.7e-9, 3.3e-10]}, "taps", {"kind": "fir"}),
    "one tap": ({"taps": [-1]}, "taps", {"kind": "fir"}),
    "ones and zeros": ({"taps": [100000, 110000], "coefficient_frac": -3}, "taps", {"kind": "fir"}),
    "widest": ({"taps": [-(2**47), 2**47 - 1, 0]}, "taps", {"kind": "fir"}),
    "complex": ({"taps": [0.5 + 0.1j, -0.25j, 0.3]}, "taps", {"kind": "fir"}),
    "reloadable": ({"taps": [0, 1, -2]}, "taps", {"kind": "fir", "reloadable": True}),
    "sets": ({"tap_sets": [[0, 25], [1, 50], [0, 0]]}, "tap_sets", {"kind": "fir"}),
    "complex sets": ({"tap_sets": [[0.3j, 0.25], [0.1, -0.5]]}, "tap_sets", {"kind": "fir"}),
    "decimator": ({"length": 9, "cutoff": 0.3}, "taps", {"kind": "decimate", "factor": 3}),
    "interpolator": ({"length": 8, "cutoff": 0.3}, "taps", {"kind": "interpolate", "factor": 2}),
    "analytic": ({"method": "kaiser", "beta": 3, "length": 11}, "taps", {"kind": "analytic"}),
    "hilbert": ({"method": "kaiser", "beta": 3, "length": 8}, "taps", {"kind": "hilbert"}),
    "iir": (MASK, "sos", {"kind": "iir"}),
    "narrow iir": ({"order": 3, "cutoff": 0.002}, "sos", {"kind": "iir"}),
    "delta iir": ({"order": 2, "cutoff": 0.3, "structure": "delta"}, "sos", {"kind": "iir"}),
}


def spec_of(*stages, **top):
    return hdlgen.load({"sample_rate": 2, "clock": 2 * 3, "stage": list(stages), **top})


def written(core, format, folder):
    return [put(folder, name, text) for name, text in coefficient_files(core, format).items()]


def datapath(core):
    return core.verilog().partition("\nmodule ")[2]


@pytest.mark.parametrize("case", STAGES)
def test_every_format_reads_back_to_the_same_verilog(case, tmp_path):
    design, key, shared = STAGES[case]
    core = hdlgen.generate(spec_of(design | shared))
    specs = [spec_of({key: written(core, format, tmp_path)[0]} | shared) for format in COEFFICIENT_FORMATS]
    again = hdlgen.generate(specs[0])
    if key == "sos":
        rows = np.array([spec.stages[0].sos for spec in specs])
        assert (rows == core.manifest()["stages"][0]["sos"]).all()
    assert len({spec.as_toml() for spec in specs}) == 1
    assert "always" in datapath(core)
    assert datapath(again) == datapath(core)


def test_each_stage_of_a_chain_has_its_file(tmp_path):
    stages = [{"kind": "cic", "decimate": 4, "order": 2}, {"kind": "decimate", "factor": 4, "cic": False} | MASK]
    stages[1] |= {"passband": 0.02, "stopband": 0.1}
    core = hdlgen.generate(spec_of(*stages, {"kind": "iir", "order": 1, "cutoff": 0.01}))
    facts = core.manifest()["stages"]
    paths = written(core, "coe", tmp_path)
    assert [path.name for path in paths] == [f"filter_stage{at}_coefficients.coe" for at in range(2, len(facts) + 1)]
    assert [list(stage_of(taps=path).taps) for path in paths[:-1]] == [each["taps"] for each in facts[1:-1]]
    assert [list(row) for row in stage_of(sos=paths[-1]).sos] == facts[-1]["sos"]
    assert coefficient_files(hdlgen.generate(spec_of(stages[0])), "c") == {}


def test_an_all_pass_pair_and_a_farrow_resampler(tmp_path):
    core = hdlgen.generate(
        spec_of({"kind": "analytic", "method": "allpass", "passband": 0.1, "image_rejection_db": 30})
    )
    rows = [[list(row) for row in stage_of(sos=path).sos] for path in written(core, "mem", tmp_path)]
    assert rows == [core.manifest()["stages"][0][key] for key in ("sos", "sos_imag")]
    farrow = {"kind": "resample", "method": "farrow", "output_rate": 2.01, "passband": 0.2, "attenuation_db": 30}
    core = hdlgen.generate(spec_of(farrow))
    sets = stage_of(tap_sets=written(core, "mif", tmp_path)[-1]).tap_sets
    assert [list(taps) for taps in sets] == core.manifest()["stages"][-1]["branches"]


@pytest.fixture(scope="module")
def small_core():
    return hdlgen.generate(spec_of({"kind": "fir", "taps": [-6455, 300, 70000]}))


@pytest.mark.parametrize("format", COEFFICIENT_FORMATS)
def test_a_file_stands_without_our_comment_and_is_refused_if_it_contradicts_it(format, small_core, tmp_path):
    ((name, text),) = coefficient_files(small_core, format).items()
    bare = put(tmp_path, name, text.split("\n", 2)[2])
    assert stage_of(taps=bare, coefficient_bits=18).taps == (-6455, 300, 70000)
    with pytest.raises(hdlgen.InputError, match="promises 4"):
        stage_of(taps=put(tmp_path, name, text.replace("taps=3", "taps=4")))


@pytest.mark.skipif(not shutil.which("iverilog") or not shutil.which("g++"), reason="it needs Icarus and g++")
def test_other_tools_read_the_same_integers(small_core, tmp_path):
    mem, header, table = (written(small_core, format, tmp_path)[0].name for format in ("mem", "c", "csv"))
    shown = '$display("%0d %0d %0d", h[0], h[1], h[2]);'
    put(
        tmp_path,
        "t.v",
        f'module t; reg signed [17:0] h [0:2]; initial begin $readmemh("{mem}", h); {shown} end endmodule',
    )
    main = 'int main() { for (long tap : filter_coefficients) printf("%ld ", tap); }'
    put(tmp_path, "t.cpp", f'#include <stdio.h>\n#include "{header}"\n{main}')
    for build, run in ((["iverilog", "t.v"], ["vvp", "a.out"]), (["g++", "-Werror", "t.cpp"], [tmp_path / "a.out"])):
        subprocess.run(build, cwd=tmp_path, check=True)
        assert subprocess.check_output(run, cwd=tmp_path).split() == [b"-6455", b"300", b"70000"]
    assert np.loadtxt(tmp_path / table, int).tolist() == [-6455, 300, 70000]


def test_scipy_takes_the_sections_as_they_are(tmp_path):
    core = hdlgen.generate(spec_of({"kind": "iir", "order": 4, "cutoff": 0.3}))
    at, response = signal.sosfreqz(np.loadtxt(written(core, "csv", tmp_path)[0], delimiter=","), 16, fs=2)
    assert response == pytest.approx(core.response(at), abs=1e-12)


def test_an_unknown_format(small_core):
    with pytest.raises(hdlgen.InputError, match='Did you mean "coe"'):
        coefficient_files(small_core, "COE")


@pytest.mark.parametrize(
    ("keys", "told"),
    [
        ({"order": 2, "cutoff": 0.3}, "without `sos`"),
        ({"sos": signal.butter(2, 0.3, output="sos")}, "the limit is 48"),
        ({"sos": [1, 2, 1, 1, 0.5, 0.25], "gain": 3}, "exact = false"),
        ({"sos": [1, 2, 1, 1, 0.5, 0.25], "structure": ["delta"] * 2}, "one for each row"),
    ],
)
def test_what_cannot_be_exact(keys, told):
    with pytest.raises(hdlgen.InputError, match=told):
        hdlgen.generate(spec_of({"kind": "iir", "exact": True} | keys))


@pytest.mark.slow
@pytest.mark.parametrize("seed", range(30))
def test_random_recursive_filters_read_back_to_the_same_hardware(seed, tmp_path):
    keys = import_module("tests.random_specs.iir").spec(np.random.default_rng(seed))
    keys["stage"] = keys["stage"][:1]
    try:
        core = hdlgen.generate(hdlgen.load(keys))
    except hdlgen.UnmetError as error:
        pytest.skip(str(error))
    kept = {
        key: value for key, value in keys["stage"][0].items() if key in ("multipliers", "architecture", "noise_lsb")
    }
    path = written(core, COEFFICIENT_FORMATS[seed % 5], tmp_path)[0]
    again = hdlgen.generate(hdlgen.load(keys | {"stage": [{"kind": "iir", "sos": path} | kept]}))
    assert datapath(again) == datapath(core)
