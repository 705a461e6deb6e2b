"""A spec with some keys set otherwise. Keys are spelt as in messages: `target`, `output.bits`, `stage[1].method`."""

import json
import re
import tomllib
from collections.abc import Mapping
from functools import partial
from typing import Any

from hdlgen.spec import Spec, load

Changes = Mapping[str, Any]

KEY = re.compile(r"(?:stage\[(?P<stage>\d{1,9})\]\.|(?P<table>\w+)\.)?(?P<name>\w+)")


def stage_key(index: int, name: str) -> str:
    return f"stage[{index + 1}].{name}"


def last_name(key: str) -> str:
    return key.rpartition(".")[2]


def changed(spec: Spec, changes: Changes) -> Spec:
    """Raises InputError if the keys do not go together."""
    keys = tomllib.loads(spec.as_toml())
    for key, value in changes.items():
        parts = KEY.fullmatch(key)
        assert parts, key
        if parts["stage"]:
            table = keys["stage"][int(parts["stage"]) - 1]
        else:
            table = keys.setdefault(parts["table"], {}) if parts["table"] else keys
        table[parts["name"]] = value
    return load(keys)


def described(changes: Changes, *, one_stage: bool) -> str:
    """With no space inside a change, so that a table folds only between them."""
    spelt = partial(json.dumps, ensure_ascii=False, default=str, separators=(",", "="))
    told = (f"{key}={spelt(value)}" for key, value in changes.items())
    return " ".join(each.removeprefix("stage[1]." * one_stage) for each in told) or "the spec as it stands"
