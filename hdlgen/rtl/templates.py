"""The Verilog modules in rtl_templates/, for what Amaranth cannot say: a hard primitive beside its twin."""

from typing import Any

from amaranth.hdl import ClockSignal, Instance

from hdlgen.plan.targets import Target
from hdlgen.resources import data_folder

# How the names of the devices start that have each target's primitives.
_DEVICES = {"generic": "", "hx8k": "iCE40", "up5k": "iCE40UP", "ecp5": "LFE5"}


class Templates:
    """Instances of the templates, whose modules are named `prefix.template`. No core's own name has a dot, so two
    cores cannot clash.

    `emit` elaborates with one of these as its platform, and appends `files`. Given a `build` platform, it adds them.
    """

    def __init__(self, prefix: str, build: Any = None) -> None:
        self._prefix = prefix
        self._build = build
        self.files: dict[str, str] = {}

    def instance(self, template: str, **connections: Any) -> Instance:
        module = f"{self._prefix}.{template}"
        if module not in self.files:
            text = (data_folder("rtl_templates") / f"{template}.v").read_text(encoding="utf-8")
            self.files[module] = text.replace(f"\nmodule {template}", f"\nmodule \\{module}")
            if self._build:
                self._build.add_file(f"{self._prefix}__{template}.v", self.files[module])
        return Instance(module, i_clk=ClockSignal(), **connections)


def templates_for(platform: Any, target: Target) -> Templates | None:
    """None where the primitives must be plain Amaranth: in its simulator, or on a board of another family."""
    if target.name not in _DEVICES:
        return None
    if isinstance(platform, Templates):
        return platform
    if hasattr(platform, "add_file") and getattr(platform, "device", "").startswith(_DEVICES[target.name]):
        return Templates("hdlgen", platform)
    return None
