"""The small cores in cores.toml."""

import tomllib
from collections.abc import Sequence
from dataclasses import dataclass, field
from functools import cached_property
from pathlib import Path
from typing import Any

import hdlgen

from .proving import Task

_RATE = 1200
_USUAL = {
    "name": "core",
    "sample_rate": _RATE,
    "input": {"bits": 1, "signed": False, "code": "twos_complement"},
    "output": {"bits": 2, "frac": 1},
}


@dataclass(frozen=True)
class Case:
    """cores.toml explains the fields."""

    name: str
    stage: dict[str, Any]
    shows: str
    clocks: float = 1
    spec: dict[str, Any] = field(default_factory=dict)
    words: int = 0
    window: int = 3
    unproved: Sequence[str] = ()

    @cached_property
    def core(self) -> hdlgen.Core:
        return hdlgen.generate(hdlgen.load(_USUAL | {"clock": _RATE * self.clocks, "stage": [self.stage]} | self.spec))

    @property
    def tasks(self) -> dict[str, Task]:
        return {"rules": Task(), "twin": Task(True, self.words, self.window)}

    @property
    def architecture(self) -> str:
        return "; ".join(stage["architecture"] for stage in self.core.manifest()["stages"])


def read_cases() -> dict[str, Case]:
    tables = tomllib.loads(Path(__file__).with_name("cores.toml").read_text(encoding="utf-8"))
    return {name: Case(name, **table) for name, table in tables.items()}
