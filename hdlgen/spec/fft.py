"""The keys of the stages that work on frames: `fft`, `circular` and `frame_analytic`."""

from typing import Annotated, Literal

from hdlgen.errors import InputError
from hdlgen.spec.fft_size import FftSize
from hdlgen.spec.fields import Beta, Flag, whole
from hdlgen.spec.fir import Window
from hdlgen.spec.table import StageKeys
from hdlgen.spec.taps import TapKeys

Order = Literal["natural", "bit_reversed"]

_MOST_GUARD_BITS = 8
_SMALLEST_ONE_SIDED = 16


class FrameKeys(StageKeys):
    size: FftSize
    architecture: Literal["auto", "streaming", "in_place"] = "auto"
    multipliers: Literal["auto", "none"] = "auto"

    def check(self) -> None:
        super().check()
        if self.architecture == "in_place" and self.size == 4:
            raise InputError("four points are one pass, with nothing to share", key="architecture", remedy="Remove it.")


class FftKeys(FrameKeys):
    kind: str = "fft"
    inverse: Flag = False
    one_sided: Flag = False
    order: Order = "natural"
    input_order: Order = "natural"
    window: Window | None = None
    beta: Beta | None = None
    scaling: Literal["fixed", "block"] = "fixed"
    guard_bits: Annotated[int, whole(0, _MOST_GUARD_BITS)] = 0

    def check(self) -> None:
        super().check()
        if self.one_sided:
            self._check_one_sided()
        if self.window != "kaiser":
            self.refuse("beta", because="without the Kaiser window")
        elif self.beta is None:
            raise InputError("it is missing", key="beta", remedy="Give the Kaiser window's β, such as 8.6.")

    def _check_one_sided(self) -> None:
        for key in ("inverse", "order", "input_order", "scaling"):
            if getattr(self, key) != type(self).model_fields[key].default:
                problem = "a one-sided spectrum is a forward one, in natural order, with fixed scaling"
                raise InputError(problem, key=key, remedy="Remove it, or remove `one_sided`.")
        if self.size < _SMALLEST_ONE_SIDED:
            remedy = f"Use {_SMALLEST_ONE_SIDED} or more, or remove `one_sided`."
            raise InputError("it is too small to halve", key="size", remedy=remedy)


class CircularKeys(FrameKeys, TapKeys):
    kind: str = "circular"

    def check(self) -> None:
        self.refuse("tap_sets", "reloadable", because="where the taps are kept as their spectrum")
        super().check()
        if self.taps is None:
            raise InputError("it is missing", key="taps", remedy="Give the taps, as a list or a file's path.")
        if len(self.taps) > self.size:
            remedy = f"Give at most {self.size:,}, or a larger size."
            raise InputError(f"{len(self.taps):,} taps do not fit a frame", key="taps", remedy=remedy)


class FrameAnalyticKeys(FrameKeys):
    kind: str = "frame_analytic"
