"""Board files: those that ship in boards/, and a user's own."""

import re
from pathlib import Path
from typing import Annotated, Any

from pydantic import PlainValidator, PrivateAttr, ValidationError

from hdlgen.errors import InputError, located
from hdlgen.files.text import read_text
from hdlgen.limits import MAX_SPEC_BYTES
from hdlgen.resources import data_folder
from hdlgen.spec.fields import Frequency
from hdlgen.spec.loading import parse_toml
from hdlgen.spec.messages import explain
from hdlgen.spec.root import TargetName
from hdlgen.spec.table import Table
from hdlgen.wording import offer, quoted


def _spelt(pattern: str, example: str) -> PlainValidator:
    """These words reach constraint files and command lines, so each is held to its own few characters."""

    def read(value: Any) -> str:
        text = str(value) if type(value) is int else value
        if not isinstance(text, str) or not re.fullmatch(pattern, text, re.ASCII):
            raise InputError(f"{quoted(value)} is not allowed here", remedy=f"Write one such as {example}.")
        return text

    return PlainValidator(read)


Pin = Annotated[str, _spelt(r"[A-Z]{0,2}\d{1,3}|[a-z]\w*_\d+:[\w+-]+", '"35" or "B11", or "pmod_0:1" on a connector')]


class Pins(Table):
    """The FPGA's side: it listens on `rx`. The platform, if there is one, supplies the first three."""

    clock: Pin | None = None
    rx: Pin | None = None
    tx: Pin | None = None
    dac_mclk: Pin | None = None
    dac_ws: Pin | None = None
    dac_clock: Pin | None = None
    dac_data: Pin | None = None
    adc_mclk: Pin | None = None
    adc_ws: Pin | None = None
    adc_clock: Pin | None = None
    adc_data: Pin | None = None


class Board(Table):
    """`clock` is its oscillator, `platform` its class in amaranth-boards, `loader` its openFPGALoader name."""

    title: str
    part: Annotated[str, _spelt(r"\w[\w/-]*", '"iCE40UP5K-SG48"')]
    target: TargetName
    clock: Frequency
    platform: Annotated[str, _spelt(r"[a-z]\w*\.[A-Z]\w*", '"icebreaker.ICEBreakerPlatform"')] | None = None
    loader: Annotated[str, _spelt(r"\w[\w.-]*", '"ice40_generic"')] | None = None
    pins: Pins = Pins()

    _source: str = PrivateAttr("")

    @property
    def source(self) -> str:
        """The file, for messages."""
        return self._source


def all_boards() -> dict[str, Board]:
    return {file.stem: _read_board(file) for file in sorted(data_folder("boards").glob("*.toml"))}


def find_board(name: str) -> Board:
    """By a shipped board's name, or by the path of a file."""
    boards = all_boards()
    if name in boards:
        return boards[name]
    if name.lower().endswith(".toml") or Path(name).name != name:
        return _read_board(Path(name))
    remedy = f"{offer(name, boards)} A board of your own is given by the path of its .toml file."
    raise InputError(f"{quoted(name)} is not a known board", key="--board", remedy=remedy)


def _read_board(path: Path) -> Board:
    with located(source=str(path)):
        try:
            board = Board.model_validate(parse_toml(read_text(path, MAX_SPEC_BYTES)))
        except ValidationError as failure:
            raise explain(failure) from None
    board._source = str(path)
    return board
