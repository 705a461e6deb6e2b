"""What the regression runs: the matrix in sim/, and seeded random specs."""

import tomllib
from importlib import import_module
from math import ceil

import numpy as np

from hdlgen.resources import data_folder
from tests.random_specs.chains import FAMILIES
from tests.random_specs.common import TARGETS, at_rate, pick
from tests.regress.verdict import Case, Keys

# Two specs in five are chains.
_ROTA = (*FAMILIES, *["chains"] * 9)
_BOTH_EVERY = 13
_NETLIST_EVERY = 41
_FAST_CLOCK = 150e6


def random_case(seed: int, number: int) -> Case:
    """The same for one seed and number, however many others are drawn."""
    rng = np.random.default_rng([seed, number])
    family = _ROTA[number * 7 % len(_ROTA)]
    spec = _varied(rng, import_module(f"tests.random_specs.{family}").spec(rng))
    netlist = number % _NETLIST_EVERY == _NETLIST_EVERY - 1
    if netlist:
        spec = _on_target(spec, TARGETS[number // _NETLIST_EVERY % len(TARGETS)])
    return Case(f"{family}-{seed}-{number}", spec, number % _BOTH_EVERY == _BOTH_EVERY - 1, netlist)


def _varied(rng: np.random.Generator, spec: Keys) -> Keys:
    """What the makers leave alone: binary points, pinned lanes, and clocks fast enough to call for more registers."""
    source, output, last = spec["input"], spec["output"], spec["stage"][-1]
    if source["bits"] > 1 and rng.random() < 0.15:
        source["frac"] = int(rng.integers(-3, source["bits"] + 4))
    sets_its_own = last["kind"] == "quantizer" or "sigma_delta" in last
    if output.get("bits") != "full" and not sets_its_own and rng.random() < 0.15:
        output["frac"] = source.get("frac", source["bits"] - 1) + int(rng.integers(-4, 3))
    if "lanes" not in spec and rng.random() < 0.08:
        spec["lanes"] = spec["channels"] * pick(rng, 1, 1, 2)
    if "clock" in spec and rng.random() < 0.2:
        return at_rate(spec, 2 ** ceil(np.log2(_FAST_CLOCK / spec["clock"])))
    return spec


def _on_target(spec: Keys, target: str) -> Keys:
    stages = [
        {key: value for key, value in stage.items() if (target, key, value) != ("hx8k", "multipliers", "hard")}
        for stage in spec["stage"]
    ]
    return spec | {"target": target, "stage": stages}


def matrix_cases() -> list[Case]:
    matrix = tomllib.loads((data_folder("sim") / "matrix.toml").read_text(encoding="utf-8"))
    return [
        _matrix_case(f"{name}-{setting}", core, matrix["setting"][setting], first=setting == core["settings"][0])
        for name, core in matrix["core"].items()
        for setting in core["settings"]
    ]


def _matrix_case(name: str, core: Keys, setting: Keys, *, first: bool) -> Case:
    spec = setting | {"sample_rate": 1000, "stage": core["stage"]}
    spec["clock"] = 1000 * core["clocks"] * spec.get("channels", 1) / spec.get("lanes", 1)
    spec["input"] = spec.get("input", {}) | ({"complex": core["complex"]} if "complex" in core else {})
    both, netlist = (first and core.get(key, False) for key in ("both", "netlist"))
    return Case(name, spec, both, netlist, core["shows"])
