"""The keys of a `dac` stage."""

from typing import Annotated, Literal

from hdlgen.errors import InputError
from hdlgen.spec.fields import Decibels, Frequency, whole
from hdlgen.spec.rates import Factor
from hdlgen.spec.table import StageKeys, edge_frequencies


class DacKeys(StageKeys):
    kind: str = "dac"
    factor: Factor = 1
    hold: Literal["zero_order", "linear"] = "zero_order"
    passband: Frequency | None = None
    ripple_db: Decibels = 0.1
    sigma_delta: Annotated[int, whole(1, 2)] | None = None

    def check(self) -> None:
        if self.factor == 1 and self.hold == "linear":
            raise InputError("a line needs points between the samples", key="factor", remedy="Give 2 or more.")
        if self.passband is None:
            self.refuse("ripple_db", because="without `passband`, the edge of the band to flatten")
        if self.sigma_delta:
            self.refuse("output_bits", "output_frac", because="beside `sigma_delta`, which gives one bit")
        if self.factor == 1 and not (self.passband or self.sigma_delta):
            remedy = "Give `factor` for a hold, `passband` for an inverse-sinc filter, or `sigma_delta` for one pin."
            raise InputError("the stage has nothing to do", key="factor", remedy=remedy)

    def frequencies(self) -> dict[str, float]:
        return edge_frequencies("passband", self.passband)
