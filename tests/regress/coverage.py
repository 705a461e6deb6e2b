"""What the cores of a run have reached, and what none has."""

import re
from collections import Counter
from collections.abc import Iterable
from itertools import pairwise
from typing import TYPE_CHECKING

from hdlgen.spec.kinds import KINDS
from tests.random_specs.common import ROUNDINGS, TARGETS
from tests.regress.verdict import Reached

if TYPE_CHECKING:
    from hdlgen.core import Core

WANTED = {
    "kind": tuple(KINDS),
    "target": TARGETS,
    "rounding": ROUNDINGS,
    "overflow": ("saturate", "wrap"),
    "input code": ("twos_complement", "ones_complement", "offset_binary", "pdm"),
    "option": ("axi_names", "input_tlast", "saturation_flag", "no back-pressure", "complex input", "exact output"),
    "check": ("icarus", "verilator", "both simulators", "oracle", "measured response"),
    "netlist": TARGETS,
}


def reached_by(core: "Core") -> Reached:
    spec = core.spec
    kinds = [stage.kind for stage in spec.stages]
    options = spec.ports.model_dump() | {"no back-pressure": not spec.backpressure}
    options |= {"complex input": core.input.complex, "exact output": spec.output.bits == "full"}
    settings = {
        "target": spec.target,
        "rounding": spec.output.rounding,
        "overflow": spec.output.overflow,
        "input code": spec.input.number_code,
        "input bits": core.input.bits,
        "channels": core.channels,
        "lanes": max(core.input.lanes, core.output.lanes),
        "stages": len(kinds),
    }
    return {
        *((name, str(value)) for name, value in settings.items()),
        *(("kind", kind) for kind in kinds),
        *(("option", name) for name, chosen in options.items() if chosen),
        *(("control", control.name) for control in core.controls),
        *(("pair", f"{first} → {second}") for first, second in pairwise(kinds)),
        *(("architecture", trait) for stage in core.manifest()["stages"] for trait in traits(stage["architecture"])),
    }


def traits(architecture: str) -> list[str]:
    """Its clauses, with the counts taken out."""
    plain = re.sub(r"\b(multiplier|product|row|step|adder|slice|lane|sample)s\b", r"\1", architecture)
    return [re.sub(r"\d+", "n", clause.strip()) for clause in re.split(r"[,;:]", plain)]


def tally(reached: Iterable[Reached]) -> dict[str, Counter[str]]:
    """For each aspect, the cores that reached each of its values. A wanted value that none reached counts 0."""
    counts = {aspect: Counter(dict.fromkeys(values, 0)) for aspect, values in WANTED.items()}
    for aspect, value in sorted(pair for each in reached for pair in each):
        counts.setdefault(aspect, Counter())[value] += 1
    return counts
