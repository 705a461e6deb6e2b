"""`--vary KEY=a,b,c`: from the arguments to every combination of their values."""

import re
import tomllib
from collections.abc import Iterator, Sequence
from itertools import product
from math import prod
from typing import Any

from hdlgen.errors import InputError
from hdlgen.explore.changes import KEY, Changes, changed, stage_key
from hdlgen.spec import Spec
from hdlgen.spec.table import Table
from hdlgen.wording import closest, quoted

MOST_COMBINATIONS = 256
_FORM = "Write KEY=a,b,c, such as --vary multipliers=1,2,none or --vary output.bits=12,16."


def combinations(spec: Spec, arguments: Sequence[str]) -> list[Changes]:
    """A value that no combination accepts is refused now. One that only some refuse makes points that fail."""
    axes = [_axis(spec, argument) for argument in arguments]
    keys = [key for axis in axes for key in axis[0]]
    for key in keys:
        if keys.count(key) > 1:
            raise InputError(f"{key} is varied twice", key="--vary", remedy="Give all its values in one list.")
    if (count := prod(map(len, axes))) > MOST_COMBINATIONS:
        remedy = f"Give fewer values: the limit is {MOST_COMBINATIONS}."
        raise InputError(f"there are {count:,} combinations", key="--vary", remedy=remedy)
    found: list[Changes] = [{key: value for part in parts for key, value in part.items()} for parts in product(*axes)]
    faults = [_fault(spec, changes) for changes in found]
    for part in (part for axis in axes for part in axis):
        met = [fault for changes, fault in zip(found, faults, strict=True) if _holds(changes, part)]
        if all(met) and (fault := met[0]):
            raise InputError(fault.problem, key=f"--vary {fault.key}".strip(), remedy=fault.remedy)
    return found if axes else []


def _holds(changes: Changes, part: Changes) -> bool:
    return all(changes[key] is value for key, value in part.items())


def _fault(spec: Spec, changes: Changes) -> InputError | None:
    try:
        changed(spec, changes)
    except InputError as fault:
        return fault
    return None


def _axis(spec: Spec, argument: str) -> list[Changes]:
    key, equals, listed = argument.partition("=")
    words = list(dict.fromkeys(_split(listed)))
    if not equals or not all(words):
        raise InputError(f"{quoted(argument)} lacks a value", key="--vary", remedy=_FORM)
    keys = _full_keys(spec, key.strip())
    return [dict.fromkeys(keys, _value(word)) for word in words]


def _split(listed: str) -> Iterator[str]:
    """At the commas that are outside brackets and quotes."""
    depth = start = 0
    for mark in re.finditer(r""""[^"]*"|'[^']*'|[][{},]""", listed):
        depth += (mark[0] in "[{") - (mark[0] in "]}")
        if mark[0] == "," and not depth:
            yield listed[start : mark.start()].strip()
            start = mark.end()
    yield listed[start:].strip()


def _value(word: str) -> Any:
    """As in a spec, but text needs no quotes."""
    try:
        parsed = tomllib.loads(f"value = {word}")
    except (ValueError, RecursionError):
        return word
    return parsed["value"] if len(parsed) == 1 and "#" not in word else word


def _full_keys(spec: Spec, key: str) -> list[str]:
    """A stage's key with no stage before it stands for that key in every stage that has it."""
    tables = {name: table for name in Spec.key_names() if isinstance(table := getattr(spec, name), Table)}
    known = {name: [name] for name in Spec.key_names() if name not in (*tables, "stages")}
    for title, table in tables.items():
        known |= {f"{title}.{name}": [f"{title}.{name}"] for name in table.key_names().values()}
    for index, stage in enumerate(spec.stages):
        for name in stage.key_names().values():
            known.setdefault(name, []).append(stage_key(index, name))
            known[stage_key(index, name)] = [stage_key(index, name)]
    if key in known:
        return known[key]
    parts = KEY.fullmatch(key)
    if parts and parts["stage"] and not 1 <= int(parts["stage"]) <= len(spec.stages):
        remedy = f"Count the stages from 1; there are {len(spec.stages)}."
    else:
        guess = closest(key, known)
        remedy = f"Did you mean {guess}?" if guess else _FORM
    raise InputError(f"this spec can have no key {quoted(key)}", key="--vary", remedy=remedy)
