"""The keys of an `iir` stage, and the rules between them."""

import math
from typing import Annotated, Any, Literal

from pydantic import Field, PlainValidator

from hdlgen.errors import InputError
from hdlgen.spec.fields import (
    CoefficientBits,
    Edges,
    Flag,
    Frequency,
    Gain,
    Response,
    is_list,
    list_of,
    read_each,
    real,
    takes,
    whole,
)
from hdlgen.spec.fir import Multipliers
from hdlgen.spec.iir.coefficients import MAX_POLES, MAX_SECTIONS, Analog, DigitalPolynomial, Rows, Section
from hdlgen.spec.masks import ShapeKeys
from hdlgen.spec.table import edge_frequencies
from hdlgen.wording import offer, quoted

Method = Literal["butterworth", "chebyshev1", "chebyshev2", "elliptic", "bessel"]
Transform = Literal["bilinear", "impulse_invariance", "step_invariance", "forward_difference", "backward_difference"]

_LEVELS = {"ripple_db": ("chebyshev1", "elliptic"), "attenuation_db": ("chebyshev2", "elliptic")}
_STRUCTURES = ["auto", "direct", "delta"]


def _read_one_structure(value: Any) -> str:
    if not isinstance(value, str) or value not in _STRUCTURES:
        raise InputError(f"{quoted(value)} is not a choice", remedy=offer(value, _STRUCTURES))
    return value


@takes({"anyOf": [{"enum": _STRUCTURES}, list_of({"enum": _STRUCTURES}, 1, MAX_SECTIONS)]})
def _read_structure(value: Any) -> str | tuple[str, ...]:
    return read_each(value, _read_one_structure) if is_list(value) else _read_one_structure(value)


class IirKeys(ShapeKeys):
    """The filter comes from `sos`, `b` and `a`, `analog`, `order` and `cutoff`, or a mask; `sections` follow it.

    Beside coefficients or `sections`, a mask is only checked, and bounds the quantising.
    """

    kind: str = "iir"
    method: Method | None = None
    order: Annotated[int, whole(1, MAX_POLES)] | None = None
    cutoff: Edges | None = None
    response: Response | None = None
    norm: Literal["phase", "magnitude", "delay"] = "phase"
    sos: Rows | None = None
    b: DigitalPolynomial | None = None
    a: DigitalPolynomial | None = None
    analog: Analog | None = None
    transform: Transform = "bilinear"
    prewarp: Frequency | None = None
    sections: Annotated[tuple[Section, ...], Field(max_length=MAX_SECTIONS)] = ()
    gain: Gain = 1.0
    coefficient_bits: CoefficientBits | None = None
    exact: Flag = False
    structure: Annotated[str | tuple[str, ...], PlainValidator(_read_structure)] = "auto"
    noise_lsb: Annotated[float, real(0.01, 4)] | None = None
    multipliers: Multipliers = "auto"
    architecture: Literal["auto", "parallel", "serial"] = "auto"

    @property
    def source(self) -> str:
        """The key that says what the filter is: "mask" for a mask's keys."""
        given = self.given("sos", "b", "analog", "cutoff") or ["sections"] * bool(self.sections)
        return given[0] if given else "mask"

    @property
    def design_method(self) -> str:
        return self.method or ("elliptic" if self.source == "mask" else "butterworth")

    def frequencies(self) -> dict[str, float]:
        found = super().frequencies() | edge_frequencies("prewarp", self.prewarp)
        for place, section in enumerate(self.sections, 1):
            found |= {f"sections[{place}].{key}": hz for key, hz in section.frequencies().items()}
        return found

    def check_edges(self) -> None:
        """Beside `cutoff` the two levels belong to the method, and state no mask."""
        if self.cutoff is None and (self.order is None or self.given("passband", "stopband")):
            super().check_edges()

    def check(self) -> None:
        source = self.source
        if len(self.given("b", "a")) == 1:
            raise InputError("it is missing", key="a" if self.b else "b", remedy="Give both b and a.")
        self.refuse(
            *self.given("sos", "b", "analog", "cutoff")[1:], because=f"beside `{source}`, which gives the filter"
        )
        if source == "cutoff":
            self._check_cutoff()
        super().check()
        if source == "mask":
            self._check_mask()
        elif source != "cutoff":
            self.refuse("method", "order", "response", because=f"beside `{source}`, as nothing is designed")
        self._check_options()
        self._check_exact()

    def _check_exact(self) -> None:
        if self.exact:
            self.refuse(*["exact"] * (self.sos is None), because="without `sos`")
            self.refuse("coefficient_bits", "sections", because="beside exact = true, which keeps `sos` as it is")
            if self.gain == "any" or math.frexp(self.gain)[0] != 0.5:
                raise InputError("it would change exact sections", key="gain", remedy="Write exact = false.")
        if isinstance(self.structure, tuple) and not (self.exact and len(self.structure) == len(self.sos or ())):
            remedy = "Write one word; or, with exact = true, one for each row of `sos`."
            raise InputError(f"it lists {len(self.structure)}", key="structure", remedy=remedy)

    def _check_cutoff(self) -> None:
        self.refuse("passband", "stopband", "bands", because="beside `cutoff`; a mask takes the place of a cutoff")
        if self.order is None:
            raise InputError("it is missing", key="order", remedy="Give the order, or state a mask instead.")
        self.check_cutoff_edges()
        for key, methods in _LEVELS.items():
            if self.design_method not in methods:
                self.refuse(key, because=f"in a {self.design_method} filter with a cutoff")
            elif not self.given(key):
                raise InputError("it is missing", key=key, remedy=f'Give it: method = "{self.design_method}" needs it.')
        if self.ripple_db and self.attenuation_db and self.attenuation_db <= self.ripple_db:
            raise InputError("it is not above `ripple_db`", key="attenuation_db", remedy="Raise it, or swap the two.")

    def _check_mask(self) -> None:
        if not self.has_mask:
            raise InputError(
                "it is missing" if self.order else "it describes no filter",
                key="cutoff" if self.order else "",
                remedy="Give passband, stopband, ripple_db and attenuation_db; or order and cutoff; "
                "or sos, b and a, analog or sections.",
            )
        self.check_response()

    def _check_options(self) -> None:
        if self.a and not self.a[0]:
            raise InputError("its first coefficient is zero", key="a", remedy="Start with that of the output itself.")
        if self.source not in ("analog", "cutoff"):
            self.refuse("transform", because="without `analog` or `cutoff`")
        if self.source != "analog" or self.transform != "bilinear":
            self.refuse("prewarp", because="but for `analog` under the bilinear transform")
        if self.source != "cutoff" or self.method != "bessel":
            self.refuse("norm", because="but for a Bessel filter with a cutoff")
        if self.architecture == "parallel" and self.multipliers == "hard":
            raise InputError(
                "a parallel IIR is all shifts and adds", key="multipliers", remedy="Remove one of the two."
            )
