"""The spec's top level, and its [input], [output] and [ports] tables."""

from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, PlainValidator, PrivateAttr

from hdlgen.errors import InputError
from hdlgen.limits import MAX_CHANNELS, MAX_LANES, MAX_SAMPLE_BITS, MAX_STAGES
from hdlgen.spec.canonical import as_toml
from hdlgen.spec.fields import Flag, Frac, Frequency, is_list, whole
from hdlgen.spec.kinds import read_stage
from hdlgen.spec.names import read_name
from hdlgen.spec.table import StageKeys, Table, edge_frequencies
from hdlgen.wording import quoted

TargetName = Literal["generic", "hx8k", "up5k", "ecp5", "xc7", "gowin"]

_WIDEST_OFFSET_BINARY = 48


class InputKeys(Table):
    bits: Annotated[int, whole(1, MAX_SAMPLE_BITS)] = 16
    frac: Frac | None = None
    signed: Flag = True
    complex: Flag = False
    code: Literal["twos_complement", "ones_complement", "offset_binary", "pdm"] | None = None

    @property
    def number_code(self) -> Literal["twos_complement", "ones_complement", "offset_binary", "pdm"]:
        """One bit is PDM unless the spec says otherwise."""
        return self.code or ("pdm" if self.bits == 1 else "twos_complement")

    def check(self) -> None:
        if self.number_code == "pdm":
            self.refuse("frac", because="for PDM, whose bits mean ±1")
            if self.given("bits") and self.bits != 1:
                raise InputError(f"PDM has one bit, not {self.bits}", key="bits", remedy="Write 1, or remove `code`.")
            self.__dict__["bits"] = 1
        elif self.code == "ones_complement" and (self.bits < 2 or not self.signed):
            raise InputError("it needs a sign and a digit", key="code", remedy="Use signed input of 2 bits or more.")
        elif self.code == "offset_binary" and self.bits > _WIDEST_OFFSET_BINARY:
            raise InputError("it is too wide for an offset", key="bits", remedy=f"Use {_WIDEST_OFFSET_BINARY} at most.")


class OutputKeys(Table):
    bits: Annotated[int | Literal["full"], whole(1, MAX_SAMPLE_BITS, "full")] | None = None
    frac: Frac | None = None
    signed: Flag | None = None
    rounding: Literal["half_even", "half_up", "half_away", "floor", "toward_zero"] = "half_even"
    overflow: Literal["saturate", "wrap"] = "saturate"

    def check(self) -> None:
        if self.bits == "full":
            self.refuse("frac", because='with bits = "full", which keeps every fractional bit')


class PortKeys(Table):
    axi_names: Flag = False
    input_tlast: Flag = False
    saturation_flag: Flag = False


def _count_stages(stages: Any) -> Any:
    if not is_list(stages):
        remedy = "Start each stage with [[stage]], in double brackets; in Python, give a list of dicts."
        raise InputError(f"it is {quoted(stages)}, not a list of stages", remedy=remedy)
    if not 1 <= len(stages) <= MAX_STAGES:
        raise InputError(f"there are {len(stages)} stages", remedy=f"Give from 1 to {MAX_STAGES}.")
    return stages


Stage = Annotated[StageKeys, PlainValidator(read_stage)]


class Spec(Table):
    """A checked spec, made by `load`. Frequencies are in Hz, and None leaves a choice to the generator."""

    name: Annotated[str, PlainValidator(read_name)] = "filter"
    sample_rate: Frequency
    clock: Frequency | None = None
    target: TargetName = "generic"
    channels: Annotated[int, whole(1, MAX_CHANNELS)] = 1
    lanes: Annotated[int, whole(1, MAX_LANES)] | None = None
    backpressure: Flag = True
    input: InputKeys = InputKeys()
    output: OutputKeys = OutputKeys()
    ports: PortKeys = PortKeys()
    stages: Annotated[tuple[Stage, ...], BeforeValidator(_count_stages)] = Field(alias="stage")

    _source: str = PrivateAttr("")

    @property
    def source(self) -> str:
        """The file's name, for messages; empty for a dict."""
        return self._source

    def frequencies(self) -> dict[str, float]:
        return edge_frequencies("sample_rate", self.sample_rate) | edge_frequencies("clock", self.clock)

    def as_toml(self) -> str:
        """The keys that were given, in one spelling and with files' taps in place: it loads alone, to this spec."""
        return as_toml(self)
