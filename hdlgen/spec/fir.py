"""The keys of a `fir` stage."""

from typing import Annotated, Literal, get_args

from hdlgen.errors import InputError
from hdlgen.limits import MAX_DESIGNED_TAPS, MAX_TAPS
from hdlgen.spec.fft_size import FftSize
from hdlgen.spec.fields import Beta, Edges, Effort, Gain, Response, whole
from hdlgen.spec.masks import EDGE_KEYS, ShapeKeys
from hdlgen.spec.taps import TapKeys

Window = Literal["rectangular", "bartlett", "hann", "hamming", "blackman", "kaiser"]
Method = Literal["equiripple", "least_squares", "frequency_sampling", "window", Window]
Overlap = Literal["overlap_save", "overlap_add"]
Multipliers = Annotated[int | Literal["auto", "none", "hard"], whole(1, MAX_TAPS, "auto", "none", "hard")]

WINDOWS = get_args(Window)
_DESIGN_KEYS = ("cutoff", "method", "window", "beta", "symmetry", "nyquist")


class FirKeys(ShapeKeys, TapKeys):
    """Taps come from one of three places: `taps` or `tap_sets`, a mask, or `length` and `cutoff`."""

    kind: str = "fir"
    length: Annotated[int, whole(1, MAX_TAPS)] | None = None
    cutoff: Edges | None = None
    response: Response | None = None
    method: Literal[Method, Overlap] | None = None
    fft_size: FftSize | None = None
    window: Window | None = None
    beta: Beta | None = None
    symmetry: Literal["even", "odd"] | None = None
    nyquist: Annotated[int, whole(2, MAX_DESIGNED_TAPS)] | None = None
    phase: Literal["linear", "minimum"] = "linear"
    gain: Gain = 1.0
    effort: Effort = 1.0
    multipliers: Multipliers = "auto"
    architecture: Literal["auto", "transposed", "direct"] = "auto"

    @property
    def overlaps(self) -> bool:
        """Whether `method` says how the filter is computed, and so leaves its design to the defaults."""
        return self.method in get_args(Overlap)

    @property
    def design_method(self) -> str:
        """The method with its defaults filled in: a window's own name, never "window"."""
        if self.method not in (None, "window") and not self.overlaps:
            return str(self.method)
        if self.window is not None:
            return self.window
        if self.beta is not None:
            return "kaiser"
        if self.cutoff is not None:
            return "hamming"
        return "kaiser" if self.method == "window" else "equiripple"

    def check(self) -> None:
        if self.cutoff is not None:
            self.refuse(*EDGE_KEYS, "bands", because="beside `cutoff`; a mask takes the place of a cutoff")
        super().check()
        self._check_overlap()
        if self.has_taps:
            self._check_given_taps()
        elif self.has_mask or self.cutoff is not None:
            self._check_design()
        else:
            self.check_bare()
        self.check_response()

    def check_bare(self) -> None:
        """Called when nothing states a filter. A kind with a default filter overrides it."""
        raise InputError(
            "it describes no filter",
            remedy="Give passband, stopband, ripple_db and attenuation_db; or bands; or length and cutoff; or taps.",
        )

    def _check_overlap(self) -> None:
        if not self.overlaps:
            self.refuse("fft_size", because='without a `fir` whose method is "overlap_save" or "overlap_add"')
            return
        self.refuse("tap_sets", "reloadable", "architecture", "effort", because=f'with method = "{self.method}"')
        if self.multipliers not in ("auto", "none"):
            raise InputError("an FFT cannot be held to that", key="multipliers", remedy='Write "auto" or "none".')

    def _check_given_taps(self) -> None:
        designing = (key for key in _DESIGN_KEYS if key != "method" or not self.overlaps)
        self.refuse(*designing, because="where the taps are given, as nothing is designed")
        if self.phase == "minimum":
            raise InputError("given taps keep their phase", key="phase", remedy="Remove it, or design from a mask.")
        if self.tap_sets is not None:
            self.refuse(*EDGE_KEYS, "bands", because="beside `tap_sets`")
        count = len(self.tap_sets[0] if self.tap_sets else self.taps or ())
        if self.length not in (None, count):
            raise InputError(f"there are {count} taps, not {self.length}", key="length", remedy="Check the taps.")

    def _check_design(self) -> None:
        method = self.design_method
        if self.window not in (None, method):
            raise InputError(f'it conflicts with method = "{method}"', key="window", remedy="Remove one of the two.")
        if method != "kaiser":
            self.refuse("beta", because="without the Kaiser window")
        if self.phase == "minimum":
            self.refuse("symmetry", "nyquist", because="in a minimum-phase filter")
            if self.reloadable == "symmetric":
                raise InputError("minimum-phase taps are not symmetric", key="reloadable", remedy="Write true.")
        if self.length is not None and self.length > MAX_DESIGNED_TAPS:
            remedy = "Design a longer filter elsewhere and give it as `taps`."
            raise InputError(f"at most {MAX_DESIGNED_TAPS:,} taps are designed", key="length", remedy=remedy)
        if self.cutoff is not None:
            self._check_cutoff()
        if self.phase == "linear":
            self._check_forced_zeros()

    def _check_cutoff(self) -> None:
        if self.length is None:
            raise InputError("it is missing", key="length", remedy="Give the number of taps, or state a mask instead.")
        if self.design_method not in WINDOWS:
            remedy = "Choose a window, or replace `cutoff` with passband, stopband, ripple_db and attenuation_db."
            raise InputError(f'"{self.method}" needs a mask', key="method", remedy=remedy)
        if self.design_method == "kaiser" and self.beta is None:
            raise InputError("it is missing", key="beta", remedy="Give the Kaiser window's β, or state a mask instead.")
        self.check_cutoff_edges()

    def _check_forced_zeros(self) -> None:
        """Each linear-phase type but the first has a zero at 0 Hz, at Nyquist or at both."""
        odd, length = self.symmetry == "odd", self.length
        passes_dc = any(band.gain and not band.low for band in self.bands or ())
        if odd and (passes_dc or self.shape in ("lowpass", "bandstop")):
            raise InputError("odd symmetry puts a zero at 0 Hz, in the pass band", key="symmetry", remedy="Remove it.")
        if length is None:
            return
        others = f"Use {length - 1} or {length + 1}" if length > 1 else "Use 2"
        if self.shape in ("highpass", "bandstop") and length % 2 == odd:
            taps = f"{length} {'antisymmetric' if odd else 'symmetric'} taps"
            problem = f"{taps} have a zero at Nyquist, which a {self.shape} must pass"
            raise InputError(problem, key="length", remedy=f"{others}.")
        if self.nyquist is not None and length % 2 == 0:
            raise InputError("an M-th band filter needs a centre tap", key="length", remedy=f"{others}.")
        if odd and length == 1:
            raise InputError("one antisymmetric tap is zero", key="length", remedy="Use 2 or more.")
