"""From the arguments of `hdlgen analog` to a filter and what is said of it."""

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from pathlib import Path
from typing import TypeVar

import numpy as np

import hdlgen
from hdlgen.analog.converter import Converter, alias, converter_of
from hdlgen.analog.design import AnalogFilter, design_filter
from hdlgen.analog.mask import AnalogMask
from hdlgen.analog.netlist import placed_parts
from hdlgen.analog.series import Stock
from hdlgen.design.mask import decibels
from hdlgen.errors import InputError, located
from hdlgen.findings import Finding
from hdlgen.spec.fields import read_decibels, read_edges, read_frequency
from hdlgen.spec.units import format_frequency
from hdlgen.wording import counted

Given = TypeVar("Given")
Read = TypeVar("Read")

NOTE = "The check takes nominal values and ideal op-amps. Simulate the netlist with your own parts' models too."
_RIPPLE_DB = 0.5
_RIPPLES_DB = (1e-4, 20)


@dataclass(frozen=True)
class Request:
    """The arguments, as they were typed."""

    spec: Path | None = None
    reconstruction: bool = False
    passband: Sequence[str] = ()
    stopband: Sequence[str] = ()
    ripple_db: str | None = None
    attenuation_db: str | None = None
    sample_rate: str | None = None
    bits: int | None = None
    tones: Sequence[str] = ()
    family: str | None = None
    stock: Stock = Stock()  # noqa: RUF009 - it is frozen


@dataclass(frozen=True)
class Tone:
    """A tone's `alias` at an ADC, or its first image at a DAC, and how loud that is against the pass band."""

    hz: float
    alias: float
    level_db: float


@dataclass(frozen=True)
class Result:
    name: str
    built: AnalogFilter
    converter: Converter | None
    tones: tuple[Tone, ...]

    def findings(self) -> list[Finding]:
        return [*_mask_findings(self.built), *_circuit_findings(self.built), *self._converter_findings()]

    def _converter_findings(self) -> Iterator[Finding]:
        if not (converter := self.converter):
            return
        bits = f", {converter.bits} bits" if converter.bits else ""
        role = "reconstruction, with images about" if converter.reconstructs else "anti-aliasing, for sampling at"
        yield Finding("purpose", f"{role} {hertz(converter.rate)}{bits}")
        for tone in self.tones:
            moved = "has its first image at" if converter.reconstructs else "aliases to"
            place = "is not aliased" if tone.alias == tone.hz else f"{moved} {hertz(tone.alias)}"
            yield Finding(f"tone at {hertz(tone.hz)}", f"{place}, and comes through at {tone.level_db:.1f} dB")


def hertz(hz: float) -> str:
    return format_frequency(float(f"{hz:.6g}"))


def run(request: Request) -> Result:
    tones = [_read("--tone", read_frequency, tone) for tone in request.tones]
    spec = hdlgen.load(request.spec) if request.spec else None
    with located(source=spec.source if spec else ""):
        converter = _converter(request, spec)
        if not converter and (tones or request.reconstruction or request.bits):
            key = "--tone" if tones else "--bits" if request.bits else "--reconstruction"
            raise InputError("it needs a sample rate", key=key, remedy="Give a spec, or --sample-rate.")
        # Shaped noise rises with frequency, and the filter must fall faster.
        least_order = 1 + (converter.shaping if converter else 0)
        built = design_filter(_mask(request, converter), request.family, request.stock, least_order)
    role = "reconstruction" if request.reconstruction else "anti_aliasing"
    followed = tuple(_follow(hz, built, converter) for hz in tones if converter)
    return Result(f"{spec.name}_{role}" if spec else "analog", built, converter, followed)


def _read(flag: str, reader: Callable[[Given], Read], given: Given) -> Read:
    try:
        return reader(given)
    except InputError as error:
        raise InputError(error.problem, key=flag, remedy=error.remedy) from None


def _converter(request: Request, spec: hdlgen.Spec | None) -> Converter | None:
    if spec and request.sample_rate is not None:
        raise InputError("the spec gives the rate", key="--sample-rate", remedy="Remove it, or leave the spec out.")
    if spec:
        converter = converter_of(hdlgen.generate(spec), reconstructs=request.reconstruction)
        return replace(converter, bits=request.bits or converter.bits)
    if request.sample_rate is None:
        return None
    return Converter(request.reconstruction, _read("--sample-rate", read_frequency, request.sample_rate), request.bits)


