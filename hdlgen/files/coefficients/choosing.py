"""Which of a file's arrays are the filter, and how they make taps, sets of taps or sections."""

import math
import re
from collections.abc import Sequence
from dataclasses import dataclass, replace

from hdlgen.errors import InputError
from hdlgen.files.coefficients.contents import Array, Contents, Options, add_key, picked
from hdlgen.files.numbers import Number

Arrays = dict[str, Array | InputError]

_NUMERATOR = re.compile(r"(?i)(.*[._])?(?:b|num|numerator)([._ ].*|\d*)")
_DENOMINATOR = re.compile(r"(?i)(.*[._])?(?:a|den|denom|denominator)([._ ].*|\d*)")
_SCALE = re.compile(r"(?i)(.*[._])?(?:g|k|gains?|scales?|scale[ _]?values)([._ ].*|\d*)")
_LENGTHS = re.compile(r"[ND]L(_.*| \d+)?")
_REAL_PART = re.compile(r"(?i)(.*[._])?(?:re|real|i)")
_IMAGINARY_PART = re.compile(r"(?i)(.*[._])?(?:im|imag|q)")
_OTHER_STRUCTURE = re.compile(r"(?i)lattice|ladder|allpass")
_MOST_NAMED = 8


@dataclass(frozen=True)
class TapList:
    """Complex integers come as two parts; other complex taps stay in `real`."""

    real: list[Number]
    imag: list[Number] | None = None


@dataclass(frozen=True)
class Recursive:
    """Either rows of six, or one polynomial over another."""

    sos: list[list[float]] | None = None
    b: list[float] | None = None
    a: list[float] | None = None


def tap_lists(contents: Contents, options: Options, *, several: bool) -> tuple[list[TapList], Array, str]:
    """The taps or the sets of them, with the array that they came from and its name."""
    arrays = contents.arrays
    names = [_named(arrays, options.name)] if options.name else _tap_names(arrays)
    parts = [_usable(arrays[name]) for name in names]
    lists = [_lists(part, options, contents, several=several) for part in parts]
    if len(parts) > 1:
        if [len(taps) for taps in lists[0]] != [len(taps) for taps in lists[1]]:
            raise InputError(f"{' and '.join(names)} differ in length", remedy=add_key(f'name = "{names[0]}"'))
        return [TapList(*pair) for pair in zip(*lists, strict=True)], parts[0], " and ".join(names)
    return [_whole(taps) if parts[0].whole else TapList(taps) for taps in lists[0]], parts[0], names[0]


def polynomial(contents: Contents, options: Options, key: str) -> tuple[list[float], Array, str]:
    """The `b` or the `a` of a recursive filter."""
    arrays = contents.arrays
    own = _matching(arrays, _NUMERATOR if key == "b" else _DENOMINATOR)
    name = _named(arrays, options.name) if options.name else _only(own or _candidates(arrays))
    array = _usable(arrays[name])
    (terms,) = _lists(array, options, contents, several=False)
    return _reals(replace(array, rows=[terms]))[0], array, name


def recursive(contents: Contents, options: Options) -> tuple[Recursive, Array, str]:
    arrays = contents.arrays
    above, below = _matching(arrays, _NUMERATOR), _matching(arrays, _DENOMINATOR)
    tables = [name for name in _candidates(arrays) if name not in above + below + _matching(arrays, _SCALE)]
    if options.name:
        name = _named(arrays, options.name)
    else:
        six = [name for name in tables if isinstance(array := arrays[name], Array) and len(array.rows[0]) == 6]
        name = _only(six or (above if below else []) or tables or list(arrays))
    array, names = _usable(arrays[name]), [name]
    if name in above and below:
        names.append(_companion(name, below, _NUMERATOR, _DENOMINATOR))
        found = _ratio(array, _usable(arrays[names[1]]))
    else:
        found = Recursive(sos=_rows_of_six(array))
    if scales := _matching(arrays, _SCALE):
        names.append(_companion(name, scales, _NUMERATOR if name in above else re.compile(r"(?i)(.*)sos(.*)"), _SCALE))
        found = _scaled(found, math.prod(value for row in _reals(_usable(arrays[names[-1]])) for value in row))
    return found, array, ", ".join(names)


def _usable(array: Array | InputError) -> Array:
    if isinstance(array, InputError):
        raise array
    return array


def _matching(arrays: Arrays, pattern: re.Pattern[str]) -> list[str]:
    return [name for name in arrays if pattern.fullmatch(name)]


def _candidates(arrays: Arrays) -> list[str]:
    """Scalars, buffers of zeros and the lengths in MATLAB's header are not filters."""
    lists = [
        name
        for name, array in arrays.items()
        if not _LENGTHS.fullmatch(name) and (isinstance(array, InputError) or (len(array.flat) > 1 and any(array.flat)))
    ]
    return lists or list(arrays)


def _listed(names: Sequence[str]) -> str:
    return ", ".join(name[:60] for name in names[:_MOST_NAMED]) + ", …" * (len(names) > _MOST_NAMED)


def _named(arrays: Arrays, name: str) -> str:
    if name not in arrays:
        named = [each for each in arrays if each]
        remedy = f"Give one of these as `name`: {_listed(named)}." if named else "Remove `name`."
        raise InputError(f"nothing in it is named {name[:60]!r}", remedy=remedy)
    return name


def _only(names: list[str]) -> str:
    if not names:
        raise InputError("it holds no array of numbers", remedy="Check that it is the right file.")
    if len(names) > 1:
        raise InputError(f"it holds several arrays: {_listed(names)}", remedy=add_key(f'name = "{names[0][:60]}"'))
    return names[0]


