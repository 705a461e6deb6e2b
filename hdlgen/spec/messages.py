"""Pydantic's complaints, as one message that names the key and the remedy."""

import re
from collections.abc import Iterable

from pydantic import ValidationError

from hdlgen.errors import InputError
from hdlgen.spec.kinds import KINDS
from hdlgen.spec.root import InputKeys, OutputKeys, PortKeys, Spec
from hdlgen.spec.table import Table, UnknownKeyError
from hdlgen.wording import closest, listed, offer, quoted

# What other filter tools call our keys.
_SYNONYMS = {
    "sample_rate": "fs rate samp_rate sampling_frequency",
    "clock": "clk fclk clock_rate clock_frequency",
    "target": "device fpga family part board",
    "kind": "type",
    "passband": "wp fp fpass",
    "stopband": "ws fst fstop",
    "ripple_db": "rp gpass apass passband_ripple passband_ripple_db",
    "attenuation_db": "rs gstop astop stopband_attenuation stopband_attenuation_db",
    "length": "numtaps num_taps ntaps n_taps order",
    "taps": "coefficients coefs coeffs file",
    "cutoff": "fc wn",
    "response": "type btype",
    "bits": "width word_length",
    "stage": "filter",
}
_WHEN_MISSING = {
    "sample_rate": 'Add a line such as sample_rate = "48 kHz", above the first table.',
    "stage": 'Add a [[stage]] table, with a kind such as kind = "fir".',
}


def explain(failure: ValidationError) -> InputError:
    """The first fault alone: later ones are often its echoes."""
    error = failure.errors(include_url=False)[0]
    key, value, context = _path(error["loc"]), error["input"], error.get("ctx", {})
    cause = context.get("error")
    if isinstance(cause, InputError):
        remedy = _where_it_goes(cause.word, cause.table) if isinstance(cause, UnknownKeyError) else cause.remedy
        return InputError(cause.problem, key=_path([key, cause.key]), remedy=remedy)
    match error["type"]:
        case "missing":
            return InputError("it is missing", key=key, remedy=_WHEN_MISSING.get(key, "Add it."))
        case "literal_error":
            choices = re.findall(r"'([^']*)'", context["expected"])
            return InputError(f"{quoted(value)} is not a choice", key=key, remedy=offer(value, choices))
        case "model_type":
            remedy = f"Put its keys under a line [{key}]." if key.isidentifier() else "Write {key = value, …}."
            return InputError(f"{quoted(value)} is not a table", key=key, remedy=remedy)
        case "tuple_type":
            return InputError(f"{quoted(value)} is not a list", key=key, remedy="Write its items in [ and ].")
        case "too_long":
            return InputError("it has too many items", key=key, remedy=f"Give at most {context['max_length']}.")
    return InputError(f"{quoted(value)} is not allowed", key=key, remedy=f"{error['msg']}.")


def _path(steps: Iterable[int | str]) -> str:
    parts = (f"[{step + 1}]" if isinstance(step, int) else step for step in steps)
    return "".join(part if part.startswith("[") else f".{part}" for part in parts if part).removeprefix(".")


def _where_it_goes(word: str, table: type[Table]) -> str:
    keys = list(table.key_names().values())
    for key in keys:
        if word.lower() in _SYNONYMS.get(key, "").split():
            return f"Did you mean {key}?"
    if homes := _homes(word, table):
        return f"It belongs {listed(homes)}."
    if close := closest(word, keys):
        return f"Did you mean {close}?"
    prefix, _, rest = word.partition("_")
    if f"under [{prefix}]" in _homes(rest, table):
        return f"Write {rest} under [{prefix}]."
    return f"The keys here are {listed(keys, 'and')}."


def _homes(word: str, table: type[Table]) -> list[str]:
    places: dict[str, type[Table]] = {
        "at the top of the spec, above the first table": Spec,
        "under [input]": InputKeys,
        "under [output]": OutputKeys,
        "under [ports]": PortKeys,
    }
    homes = [place for place, other in places.items() if word in other.key_names().values()]
    kinds = [kind for kind, other in KINDS.items() if word in other.key_names().values()]
    if kinds and table in KINDS.values():
        homes.append(f"in a stage of kind {listed(map(quoted, kinds))}")
    elif kinds:
        homes.append("under [[stage]]")
    return homes