def _edges(flag: str, given: Sequence[str]) -> tuple[float, ...]:
    if len(given) > 2:
        raise InputError(f"it is given {len(given)} times", key=flag, remedy="Give it once, or twice for a pair.")
    return tuple(np.ravel(_read(flag, read_edges, given)).tolist()) if given else ()


def _mask(request: Request, converter: Converter | None) -> AnalogMask:
    passband, stopband = _edges("--passband", request.passband), _edges("--stopband", request.stopband)
    ripple_db, attenuation_db = _RIPPLE_DB, None
    if request.ripple_db is not None:
        ripple_db = _read("--ripple-db", read_decibels, request.ripple_db)
        if not _RIPPLES_DB[0] <= ripple_db <= _RIPPLES_DB[1]:
            remedy = "Give from {:g} to {:g} dB.".format(*_RIPPLES_DB)
            raise InputError(f"{ripple_db:g} is out of range", key="--ripple-db", remedy=remedy)
    if converter:
        passband = passband or (converter.passband,)
        if len(passband) == 1 and passband[0] < converter.rate / 2:
            stopband = stopband or (converter.rate - passband[0],)
            attenuation_db = converter.attenuation_db(passband[0])
        elif len(passband) == 1 and not stopband:
            problem = f"{hertz(passband[0])} is not below the Nyquist frequency, {hertz(converter.rate / 2)}"
            raise InputError(problem, key="--passband", remedy="Lower it.")
    if request.attenuation_db is not None:
        attenuation_db = _read("--attenuation-db", read_decibels, request.attenuation_db)
    if not (passband and stopband and attenuation_db):
        key = "--passband" if not passband else "--stopband" if not stopband else "--attenuation-db"
        remedy = (
            "Give --passband, --stopband and --attenuation-db; or, for a low-pass, a spec or --sample-rate and --bits."
        )
        raise InputError("it is missing", key=key, remedy=remedy)
    return AnalogMask(passband, stopband, ripple_db, attenuation_db)


def _follow(hz: float, built: AnalogFilter, converter: Converter) -> Tone:
    lands = alias(hz, converter.rate)
    if converter.reconstructs:
        lands = converter.rate - lands
    filtered = lands if converter.reconstructs else hz
    level = abs(built.response(np.array([filtered]))[0]) / built.gain * converter.hold(filtered)
    return Tone(hz, lands, decibels(max(level, 1e-30)))


def _mask_findings(built: AnalogFilter) -> Iterator[Finding]:
    for checked in built.check.bands:
        band = checked.band
        low, high = (hertz(float(edge)) for edge in built.mask.hertz([band.low, band.high]))
        span = f"from {low}" if band.high == 1 else f"{low} to {high}"
        digits, bound = (".3g", "≤") if band.passes else (".1f", "≥")
        achieved, asked = f"{checked.achieved_db:{digits}} dB", f"{bound} {checked.asked_db:.4g} dB"
        yield Finding(f"{checked.figure}, {span}", achieved, asked, checked.ok)


def _circuit_findings(built: AnalogFilter) -> Iterator[Finding]:
    shape = built.mask.shape.replace("pass", "-pass").replace("stop", "-stop")
    poles = built.order * len(built.mask.passband)
    yield Finding("filter", f"{built.family.title()} {shape}, {counted(poles, 'pole')}")
    yield Finding("gain", f"{round(decibels(built.gain), 2) + 0:.2f} dB in the middle of the ripple")
    for number, stage in enumerate(built.stages, 1):
        *rest, constant = np.array(stage.denominator) / stage.denominator[0]
        if not rest:
            detail = f"gain {stage.numerator[0]:.4g}"
        else:
            omega = constant ** (1 / len(rest))
            detail = hertz(float(f"{omega / (2 * np.pi):.4g}")) + (f", Q {omega / rest[1]:.3g}" if rest[1:] else "")
        yield Finding(f"stage {number}", f"{stage.title}, {detail}")
    kinds = [part.name[0] for part in placed_parts(built)]
    counts = f"resistors: {kinds.count('R')} ({built.stock.resistors}); "
    counts += f"capacitors: {kinds.count('C')} ({built.stock.capacitors}); op-amps: {kinds.count('U')}"
    yield Finding("parts", counts)
