"""The comment in which an exported file says what the format itself has no place for."""

import re
from dataclasses import dataclass

from hdlgen.errors import InputError

_MARK = "hdlgen coefficients:"
_DEFAULTS = {"taps": 0, "sections": 0, "sets": 1, "parts": 1}
_RANGES = {"bits": (1, 400), "frac": (-256, 256), "radix": (2, 16), "sets": (1, 1 << 16), "parts": (1, 2)}


@dataclass(frozen=True)
class Statement:
    """Either `taps` or `sections` is a count. `structures` is each section's, where they are not the usual choice."""

    bits: int
    frac: int
    taps: int = 0
    sections: int = 0
    sets: int = 1
    parts: int = 1
    structures: tuple[str, ...] = ()
    radix: int = 10

    @property
    def count(self) -> int:
        return 6 * self.sections + self.taps * self.sets * self.parts

    def line(self, radix: int) -> str:
        counts = [f"{key}={getattr(self, key)}" for key, default in _DEFAULTS.items() if getattr(self, key) != default]
        structures = [f"structures={'/'.join(self.structures)}"] * bool(self.structures)
        return " ".join([_MARK, *counts, *structures, f"bits={self.bits}", f"frac={self.frac}", f"radix={radix}"])


def find_statement(text: str) -> Statement | None:
    found = re.search(rf"{_MARK}(.*)", text)
    if not found:
        return None
    items = [item.partition("=") for item in re.findall(r"[^\s,;\"]+", found[1][:1000])]
    facts = {key: value for key, _, value in items}
    structures = tuple(facts.pop("structures").split("/")) if "structures" in facts else ()
    numbers = {key: int(value) for key, value in facts.items() if re.fullmatch(r"-?[0-9]{1,6}", value)}
    known = _RANGES | dict.fromkeys(("taps", "sections"), (1, 1 << 20))
    if (
        len(numbers) + bool(structures) != len(items)
        or not all(key in known and known[key][0] <= value <= known[key][1] for key, value in numbers.items())
        or not {"bits", "frac", "radix"} <= numbers.keys()
        or ("taps" in numbers) == ("sections" in numbers)
    ):
        raise InputError(f"its `{_MARK}` line is damaged", remedy="Export the file again, or delete that line.")
    return Statement(**numbers, structures=structures)
