"""What driver.v plays, what must come back, and how both are stored.

A command is one byte of operation, four of count and `Interface.value_bytes` of value, most significant first.
"""

import gzip
import io
import json
import zlib
from collections.abc import Sequence
from dataclasses import asdict, dataclass
from enum import IntEnum
from pathlib import Path

from .errors import BenchError
from .interface import REGENERATE

VECTORS = "vectors.json.gz"


class Source(IntEnum):
    """The commands of a script."""

    SEND = 1  # idle for `count` clocks, then offer `value` until it is taken
    SEND_LAST = 2  # the same, with tlast
    RESET = 3  # for one clock, offering `value` unless it is 0; at most `count` words may come before the next
    LEVELS = 4  # set the level controls
    RELEASE = 5  # let `count` more packet words go, alongside the samples
    JOIN = 6  # wait until they are taken
    DRAIN = 7  # wait until `count` words have come since the reset
    IDLE = 8  # for `count` clocks
    LISTEN = 9  # the same, with the sink ready
    TIME = 10  # log the clock of every transfer


class Sink(IntEnum):
    """The commands of a sink, which repeat. Each lasts `count` clocks."""

    STALL = 0
    READY = 1
    AWAIT = 2  # a stall that counts only the clocks on which a word is offered


@dataclass(frozen=True)
class Segment:
    """The words owed from one reset to the next, a line of hex each. If `cut`, the next reset may come before all."""

    words: str
    cut: bool = False


@dataclass(frozen=True)
class Scenario:
    """`script`, `sink` and `packets` are commands in hex. A packet word's operation is 2 × its stream + tlast.

    A `paced` input must never wait. Input offered flat out has a `period`: its pattern repeats after so many
    input words, and so many output words; a third figure is the clocks by which one that never quite repeats may
    stray. `clocks` is a rough length. In one that `repeats`, the traffic is the same after every reset.
    """

    name: str
    script: str
    sink: str
    packets: str
    segments: Sequence[Segment]
    clocks: int
    paced: bool = False
    period: Sequence[int] = ()
    repeats: bool = False

    def write_commands(self, folder: Path, number: int) -> None:
        for suffix, commands in (("script", self.script), ("sink", self.sink), ("packets", self.packets)):
            (folder / f"{number}.{suffix}").write_bytes(bytes.fromhex(commands))


def pack(scenarios: Sequence[Scenario], level: int = 6) -> bytes:
    stored = io.BytesIO()
    with gzip.GzipFile(fileobj=stored, mode="wb", mtime=0, compresslevel=level) as packer:
        packer.write(json.dumps([asdict(scenario) for scenario in scenarios]).encode())
    return stored.getvalue()


def read_scenarios(path: Path) -> list[Scenario]:
    try:
        stored = json.loads(gzip.decompress(path.read_bytes()))
        scenarios = [Scenario(**one | {"segments": [Segment(**part) for part in one["segments"]]}) for one in stored]
    except (OSError, EOFError, zlib.error, ValueError, TypeError, KeyError) as error:
        raise BenchError(f"{path}: cannot read the test vectors ({error})", REGENERATE) from None
    if not scenarios:
        raise BenchError(f"{path}: holds no scenario", REGENERATE)
    return scenarios