def _affixes(name: str, pattern: re.Pattern[str]) -> tuple[str, ...] | None:
    found = pattern.fullmatch(name)
    return tuple((part or "").lower() for part in found.groups()) if found else None


def _companion(name: str, others: list[str], own: re.Pattern[str], theirs: re.Pattern[str]) -> str:
    """The one of `others` that goes with `name`, as G2 goes with SOS2."""
    alike = [other for other in others if _affixes(other, theirs) == _affixes(name, own)]
    if len(alike or others) > 1:
        problem = f"any of {_listed(others)} could go with {name[:60]}"
        raise InputError(problem, remedy="Save one filter to a file of its own.")
    return (alike or others)[0]


def _tap_names(arrays: Arrays) -> list[str]:
    names = _candidates(arrays)
    below = [arrays[name] for name in _matching(arrays, _DENOMINATOR)] if len(arrays) > 1 else []
    feeds_back = any(isinstance(array, InputError) or array.flat != [1] for array in below)
    if (feeds_back and _matching(arrays, _NUMERATOR)) or any(name.lower().startswith("sos") for name in names):
        remedy = 'Give it as `sos` in a stage of kind "iir", or give the `name` of the taps.'
        raise InputError("it holds a filter with a denominator", remedy=remedy)
    for real, imaginary in (names, names[::-1]) if len(names) == 2 else ():
        if (stem := _affixes(real, _REAL_PART)) and stem == _affixes(imaginary, _IMAGINARY_PART):
            return [real, imaginary]
    name = _only(names)
    if _OTHER_STRUCTURE.search(name):
        raise InputError(f"its {name[:60]} coefficients are not taps", remedy="Convert the filter to direct form.")
    return [name]


def _lists(array: Array, options: Options, contents: Contents, *, several: bool) -> list[list[Number]]:
    rows, count = array.rows, options.sets
    if options.given("column", "row") and "column" not in contents.used:
        rows = [picked([[number] for number in rows[0]] if len(rows) == 1 and options.column else rows, options)]
    elif array.is_list:
        rows = [array.flat]
    height, width = len(rows), len(rows[0])
    table = f"it is a table of {height} rows and {width} columns"
    if not several:
        if height > 1:
            raise InputError(table, remedy=add_key("column = 1", "row = 1"))
        return rows
    if height == 1:
        if not count or width % count:
            problem = f"its {width} numbers do not make {count} equal sets" if count else "it holds one list"
            raise InputError(problem, remedy=add_key("sets = 2") + " The sets follow one another.")
        return [rows[0][start : start + width // count] for start in range(0, width, width // count)]
    if array.by_rows and count in (None, height):
        return rows
    if height == width:
        raise InputError(f"{table}, and either could be the sets", remedy="List the sets, each with its `column`.")
    if count not in (height, width):
        raise InputError(f"{table}, and either could be the sets", remedy=add_key(f"sets = {min(height, width)}"))
    return rows if count == height else [list(column) for column in zip(*rows, strict=True)]


def _whole(taps: list[Number]) -> TapList:
    imaginary: list[Number] = [int(tap.imag) for tap in taps]
    return TapList([int(tap.real) for tap in taps], imaginary if any(imaginary) else None)


def _reals(array: Array) -> list[list[float]]:
    if any(number.imag or not abs(number.real) < 1e300 for number in array.flat):
        raise InputError("a coefficient is complex or too large", remedy="Give a recursive filter real coefficients.")
    return [[number.real * 2.0 ** -(array.frac or 0) for number in row] for row in array.rows]


def _rows_of_six(array: Array) -> list[list[float]]:
    rows = _reals(array)
    if len(rows[0]) == 6:
        return rows
    flat = [number for row in rows for number in row]
    # A memory has no rows, but the same a0 in every sixth word shows where they are.
    if array.is_list and not len(flat) % 6 and len(set(flat[3::6])) == 1 and math.frexp(flat[3])[0] == 0.5:
        return [flat[start : start + 6] for start in range(0, len(flat), 6)]
    remedy = "Write b0 b1 b2 a0 a1 a2 for each section, with the signs that SciPy and MATLAB use."
    raise InputError("its numbers are not rows of 6", remedy=remedy)


def _ratio(above: Array, below: Array) -> Recursive:
    upper, lower = _reals(above), _reals(below)
    if above.is_list and below.is_list:
        b, a = ([number for row in rows for number in row] for rows in (upper, lower))
        return Recursive(sos=[b + a]) if len(b) == len(a) == 3 else Recursive(b=b, a=a)
    if len(upper) != len(lower) or max(len(upper[0]), len(lower[0])) > 3:
        raise InputError("its numerators and denominators do not pair into sections", remedy="Export it again.")
    rows = [[*b, 0.0, 0.0][:3] + [*a, 0.0, 0.0][:3] for b, a in zip(upper, lower, strict=True)]
    # MATLAB's C header writes each scale value as a section of its own.
    gains = [row for row in rows if row[3] and not any(row[1:3] + row[4:])]
    sections = [row for row in rows if row not in gains]
    return (
        _scaled(Recursive(sos=sections), math.prod(row[0] / row[3] for row in gains)) if sections else Recursive(rows)
    )


def _scaled(found: Recursive, gain: float) -> Recursive:
    if found.sos:
        first, *rest = found.sos
        return Recursive(sos=[[gain * value for value in first[:3]] + first[3:], *rest])
    return replace(found, b=[gain * value for value in found.b or ()])
