"""SigMF's metadata: the few fields that say how to read the samples, and what they are of."""

import json
import re
from dataclasses import dataclass
from itertools import pairwise
from typing import Any

from hdlgen.errors import InputError
from hdlgen.files.recordings.base import Capture, Recording
from hdlgen.files.recordings.raw import Datatype

_VERSION = "1.2.0"
_MOST_HERTZ = 1e12
_MOST_INTEGER = 2**63 - 1
_TIME = r"[0-9]{4}-[0-9]{2}-[0-9]{2}T[0-9]{2}:[0-9]{2}:[0-9]{2}(\.[0-9]+)?Z"
_CORRECT = "Correct the metadata; sigmf_validate checks it."


@dataclass(frozen=True)
class Metadata:
    """`headers` are the bytes to pass over before an instant. `dataset` names the data's file, if not as usual."""

    datatype: Datatype
    channels: int
    rate: float | None
    captures: tuple[Capture, ...]
    headers: tuple[tuple[int, int], ...]
    trailing_bytes: int
    dataset: str | None
    sha512: str | None


def parse(text: bytes) -> Metadata:
    try:
        document = json.loads(text)
    except (ValueError, RecursionError) as error:
        raise InputError(f"its metadata is not JSON: {error}", remedy=_CORRECT) from None
    whole = document.get("global") if isinstance(document, dict) else None
    if not isinstance(whole, dict):
        raise InputError("it is missing", key="global", remedy=_CORRECT)
    if whole.get("core:metadata_only"):
        raise InputError("it comes with no samples", key="core:metadata_only", remedy="Give a whole recording.")
    captures, headers = _captures(document.get("captures") or [], _number(whole, "core:offset") or 0)
    return Metadata(
        _datatype(whole.get("core:datatype")),
        _number(whole, "core:num_channels", 1) or 1,
        _number(whole, "core:sample_rate", 1 / _MOST_HERTZ, _MOST_HERTZ, whole=False),
        captures,
        headers,
        _number(whole, "core:trailing_bytes") or 0,
        _text(whole, "core:dataset", r"[^/\\:\x00\ud800-\udfff]{1,255}", "the name of a file in the same folder"),
        _text(whole, "core:sha512", r"[0-9a-fA-F]{128}", "128 hexadecimal digits"),
    )


def describe(recording: Recording, datatype: Datatype, sha512: str) -> bytes:
    whole: dict[str, Any] = {"core:datatype": datatype.name, "core:version": _VERSION, "core:recorder": "hdlgen"}
    whole |= {"core:num_channels": recording.columns, "core:sha512": sha512}
    if recording.rate and recording.rate <= _MOST_HERTZ:
        whole["core:sample_rate"] = recording.rate
    captures = []
    for capture in recording.captures or [Capture(0)]:
        frequency = capture.frequency if abs(capture.frequency or 0) <= _MOST_HERTZ else None
        fields = {"core:sample_start": capture.start, "core:frequency": frequency, "core:datetime": capture.time}
        captures.append({key: value for key, value in fields.items() if value is not None})
    return json.dumps({"global": whole, "captures": captures, "annotations": []}, indent=2).encode() + b"\n"


def _datatype(name: object) -> Datatype:
    datatype = Datatype.named(name) if isinstance(name, str) and name.startswith(("c", "r")) else None
    if datatype is None:
        problem = "it is missing" if name is None else f"{str(name)[:40]!r} is not a SigMF datatype"
        raise InputError(problem, key="core:datatype", remedy="Give one such as cf32_le, ci16_le, cu8 or rf32_le.")
    return datatype


def _captures(listed: object, offset: int) -> tuple[tuple[Capture, ...], tuple[tuple[int, int], ...]]:
    if not isinstance(listed, list) or not all(isinstance(each, dict) for each in listed):
        raise InputError("it is not a list of objects", key="captures", remedy=_CORRECT)
    starts = [_number(each, "core:sample_start") or 0 for each in listed]
    if any(later < earlier for earlier, later in pairwise(starts)):
        raise InputError("they are not in order of core:sample_start", key="captures", remedy=_CORRECT)
    # The standard counts from `offset`, but some recorders count from the file's start.
    starts = [start - offset * (starts[0] >= offset) for start in starts]
    captures, headers = [], []
    for start, fields in zip(starts, listed, strict=True):
        time = fields.get("core:datetime")
        frequency = _number(fields, "core:frequency", -_MOST_HERTZ, _MOST_HERTZ, whole=False)
        captures.append(Capture(start, frequency, time if re.fullmatch(_TIME, str(time)) else None))
        if size := _number(fields, "core:header_bytes"):
            headers.append((start, size))
    return tuple(captures), tuple(headers)


def _number(fields: dict[str, Any], key: str, low: float = 0, high: float = _MOST_INTEGER, whole: bool = True) -> Any:
    value = fields.get(key)
    if value is None:
        return None
    if type(value) not in (int, float) or not low <= value <= high or (whole and value % 1):
        problem = f"{repr(value)[:40]} is not a {'whole ' * whole}number from {low:g} to {high:g}"
        raise InputError(problem, key=key, remedy=_CORRECT)
    return int(value) if whole else float(value)


def _text(fields: dict[str, Any], key: str, pattern: str, meaning: str) -> str | None:
    value = fields.get(key)
    if value is not None and not (isinstance(value, str) and re.fullmatch(pattern, value)):
        raise InputError(f"{repr(value)[:40]} is not {meaning}", key=key, remedy=_CORRECT)
    return value
