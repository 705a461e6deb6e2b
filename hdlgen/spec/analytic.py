"""The keys of `analytic` and `hilbert` stages."""

from typing import Annotated, Any, Literal

from pydantic import PlainValidator

from hdlgen.errors import InputError
from hdlgen.limits import MAX_DESIGNED_TAPS, MAX_TAPS
from hdlgen.spec.fields import (
    EDGES_SCHEMA,
    Beta,
    CoefficientBits,
    Decibels,
    Effort,
    Frac,
    SignedFrequency,
    is_list,
    plain,
    read_edge,
    read_edges,
    takes,
    whole,
)
from hdlgen.spec.fir import Multipliers
from hdlgen.spec.table import StageKeys, edge_frequencies
from hdlgen.spec.taps import TapKeys, Taps

Method = Literal["dta", "ehilbert", "kaiser", "equiripple", "halfband", "daubechies", "allpass"]

MAX_DAUBECHIES_TAPS = 76
MAX_REJECTION_DB = 200
FIR_KEYS = ("length", "coefficient_bits", "coefficient_frac", "architecture", "effort")


@takes(EDGES_SCHEMA)
def _read_band(value: Any) -> float | tuple[float, ...]:
    value = plain(value)
    if is_list(value) and not value:
        raise InputError("it has no edges", remedy="Write the band's two edges, or its lower edge alone.")
    if read_edge(value[0] if is_list(value) else value) == 0:
        problem = "the band touches 0 Hz, where a frequency is its own image and no filter can shift the phase by 90°"
        raise InputError(problem, remedy="Start it at the lowest frequency that matters; the lower, the more taps.")
    return read_edges(value)


OneSidedBand = Annotated[float | tuple[float, float], PlainValidator(_read_band)]


class ShifterKeys(StageKeys):
    """A 90° shifter comes from `taps`, from a `length`, or from a band and how well it must be served."""

    method: Method | None = None
    length: Annotated[int, whole(2, MAX_TAPS)] | None = None
    passband: OneSidedBand | None = None
    image_rejection_db: Decibels | None = None
    beta: Beta | None = None
    zero: SignedFrequency | None = None
    taps: Taps | None = None
    coefficient_bits: CoefficientBits | None = None
    coefficient_frac: Frac | None = None
    multipliers: Multipliers = "auto"
    architecture: Literal["auto", "transposed", "direct"] = "auto"
    effort: Effort = 1.0

    @property
    def tolerance_key(self) -> str | None:
        return "image_rejection_db" if self.image_rejection_db else None

    @property
    def design_method(self) -> str | None:
        """None leaves the choice open."""
        return self.method or ("kaiser" if self.beta is not None else "ehilbert" if self.zero is not None else None)

    def frequencies(self) -> dict[str, float]:
        return edge_frequencies("passband", self.passband) | edge_frequencies("zero", self.zero)

    def check(self) -> None:
        if (self.image_rejection_db or 0) > MAX_REJECTION_DB:
            remedy = f"Ask for at most {MAX_REJECTION_DB} dB."
            raise InputError("it is past the precision of floating point", key="image_rejection_db", remedy=remedy)
        self.check_complete()
        if self.taps is not None:
            self._check_taps(self.taps)
            return
        method = self.design_method
        if method != "kaiser":
            self.refuse("beta", because='without method = "kaiser"')
        if method != "ehilbert":
            self.refuse("zero", because='without method = "ehilbert"')
        elif not self.zero:
            remedy = "Give the negative frequency that is to be stopped altogether."
            raise InputError(
                "it is missing" if self.zero is None else "0 Hz is its own image", key="zero", remedy=remedy
            )
        if method == "allpass":
            self.refuse(*FIR_KEYS, because='with method = "allpass", which is designed from the band and the rejection')
        if self.length is not None:
            _check_length(self.length, method)

    def check_complete(self) -> None:
        if self.tolerance_key and self.passband is None:
            raise InputError("it is missing", key="passband", remedy=f"Give the band where {self.tolerance_key} holds.")
        if self.taps is None and self.length is None and not self.tolerance_key:
            key = "image_rejection_db" if self.passband else "passband"
            others = "" if self.method == "allpass" else "; or a length; or taps"
            raise InputError("it is missing", key=key, remedy=f"Give passband and image_rejection_db{others}.")

    def _check_taps(self, taps: tuple[Any, ...]) -> None:
        self.refuse("method", "beta", "zero", because="where the taps are given, as nothing is designed")
        if isinstance(taps[0], complex):
            remedy = 'Give the imaginary branch alone, or use kind = "fir".'
            raise InputError("they are complex", key="taps", remedy=remedy)
        if self.length not in (None, len(taps)):
            raise InputError(f"there are {len(taps)} taps, not {self.length}", key="length", remedy="Check the taps.")
        TapKeys.model_construct(kind=self.kind, taps=taps, coefficient_bits=self.coefficient_bits).check()


def _check_length(length: int, method: str | None) -> None:
    if method in ("dta", "ehilbert") and length < 3:
        raise InputError("so short a filter has no imaginary part", key="length", remedy="Use 3 or more.")
    if method == "ehilbert" and length % 2:
        raise InputError(
            "at an odd length its two constants cannot place a zero", key="length", remedy=f"Use {length + 1}."
        )
    if method == "halfband" and length % 2 == 0:
        raise InputError("a half-band filter needs a centre tap", key="length", remedy=f"Use {length + 1}.")
    if method == "daubechies" and (length % 2 or length > MAX_DAUBECHIES_TAPS):
        remedy = f"Use an even length up to {MAX_DAUBECHIES_TAPS}."
        raise InputError(f"no Daubechies filter of {length} taps is known here", key="length", remedy=remedy)
    if method in (None, "equiripple", "halfband") and length > MAX_DESIGNED_TAPS:
        problem = f"at most {MAX_DESIGNED_TAPS:,} equiripple taps are designed"
        raise InputError(problem, key="length", remedy='Use method = "kaiser" or "dta".')


class PairKeys(ShifterKeys):
    """For a filter that gives both parts. With `phase = "any"` the all-pass pair is a candidate too."""

    phase: Literal["linear", "any"] = "linear"

    def check(self) -> None:
        super().check()
        if self.given("method", "taps", "length", "beta", "zero"):
            self.refuse("phase", because="once the filter is chosen: it only widens the search for the cheapest")


class AnalyticKeys(PairKeys):
    kind: str = "analytic"
    decimate: Annotated[int, whole(1, MAX_TAPS)] = 1


class HilbertKeys(ShifterKeys):
    kind: str = "hilbert"
    ripple_db: Decibels | None = None

    @property
    def tolerance_key(self) -> str | None:
        return "ripple_db" if self.ripple_db else super().tolerance_key

    def check(self) -> None:
        if self.method in ("daubechies", "allpass"):
            problem = f'"{self.method}" gives two outputs that are 90° apart, and neither is 90° from the input'
            raise InputError(problem, key="method", remedy='Use kind = "analytic", or another method.')
        if self.image_rejection_db:
            self.refuse("ripple_db", because="beside `image_rejection_db`, which says the same in other terms")
        super().check()
