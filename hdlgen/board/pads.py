"""Where a wrapper's signals leave the package: from the board's file, and from its platform in amaranth-boards."""

from collections.abc import Iterable, Mapping
from dataclasses import dataclass
from importlib import import_module
from typing import Any

from hdlgen.errors import InputError, located
from hdlgen.spec.boards import Board
from hdlgen.wording import quoted

CONSTRAINT_FILES = {"ice40": "pins.pcf", "ecp5": "pins.lpf", "gowin": "pins.cst"}
# A floating line would look like a start bit.
_PULLED_UP = "rx"


@dataclass(frozen=True)
class Pad:
    site: str
    standard: str = "LVCMOS33"


def find_pads(board: Board, signals: Iterable[str]) -> dict[str, Pad]:
    """`signals` are keys of the board's [pins]."""
    pads: dict[str, Pad] = {}
    with located(source=board.source):
        platform = _platform(board.platform) if board.platform else None
        for signal in signals:
            with located(table=f"pins.{signal}"):
                written = getattr(board.pins, signal)
                pad = _written(written, platform) if written else _supplied(signal, platform)
                if twin := next((other for other in pads if pads[other].site == pad.site), None):
                    raise InputError(f"pin {pad.site} is {twin} too", remedy="Give each signal a pin of its own.")
            pads[signal] = pad
    return pads


def constraints(family: str, pads: Mapping[str, Pad]) -> str:
    lines = []
    for signal, pad in pads.items():
        pulled = signal == _PULLED_UP
        if family == "ice40":
            lines.append(f"set_io {'-pullup yes ' * pulled}{signal} {pad.site}")
        elif family == "ecp5":
            lines.append(f'LOCATE COMP "{signal}" SITE "{pad.site}";')
            lines.append(f'IOBUF PORT "{signal}" IO_TYPE={pad.standard}{" PULLMODE=UP" * pulled};')
        else:
            lines.append(f'IO_LOC "{signal}" {pad.site};')
            lines.append(f'IO_PORT "{signal}" IO_TYPE={pad.standard}{" PULL_MODE=UP" * pulled};')
    return "\n".join([*lines, ""])


def _platform(name: str) -> Any:
    """The class alone: its tables are all that is read, so its own tools need not be installed."""
    module, _, attribute = name.partition(".")
    try:
        platform = getattr(import_module(f"amaranth_boards.{module}"), attribute, None)
    except ImportError:
        platform = None
    if not all(isinstance(getattr(platform, table, None), list) for table in ("resources", "connectors")):
        remedy = "Name a module and a class from it; or remove the key, and give clock, rx and tx under [pins]."
        raise InputError(f"amaranth-boards has no platform {quoted(name)}", key="platform", remedy=remedy)
    return platform


def _written(pin: str, platform: Any) -> Pad:
    sites = dict(pair for connector in platform.connectors for pair in connector) if platform else {}
    while pin in sites:
        pin = sites[pin]
    if ":" in pin:
        known = f", or a connector's pin such as {quoted(next(iter(sites)))}" if sites else ""
        raise InputError(f"the board has no connector pin {quoted(pin)}", remedy=f"Give the FPGA's own pin{known}.")
    return Pad(pin)


def _supplied(signal: str, platform: Any) -> Pad:
    name = (platform.default_clk if signal == "clock" else "uart") if platform else None
    for resource in platform.resources if platform else ():
        if (resource.name, resource.number) != (name, 0):
            continue
        named = [resource] if signal == "clock" else [part for part in resource.ios if part.name == signal]
        if named and hasattr(pins := named[0].ios[0], "names"):
            standard = {**resource.attrs, **named[0].attrs}.get("IO_TYPE")
            site = _written(pins.names[0], platform).site
            return Pad(site, standard) if isinstance(standard, str) else Pad(site)
    raise InputError("the wrapper needs this pin, and the board names none", remedy="Add it under [pins].")
