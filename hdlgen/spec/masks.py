"""The keys that state a mask."""

from itertools import pairwise
from typing import TYPE_CHECKING, Annotated, Any

from pydantic import Field, model_validator

from hdlgen.errors import InputError
from hdlgen.spec.fields import Decibels, Edge, Edges, Response, real
from hdlgen.spec.table import StageKeys, Table, edge_frequencies
from hdlgen.spec.units import format_frequency
from hdlgen.wording import listed

EDGE_KEYS = ("passband", "stopband", "ripple_db", "attenuation_db")
_MOST_BANDS = 256


class Band(Table):
    """Exactly one tolerance is set. `gain` is 1 with `ripple_db` and 0 with `attenuation_db`, unless it is given."""

    low: Edge = Field(alias="from")
    high: Edge = Field(alias="to")
    gain: Annotated[float, real(0, 1e12)]
    ripple_db: Decibels | None = None
    attenuation_db: Decibels | None = None
    deviation: Annotated[float, real(1e-15, 1e12)] | None = None

    @model_validator(mode="before")
    @classmethod
    def _implied_gain(cls, keys: Any) -> Any:
        if not isinstance(keys, dict) or keys.get("gain") is not None or keys.get("deviation") is not None:
            return keys
        return {**keys, "gain": int(keys.get("attenuation_db") is None)}

    def check(self) -> None:
        if self.low >= self.high:
            raise InputError("it is not above `from`", key="to", remedy="Write the lower edge as `from`.")
        tolerances = self.given("ripple_db", "attenuation_db", "deviation")
        if len(tolerances) != 1:
            problem = f"it has {listed(tolerances, 'and') if tolerances else 'no tolerance'}"
            raise InputError(problem, remedy="Give one of ripple_db, attenuation_db and deviation.")
        if self.gain == 0 and self.ripple_db is not None:
            raise InputError("a gain of 0 has no ripple in dB", key="ripple_db", remedy="Use attenuation_db.")
        if self.gain != 0 and self.attenuation_db is not None:
            raise InputError("it is for a band whose gain is 0", key="attenuation_db", remedy="Use ripple_db.")

    def frequencies(self) -> dict[str, float]:
        return {"from": self.low, "to": self.high}


class MaskKeys(StageKeys):
    """A mask, as two bands' edges or as a list of bands; or none."""

    passband: Edges | None = None
    stopband: Edges | None = None
    ripple_db: Decibels | None = None
    attenuation_db: Decibels | None = None
    bands: Annotated[tuple[Band, ...], Field(max_length=_MOST_BANDS)] | None = None

    @property
    def has_mask(self) -> bool:
        return self.bands is not None or self.passband is not None

    @property
    def mask_shape(self) -> Response | None:
        """What `passband` and `stopband` describe."""
        passband, stopband = self.passband, self.stopband
        if isinstance(passband, tuple) and isinstance(stopband, tuple):
            return "bandpass" if stopband[0] < passband[0] else "bandstop"
        if isinstance(passband, float) and isinstance(stopband, float):
            return "lowpass" if passband < stopband else "highpass"
        return None

    def mask_bands(self, nyquist: float) -> tuple[Band, ...]:
        """The mask as rising bands, however it was written. Check `frequencies` against `nyquist` first."""
        if self.mask_shape is None:
            return tuple(sorted(self.bands or (), key=lambda band: band.low))
        edges = [0.0, *sorted(MaskKeys.frequencies(self).values()), nyquist]
        levels: list[dict[str, Any]] = [
            {"gain": 1.0, "ripple_db": self.ripple_db},
            {"gain": 0.0, "attenuation_db": self.attenuation_db},
        ]
        first = int(self.mask_shape in ("highpass", "bandpass"))
        spans = enumerate(zip(edges[::2], edges[1::2], strict=True), first)
        return tuple(Band.model_construct(low=low, high=high, **levels[turn % 2]) for turn, (low, high) in spans)

    def frequencies(self) -> dict[str, float]:
        found = edge_frequencies("passband", self.passband) | edge_frequencies("stopband", self.stopband)
        for place, band in enumerate(self.bands or (), 1):
            found |= {f"bands[{place}].{key}": hz for key, hz in band.frequencies().items()}
        return found

    def check(self) -> None:
        super().check()
        if self.bands is not None:
            self.refuse(*EDGE_KEYS, because="beside `bands`, which holds every edge and tolerance")
            _check_bands(self.bands)
        elif self.given(*EDGE_KEYS):
            self.check_edges()

    def check_edges(self) -> None:
        for key in EDGE_KEYS:
            if not self.given(key):
                raise InputError("it is missing", key=key, remedy=f"A mask needs {listed(EDGE_KEYS, 'and')}.")
        if self.mask_shape is None:
            raise InputError(
                "one band has a pair of edges and the other has one edge",
                key="stopband",
                remedy="Give each one edge (low-pass, high-pass) or each a pair (band-pass, band-stop).",
            )
        if self.passband == self.stopband:
            raise InputError("it equals `passband`", key="stopband", remedy="Leave a transition band between the two.")
        if isinstance(self.passband, tuple) and isinstance(self.stopband, tuple):
            outer, inner = sorted((self.passband, self.stopband))
            if not outer[0] < inner[0] < inner[1] < outer[1]:
                raise InputError(
                    "neither pair of edges lies strictly inside the other",
                    key="stopband",
                    remedy="Put `passband` inside `stopband` for a band-pass, or the reverse for a band-stop.",
                )


class ShapeKeys(MaskKeys):
    """A mask, or a `cutoff` in its place. Each kind declares the two keys, in the order that its specs print in."""

    if TYPE_CHECKING:
        cutoff: Edges | None = None
        response: Response | None = None

    @property
    def shape(self) -> Response | None:
        """The response with its default filled in; None for `bands` and for given coefficients."""
        if self.cutoff is None:
            return self.mask_shape
        return self.response or ("bandpass" if isinstance(self.cutoff, tuple) else "lowpass")

    def frequencies(self) -> dict[str, float]:
        return super().frequencies() | edge_frequencies("cutoff", self.cutoff)

    def check_cutoff_edges(self) -> None:
        paired = self.shape in ("bandpass", "bandstop")
        if paired != isinstance(self.cutoff, tuple):
            wanted = "a pair of edges" if paired else "one edge"
            raise InputError(f"a {self.shape} has {wanted}", key="cutoff", remedy="Change it, or change `response`.")

    def check_response(self) -> None:
        if self.response is not None and self.response != self.shape:
            problem = f"the edges describe a {self.shape}" if self.shape else "it goes with `cutoff`"
            raise InputError(problem, key="response", remedy="Remove it, or change the edges.")


def _check_bands(bands: tuple[Band, ...]) -> None:
    if not any(band.gain for band in bands):
        raise InputError("no band passes anything", key="bands", remedy="Add a band with a gain above 0.")
    rising = sorted(enumerate(bands, 1), key=lambda item: item[1].low)
    for (before, lower), (place, upper) in pairwise(rising):
        key, end = f"bands[{place}].from", format_frequency(lower.high)
        if upper.low < lower.high:
            raise InputError(f"it overlaps bands[{before}]", key=key, remedy=f"Start it above {end}.")
        if upper.low == lower.high and bool(upper.gain) != bool(lower.gain):
            raise InputError(
                f"no filter can both pass and stop {end}",
                key=key,
                remedy=f"Leave a transition band between it and bands[{before}].",
            )
