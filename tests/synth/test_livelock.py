"""A router that goes round in circles is stopped, and another seed is tried."""

import sys

import pytest

from hdlgen.errors import ToolError
from hdlgen.synth.devices import DEVICES
from hdlgen.synth.runner import Runner

# Slow but steady on a good seed; on any other it prints the same count of routed arcs without end.
ROUTER = """#!{python}
import itertools, json, sys
seed = int(sys.argv[sys.argv.index("--seed") + 1])
for line in range(200) if seed == {good} else itertools.count():
    routed = 207 + (line // 30 if seed == {good} else 0)
    print(f"Info: {{1000 * line:10}} | {{1000 * line - routed + 999:8}} {{routed:10}} | 1000     0 |", flush=True)
json.dump({{"seed": seed}}, open(sys.argv[sys.argv.index("--report") + 1], "w"))
"""


@pytest.fixture
def route(tmp_path, monkeypatch):
    def with_good_seed(good):
        device, program = DEVICES["hx8k"], tmp_path / "router"
        program.write_text(ROUTER.format(python=sys.executable, good=good))
        program.chmod(0o755)
        monkeypatch.setenv(device.router.variable, str(program))
        return Runner([], device, tmp_path).route("design", 2, [], {})

    return with_good_seed


@pytest.mark.parametrize("good", [2, 1002, 3002])
def test_the_first_seed_that_routes_is_used(route, good):
    assert route(good) == {"seed": good}


def test_it_gives_up_when_no_seed_routes(route):
    with pytest.raises(ToolError, match="makes no headway"):
        route(-1)
