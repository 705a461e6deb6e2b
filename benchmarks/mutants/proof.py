"""Asks Yosys and ABC whether a mutant can be told from the original at the ports.

Both start from their power-up values with one clock of reset. After that every input is free on every clock, reset
and controls included, so a proof covers a reset in every state that the core can reach.
"""

import re
import resource
import shutil
import subprocess
import tempfile
from dataclasses import dataclass
from functools import lru_cache
from pathlib import Path

from hdlgen.synth.tools import YOSYS
from hdlgen.verify.bench import interface

from .miter import Circuit, miter
from .subject import TOP

_PORT = re.compile(r"^  (input|output) (?:signed )?(\[\d+:0\] )?(\w+);", re.MULTILINE)
_TO_GATES = (
    "read_verilog -nosynthesis core.v; hierarchy -top seen; setattr -mod -unset keep_hierarchy; proc -norom; flatten; "
    "memory_collect; memory_map; setundef -zero -undriven -init; opt_expr -keepdc; opt_dff -nosdff -nodffe; "
    "opt_clean -purge; aigmap; techmap; dffunmap; aigmap; setundef -zero; "
    "write_aiger -zinit -ascii -symbols core.aag"
)
_NEVER_ACTIVE = "&put; orpos; strash; scleanup; pdr"
# Most of the two copies is alike, and merging that first leaves little for the search.
_NEVER_SEEN = "&lcorr; &put; scorr -F 7; orpos; strash; pdr"
_SHORT_RUNS = "&lcorr; &put; bmc3"
_PROVED = "Property proved"
# Yosys takes over a minute to unroll the loop that fills an iCE40 block RAM bit by bit.
_FILLING = re.compile(r"begin\n *row = CONTENTS.*?\n  end", re.DOTALL)
_ZEROS = "for (place = 0; place < STRIDE; place = place + 1) words[place * 256 + index] = 0;"


@dataclass(frozen=True)
class Proof:
    """Neither `equal` nor a `difference` means that the search ran out of time."""

    equal: bool = False
    difference: str = ""


def find_abc() -> str | None:
    return next(filter(None, map(shutil.which, ("yosys-abc", "berkeley-abc"))), None)


def compare(original: str, mutant: str, ports: interface.Interface, seconds: int) -> Proof:
    """`seconds` bounds the CPU time of each of ABC's two attempts at a proof."""
    abc = find_abc()
    if abc is None:
        return Proof()
    first, second = _gates(original, ports), _gates(mutant, ports)
    if _PROVED in _search(abc, miter(first, second, share_state=True), _NEVER_ACTIVE, seconds):
        return Proof(equal=True)
    apart = miter(first, second, share_state=False)
    if _PROVED in _search(abc, apart, _NEVER_SEEN, seconds):
        return Proof(equal=True)
    if found := re.search(r"Output (\d+) of .* asserted in frame (\d+)", _search(abc, apart, _SHORT_RUNS, 1)):
        port = list(first.outputs)[int(found[1])].removeprefix("seen_")
        return Proof(difference=f"{port} can differ on clock {found[2]}")
    return Proof()


def _search(abc: str, blif: str, script: str, seconds: int) -> str:
    with tempfile.TemporaryDirectory(prefix="miter-") as work:
        (Path(work) / "miter.blif").write_text(blif)
        return subprocess.run(
            [abc, "-c", f"read_blif miter.blif; strash; &get; &scl; {script}"],
            cwd=work,
            capture_output=True,
            text=True,
            preexec_fn=lambda: resource.setrlimit(resource.RLIMIT_CPU, (seconds, seconds)),
        ).stdout


@lru_cache(maxsize=2)
def _gates(verilog: str, ports: interface.Interface) -> Circuit:
    text = verilog if ".CONTENTS(" in verilog else _FILLING.sub(_ZEROS, verilog)
    with tempfile.TemporaryDirectory(prefix="gates-") as work:
        (Path(work) / "core.v").write_text(text + _as_seen(verilog, ports), encoding="utf-8")
        YOSYS.run(["-q", "-p", _TO_GATES], Path(work))
        return Circuit((Path(work) / "core.aag").read_text())


def _as_seen(verilog: str, ports: interface.Interface) -> str:
    """The core as its neighbours see it: no output counts during a reset, and a word only while it is on offer."""
    declared = _PORT.findall(verilog[verilog.index(f"module {TOP}(") :].partition("endmodule")[0])
    inputs = {name: width for way, width, name in declared if way == "input" and name != ports.reset_port}
    outputs = {name: width for way, width, name in declared if way == "output"}
    ends = [f"input {width}{name}" for name, width in inputs.items()]
    ends += [f"output {width}seen_{name}" for name, width in outputs.items()]
    reset = f".{ports.reset_port}({'!' * (ports.reset_port == 'aresetn')}resetting)"
    lines = [
        f"module seen(input reset, {', '.join(ends)});",
        f"reg started = 0; always @(posedge {ports.clock_port}) started <= 1;",
        "wire resetting = reset || !started;",
        *(f"wire {width}{name};" for name, width in outputs.items()),
        f"{TOP} core({reset}, {', '.join(f'.{name}({name})' for name in inputs | outputs)});",
    ]
    for name in outputs:
        shown = " && m_axis_tvalid" * name.endswith(("_tdata", "_tlast", "_tuser"))
        lines.append(f"assign seen_{name} = !resetting{shown} ? {name} : 0;")
    return "\n".join([*lines, "endmodule\n"])
