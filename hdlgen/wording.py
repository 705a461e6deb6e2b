"""Words for messages: counts, lists, users' values, and guesses at what they meant."""

import difflib
import json
from collections.abc import Iterable, Mapping
from typing import Any

_LONGEST_QUOTE = 60


def quoted(value: Any, longest: int = _LONGEST_QUOTE) -> str:
    """A value as it would be written in a spec, cut short and on one line."""
    if isinstance(value, Mapping):
        return "a table"
    if isinstance(value, list | tuple):
        return f"a list of {len(value)}"
    if isinstance(value, int) and value.bit_length() > 128:
        return f"a {value.bit_length()}-bit number"
    text = json.dumps(value, ensure_ascii=False) if isinstance(value, str | bool) else str(value)
    # A path's undecodable bytes arrive as lone surrogates, which nothing can print.
    text = text[: longest + 1].encode(errors="backslashreplace").decode()
    return text if len(text) <= longest else f"{text[:longest]}…"


def counted(count: int, noun: str) -> str:
    return f"{count} {noun}{'s' * (count != 1)}"


def listed(words: Iterable[str], last: str = "or") -> str:
    *most, final = words
    return f"{', '.join(most)} {last} {final}" if most else final


def closest(word: Any, known: Iterable[str]) -> str | None:
    known = list(known)
    plain = str(word)[:_LONGEST_QUOTE].strip().lower().replace("-", "_").replace(" ", "_")
    close = difflib.get_close_matches(plain, known, n=1, cutoff=0.7)
    begun = [name for name in known if len(plain) > 2 and (name.startswith(plain) or name.endswith(plain))]
    return next(iter(close + begun), None)


def offer(word: Any, choices: Iterable[str]) -> str:
    """The remedy for a value that is none of `choices`."""
    choices = list(choices)
    close = closest(word, choices) if isinstance(word, str) else None
    return f"Did you mean {quoted(close)}?" if close else f"Write {listed(map(quoted, choices))}."
