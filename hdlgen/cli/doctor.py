"""`hdlgen doctor`: the tools that simulation, synthesis and boards would use."""

import platform
import sys
from dataclasses import asdict

from hdlgen import __version__, synth, verify
from hdlgen.board import tools as board_tools
from hdlgen.cli.streams import print_json
from hdlgen.cli.tables import print_table, verdict
from hdlgen.findings import Finding


def tell_tools(as_json: bool) -> int:
    own = Finding("hdlgen", f"{__version__}, on Python {platform.python_version()} ({sys.executable})", ok=True)
    tools = [own, *verify.find_tools(), *synth.find_tools(), *board_tools.find_tools()]
    ok = all(tool.ok is not False for tool in tools)
    if as_json:
        print_json({"ok": ok, "tools": [asdict(tool) for tool in tools]})
    else:
        print_table(["tool", "found", ""], [(tool.label, tool.achieved, verdict(tool.ok)) for tool in tools])
    return 0 if ok else 1
