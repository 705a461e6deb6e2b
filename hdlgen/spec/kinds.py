"""The table of the kinds of stage, and the keys that each takes."""

from collections.abc import Mapping
from pathlib import Path
from typing import Any

from pydantic import ValidationInfo

from hdlgen.errors import InputError
from hdlgen.spec.analytic import AnalyticKeys, HilbertKeys
from hdlgen.spec.cic import CicKeys
from hdlgen.spec.dac import DacKeys
from hdlgen.spec.fft import CircularKeys, FftKeys, FrameAnalyticKeys
from hdlgen.spec.file_keys import file_keys
from hdlgen.spec.fir import FirKeys
from hdlgen.spec.iir.keys import IirKeys
from hdlgen.spec.quantizer import QuantizerKeys
from hdlgen.spec.radio import DownconvertKeys, EnvelopeKeys, MixKeys, SsbKeys, UpconvertKeys
from hdlgen.spec.rates import DecimateKeys, InterpolateKeys, ResampleKeys
from hdlgen.spec.sample_hold import SampleHoldKeys
from hdlgen.spec.table import StageKeys
from hdlgen.wording import offer, quoted

# Each name is also that of its module in hdlgen/stages.
KINDS: dict[str, type[StageKeys]] = {
    "fir": FirKeys,
    "decimate": DecimateKeys,
    "interpolate": InterpolateKeys,
    "resample": ResampleKeys,
    "cic": CicKeys,
    "iir": IirKeys,
    "analytic": AnalyticKeys,
    "hilbert": HilbertKeys,
    "mix": MixKeys,
    "envelope": EnvelopeKeys,
    "ssb": SsbKeys,
    "downconvert": DownconvertKeys,
    "upconvert": UpconvertKeys,
    "fft": FftKeys,
    "circular": CircularKeys,
    "frame_analytic": FrameAnalyticKeys,
    "sample_hold": SampleHoldKeys,
    "quantizer": QuantizerKeys,
    "dac": DacKeys,
}


def read_stage(keys: Any, info: ValidationInfo) -> StageKeys:
    if isinstance(keys, StageKeys):
        return keys
    if not isinstance(keys, Mapping):
        raise InputError(f"{quoted(keys)} is not a table", remedy="Start each stage with a line [[stage]].")
    kind = keys.get("kind")
    if not isinstance(kind, str) or kind not in KINDS:
        problem = "it is missing" if kind is None else f"{quoted(kind)} is not a kind of stage"
        raise InputError(problem, key="kind", remedy=offer(kind, KINDS))
    table = KINDS[kind]
    if not file_keys(keys, table):
        return table.model_validate(keys)
    from hdlgen.spec.coefficient_files import FileReader

    files = FileReader(keys, table, Path((info.context or {}).get("folder", "")))
    files.read()
    stage = table.model_validate(files.keys)
    stage._file_notes = tuple(dict.fromkeys(files.notes))
    return stage
