"""The keys of `decimate`, `interpolate` and `resample` stages."""

from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from hdlgen.errors import InputError
from hdlgen.spec.fields import Flag, Frequency, is_list, list_of, plain, read_each, reader_of, schema_of, takes, whole
from hdlgen.spec.fir import FirKeys, Method
from hdlgen.spec.masks import EDGE_KEYS
from hdlgen.wording import quoted

MAX_FACTOR = 65_536
MAX_SPLIT = 16

_FACTOR = whole(1, MAX_FACTOR)
Factor = Annotated[int, _FACTOR]

_PLANNER_KEYS = ("stages", "cic", "optimise", "factors")
_SHAPING_KEYS = ("length", "window", "beta", "symmetry", "nyquist")


def _read_factor(value: Any) -> int | tuple[int, ...]:
    value = plain(value)
    read = reader_of(_FACTOR)
    if not is_list(value):
        return int(read(value))
    if len(value) != 2:
        raise InputError(f"{quoted(value)} is not a pair", remedy="Write a stage's factors as [up, down].")
    return read_each(value, read)


@takes(list_of({"anyOf": [schema_of(_FACTOR), list_of(schema_of(_FACTOR), 2, 2)]}, 1, MAX_SPLIT))
def _read_factors(value: Any) -> tuple[int | tuple[int, ...], ...]:
    value = plain(value)
    if not is_list(value) or not 1 <= len(value) <= MAX_SPLIT:
        remedy = f"List 1 to {MAX_SPLIT} stages' factors in signal order, such as [4, 3, 2]."
        raise InputError(f"{quoted(value)} is not a list of factors", remedy=remedy)
    return read_each(value, _read_factor)


class RateKeys(FirKeys):
    """A mask is planned as a chain, unless other keys describe one particular filter."""

    method: Literal[Method, "linear", "farrow"] | None = None  # type: ignore[assignment]
    stages: Annotated[int, whole(1, MAX_SPLIT)] | None = None
    cic: Flag = True
    optimise: Literal["area", "products"] = "area"
    factors: Annotated[tuple[int | tuple[int, int], ...], PlainValidator(_read_factors)] | None = None

    @property
    def has_mask(self) -> bool:
        return bool(self.given("bands", *EDGE_KEYS))

    @property
    def planned(self) -> bool:
        """Whether the split into stages is left to the planner."""
        particular = self.has_taps or self.given(*_SHAPING_KEYS) or self.method not in (None, "equiripple", "farrow")
        return self.has_mask and not particular

    @property
    def design_method(self) -> str:
        by_nyquist_alone = self.nyquist and not self.has_mask and not self.given("method", "window", "beta")
        return "hamming" if by_nyquist_alone else super().design_method

    def check(self) -> None:
        for key in self.given("tap_sets") + ["reloadable"] * bool(self.reloadable):
            remedy = 'Put the run-time taps in a stage of kind "fir", and give this stage fixed ones or none.'
            raise InputError("a rate changer's taps are fixed", key=key, remedy=remedy)
        self.check_method()
        super().check()
        if not self.planned:
            unplanned = [
                key for key in _PLANNER_KEYS if (key, getattr(self, key)) not in (("stages", 1), ("cic", False))
            ]
            self.refuse(*unplanned, because="here: only a bare mask is split into stages, and this is one filter")
        elif self.factors and len(self.factors) > (self.stages or MAX_SPLIT):
            raise InputError(f"`factors` lists {len(self.factors)}", key="stages", remedy="Remove it.")

    def check_method(self) -> None:
        if self.method == "farrow":
            raise InputError("it is for ratios that are not whole", key="method", remedy='Use kind = "resample".')
        if self.method == "linear":
            filtering = ("taps", "cutoff", "bands", "phase", *EDGE_KEYS, *_SHAPING_KEYS)
            self.refuse(*filtering, because='with method = "linear", whose taps follow from the factor')

    def check_edges(self) -> None:
        """A low-pass may leave keys to their defaults."""
        paired = isinstance(self.passband, tuple) or isinstance(self.stopband, tuple)
        if self.stopband is not None and self.passband is None:
            raise InputError("it is missing", key="passband", remedy="Give it beside `stopband`.")
        if paired and self.stopband is None:
            raise InputError("it is missing", key="stopband", remedy="Give a pair of edges outside `passband`.")
        if self.stopband is not None:
            levels = {"ripple_db": 1.0, "attenuation_db": 1.0}
            FirKeys.check_edges(self.model_copy(update=levels))

    def check_bare(self) -> None:
        if self.method == "linear":
            return
        if self.nyquist is not None and self.length is not None:
            self._check_design()
        elif self.given("method", "phase", "coefficient_bits", "coefficient_frac", *_SHAPING_KEYS):
            super().check_bare()


class WholeRateKeys(RateKeys):
    factor: Factor

    def check(self) -> None:
        super().check()
        for place, factor in enumerate(self.factors or (), 1):
            if isinstance(factor, tuple):
                raise InputError("it is a pair", key=f"factors[{place}]", remedy="Write one whole number a stage.")


class DecimateKeys(WholeRateKeys):
    kind: str = "decimate"

    def check_method(self) -> None:
        if self.method == "linear":
            remedy = "Give a mask or taps; or remove it, to drop samples with no filter."
            raise InputError("a decimator has no samples to interpolate", key="method", remedy=remedy)
        super().check_method()


class InterpolateKeys(WholeRateKeys):
    kind: str = "interpolate"


class ResampleKeys(RateKeys):
    kind: str = "resample"
    output_rate: Frequency | None = None
    up: Factor | None = None
    down: Factor | None = None

    @property
    def has_mask(self) -> bool:
        """With no filter stated, it has the default mask."""
        return super().has_mask or not (self.given("taps", "cutoff", "length") or self.method == "linear")

    def frequencies(self) -> dict[str, float]:
        return super().frequencies() | ({"output_rate": self.output_rate} if self.output_rate else {})

    def check_method(self) -> None:
        if self.method == "farrow":
            fixed = ("taps", "cutoff", "factors", *_SHAPING_KEYS)
            self.refuse(*fixed, because='with method = "farrow", which is designed from a pass band')
        else:
            super().check_method()

    def check(self) -> None:
        if self.output_rate is not None:
            self.refuse("up", "down", because="beside `output_rate`")
        elif not self.given("up", "down"):
            raise InputError("it is missing", key="output_rate", remedy="Give it, or give `up` and `down`.")
        super().check()
        for place, factor in enumerate(self.factors or (), 1):
            if not isinstance(factor, tuple):
                raise InputError("it is one number", key=f"factors[{place}]", remedy="Write each stage as [up, down].")
