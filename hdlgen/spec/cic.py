"""The keys of a `cic` stage."""

from typing import Annotated, Any

from pydantic import PlainValidator

from hdlgen.errors import InputError
from hdlgen.spec.fields import (
    Decibels,
    Flag,
    Frequency,
    is_list,
    list_of,
    plain,
    read_each,
    reader_of,
    schema_of,
    takes,
    whole,
)
from hdlgen.spec.rates import MAX_FACTOR
from hdlgen.spec.table import StageKeys

MAX_ORDER = 12
MAX_DELAY = 256


def _read_factor(value: Any, least: int = 2) -> int:
    return int(reader_of(whole(least, MAX_FACTOR))(value))


@takes({"anyOf": [schema_of(whole(1, MAX_FACTOR)), list_of(schema_of(whole(2, MAX_FACTOR)), 2, 2)]})
def _read_factors(value: Any) -> int | tuple[int, ...]:
    value = plain(value)
    if not is_list(value):
        return _read_factor(value, least=1)
    remedy = "Write one factor, or the lowest and the highest that a port may choose."
    if len(value) != 2:
        raise InputError(f"it has {len(value)} factors", remedy=remedy)
    lowest, highest = read_each(value, _read_factor)
    if lowest >= highest:
        raise InputError("its factors do not rise", remedy=remedy)
    return lowest, highest


Factors = Annotated[int | tuple[int, int], PlainValidator(_read_factors)]


class CicKeys(StageKeys):
    kind: str = "cic"
    decimate: Factors | None = None
    interpolate: Factors | None = None
    order: Annotated[int, whole(1, MAX_ORDER)]
    delay: Annotated[int, whole(1, MAX_DELAY)] = 1
    prune: Flag = True
    compensate: Frequency | None = None
    ripple_db: Decibels = 0.1

    @property
    def factors(self) -> range:
        given = self.decimate or self.interpolate or 1
        return range(given[0], given[1] + 1) if isinstance(given, tuple) else range(given, given + 1)

    def check(self) -> None:
        if self.decimate is None and self.interpolate is None:
            raise InputError("it is missing", key="decimate", remedy="Give the factor as `decimate` or `interpolate`.")
        if self.decimate is not None:
            self.refuse("interpolate", because="beside `decimate`; a CIC does one or the other")
        else:
            self.refuse("prune", because="in an interpolator, whose integrators would pile up any error")
        if self.compensate is None:
            self.refuse("ripple_db", because="without `compensate`, the edge of the band to flatten")

    def frequencies(self) -> dict[str, float]:
        return {} if self.compensate is None else {"compensate": self.compensate}
