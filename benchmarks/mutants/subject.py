"""A core with its delivered vectors, on which other Verilog can be tried."""

import tempfile
from collections.abc import Mapping, Sequence
from itertools import accumulate
from pathlib import Path
from typing import Any

import hdlgen
from hdlgen.verify.bench import errors, interface, run, scenario, tools
from hdlgen.verify.delivery import bench_files

TOP = "subject"
# Icarus gets the first scenarios while their clocks times the core's statements stay below this: about half a second.
_ICARUS_WORK = 2.5e6


class NotCompiled(Exception):
    """The simulator refused the Verilog."""


class Subject:
    def __init__(self, spec: Mapping[str, Any]) -> None:
        self.core = hdlgen.generate(hdlgen.load({"name": TOP, "sample_rate": 1000, **spec}))
        self.verilog = self.core.verilog()
        self.manifest = self.core.manifest()
        self.ports = interface.Interface.of(self.manifest)
        with tempfile.TemporaryDirectory() as folder:
            vectors = Path(folder) / scenario.VECTORS
            vectors.write_bytes(bench_files(self.core)[f"sim/{scenario.VECTORS}"])
            self.scenarios = scenario.read_scenarios(vectors)

    def bench_failure(self, verilog: str) -> str:
        """The first thing that `pytest DIR` would say is wrong, or nothing.

        Most mutants fail at once, and Icarus shows that without a C++ build. An X counts for nothing, since the
        default simulator has none.
        """
        totals = accumulate(played.clocks * verilog.count(";") for played in self.scenarios)
        opening = self.scenarios[: max(sum(total < _ICARUS_WORK for total in totals), 1)]
        if tools.find_icarus() and (failure := self.failure(verilog, opening, "icarus")) and "(X)" not in failure:
            return failure
        return self.failure(verilog, self.scenarios)

    def failure(self, verilog: str, scenarios: Sequence[scenario.Scenario], simulator: str | None = None) -> str:
        with tempfile.TemporaryDirectory(prefix="mutant-") as work:
            source = Path(work) / "core.v"
            source.write_text(verilog, encoding="utf-8")
            try:
                outcomes = run.run_scenarios(
                    self.manifest, [source], scenarios, Path(work), simulator=simulator, under_cocotb=False
                )
            except errors.BenchError as error:
                raise NotCompiled(error.problem) from None
        return next((failure for outcome in outcomes for failure in outcome.failures), "")
