"""The size of an FFT, as a key."""

from typing import Annotated, Any

from pydantic import PlainValidator

from hdlgen.errors import InputError
from hdlgen.spec.fields import plain, reader_of, takes, whole

SMALLEST_FFT, LARGEST_FFT = 4, 65_536


@takes({"enum": [1 << power for power in range(SMALLEST_FFT.bit_length() - 1, LARGEST_FFT.bit_length())]})
def _read_size(value: Any) -> int:
    size = plain(value)
    if isinstance(size, bool) or not isinstance(size, int):
        size = reader_of(whole(SMALLEST_FFT, LARGEST_FFT))(value)
    if not SMALLEST_FFT <= size <= LARGEST_FFT:
        remedy = f"Use a power of two from {SMALLEST_FFT} to {LARGEST_FFT}."
        raise InputError(f"it is too {'small' if size < SMALLEST_FFT else 'large'}", remedy=remedy)
    if size & size - 1:
        above = 1 << size.bit_length()
        raise InputError(f"{size} is not a power of two", remedy=f"Use {above // 2} or {above}.")
    return int(size)


FftSize = Annotated[int, PlainValidator(_read_size)]
