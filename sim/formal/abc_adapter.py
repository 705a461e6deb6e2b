"""Stands where SymbiYosys expects ABC, and runs ABC's BDD reachability in place of `pdr`.

SymbiYosys knows only `pdr`, whose clauses grow exponentially with the words in a pipeline, since credits are a count
of them. BDDs count well.

    abc_adapter.py ABC CPU_SECONDS -c SCRIPT
"""

import json
import re
import resource
import signal
import subprocess
import sys
from pathlib import Path

# The limits are only there to be far away.
_REACH = "scorr; reach -B 20000000 -F 1000000"
_REACHED_ALL = "The miter is proved unreachable"
# Proved by itself, this and the rest together take a fifth of the time.
_APART = "queue_keeps_each_word"


def _run(abc: str, script: str, output: int | None = None) -> str:
    """`output` is the true number of a script's only output."""
    done = subprocess.run([abc, "-c", script], stdout=subprocess.PIPE, text=True)
    print(done.stdout if output is None else done.stdout.replace("Output 0 of", f"Output {output} of"))
    if done.returncode:
        print("ABC ran out of time." if -done.returncode in (signal.SIGKILL, signal.SIGXCPU) else "ABC failed.")
        sys.exit(1)
    return done.stdout


def main(abc: str, seconds: str, _flag: str, script: str) -> None:
    resource.setrlimit(resource.RLIMIT_CPU, (int(seconds), int(seconds)))
    if "pdr" not in script:
        _run(abc, script)
        return
    paths = json.loads(Path("model/design_aiger.ywa").read_text(encoding="utf-8"))["asserts"]
    apart = next((at for at, path in enumerate(paths) if _APART in path[-1]), None)
    parts = {"": None} if apart is None else {f"zeropo -N {apart}; ": None, f"cone -s -O {apart}; ": apart}
    scripts = ((re.sub(r"scorr; pdr[^;]*", part + _REACH, script), output) for part, output in parts.items())
    if all(_REACHED_ALL in _run(abc, *each) for each in scripts):
        print("Property proved.")


if __name__ == "__main__":
    main(*sys.argv[1:])
