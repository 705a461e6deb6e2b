"""One point of a sweep, and what is known of it."""

from dataclasses import dataclass, field
from enum import StrEnum
from typing import Any

from hdlgen.errors import HdlgenError, InputError, UnmetError
from hdlgen.explore.changes import Changes
from hdlgen.plan.cost import Cost
from hdlgen.synth.devices import DEVICES


class Status(StrEnum):
    """In the order of a table."""

    OK = "ok"
    MISSES_CLOCK = "misses_clock"
    DOES_NOT_FIT = "does_not_fit"
    NETLIST_DIFFERS = "netlist_differs"
    MISSES_SPEC = "misses_spec"
    INVALID = "invalid"
    FAILED = "failed"
    NOT_ROUTED = "not_routed"


@dataclass(frozen=True)
class Draft:
    """A generated core, before any tool has seen it.

    `hardware_sha256` leaves out the Verilog's header. `span` is the length of one filter that would do all its work.
    """

    verilog_sha256: str
    hardware_sha256: str
    interface: str
    target: str
    clock: float
    estimated_cells: int
    estimated_to_fit: bool
    latency: int
    clocks_per_input: float
    span: int
    quality: dict[str, float]
    stages: list[dict[str, Any]]
    misses: list[str]


@dataclass(frozen=True)
class Routed:
    """`fmax_mhz` is None where the core does not fit, or the target has no router."""

    luts: int
    flip_flops: int
    multipliers: int
    rams: int
    fits: bool
    fmax_mhz: float | None
    fmax_by_seed: list[float]
    netlist_fault: str

    @property
    def cells(self) -> int:
        return round(Cost(self.luts, self.flip_flops, self.multipliers, self.rams).cells)


@dataclass(eq=False)
class Point:
    """Filled in as the sweep goes.

    `asked` is the combination from `--vary` that it belongs to. `repeats` were dropped for giving its hardware.
    """

    changes: Changes
    asked: Changes
    target: str
    text: str = ""
    draft: Draft | None = None
    routed: Routed | None = None
    fault: HdlgenError | None = None
    repeats: list["Point"] = field(default_factory=list)
    cached: bool = False
    front: bool = False

    @property
    def is_asked(self) -> bool:
        """Whether the user named it: the spec as it stands, or a combination from `--vary`."""
        return self.changes.keys() <= self.asked.keys()

    @property
    def part(self) -> str:
        return DEVICES[self.target].part

    @property
    def status(self) -> Status:
        return self._verdict()[0]

    @property
    def problem(self) -> str:
        return self._verdict()[1]

    def _verdict(self) -> tuple[Status, str]:
        draft, routed = self.draft, self.routed
        if isinstance(self.fault, UnmetError):
            # Synthesis refuses a core that is far past the part.
            return Status.DOES_NOT_FIT if draft else Status.MISSES_SPEC, str(self.fault)
        if self.fault:
            return Status.INVALID if isinstance(self.fault, InputError) else Status.FAILED, str(self.fault)
        if draft and draft.misses:
            return Status.MISSES_SPEC, "; ".join(draft.misses)
        if not (draft and routed):
            return Status.NOT_ROUTED, ""
        if not routed.fits:
            return Status.DOES_NOT_FIT, f"it does not fit the {self.part}"
        if routed.netlist_fault:
            return Status.NETLIST_DIFFERS, f"the netlist differs from the model: {routed.netlist_fault}"
        if routed.fmax_mhz is not None and routed.fmax_mhz < draft.clock / 1e6:
            return Status.MISSES_CLOCK, f"it reaches {routed.fmax_mhz:g} MHz, not {draft.clock / 1e6:.6g}"
        return Status.OK, ""
