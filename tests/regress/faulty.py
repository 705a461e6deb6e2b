"""Examiners with a fault put in on purpose. A worker process imports them by name; hdlgen comes late, to start soon."""

import os
import time
from unittest.mock import patch

from tests.regress.verdict import Verdict


def wrong_above_tap_99(case):
    """The real steps, but a core with such a tap subtracts where it should add."""
    from hdlgen.core import Core
    from tests.regress.examine import examine

    right = Core.verilog

    def wrong(core):
        large = any(tap > 99 for stage in core.manifest()["stages"] for tap in stage.get("taps", ()))
        return right(core).replace(") + $signed(", ") - $signed(") if large else right(core)

    with patch.object(Core, "verilog", wrong):
        return examine(case)


def by_name(case):
    """No core is built: the case's name says what happens."""
    if case.name == "hangs":
        time.sleep(600)
    if case.name == "dies":
        os._exit(3)
    if case.name.endswith(("-0", "-2")):
        return Verdict("refused", "generate", message="stage[1].taps: no. Change it.")
    return Verdict(reached={("kind", "fir")})


def refuses_all(_case):
    return Verdict("refused", "generate", message="no")
