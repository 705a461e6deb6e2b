"""A coefficient file as taps, sets of taps or a recursive filter, with a note on how it was read."""

from dataclasses import dataclass, field, replace
from pathlib import Path

from hdlgen.errors import InputError
from hdlgen.files.coefficients import choosing
from hdlgen.files.coefficients.choosing import Recursive, TapList
from hdlgen.files.coefficients.contents import Array, Contents, Options
from hdlgen.files.coefficients.formats import Shape, read_contents
from hdlgen.files.coefficients.statement import Statement
from hdlgen.files.coefficients.words import WORD_KEYS
from hdlgen.wording import counted

_FORMAT_KEYS = (*WORD_KEYS, "byte_order", "decimal_mark")


@dataclass(frozen=True)
class Reading:
    """`bits` and `frac` are set where they were stated. `exact` sections are a core's own, to be used as they are."""

    note: str
    taps: list[TapList] = field(default_factory=list)
    recursive: Recursive = field(default_factory=Recursive)
    bits: int | None = None
    frac: int | None = None
    exact: bool = False
    structures: tuple[str, ...] = ()


def read_taps(path: Path, options: Options, *, several: bool = False) -> Reading:
    contents, statement = _contents(path, options, "sets" if several else "list")
    if statement:
        array, name = _stated(contents, statement, options), ""
        lists = _stated_taps(array, statement, options, several=several)
    else:
        lists, array, name = choosing.tap_lists(contents, options, several=several)
    count = f"{len(lists)} sets of " * several + f"{len(lists[0].real):,} taps"
    return Reading(_note(contents, array, name, count), lists, bits=array.bits, frac=array.frac)


def read_recursive(path: Path, options: Options) -> Reading:
    contents, statement = _contents(path, options, "sections")
    if statement:
        if not statement.sections:
            raise InputError("it holds a FIR filter's taps", remedy='Give it as `taps` in a stage of kind "fir".')
        array = _stated(contents, statement, options)
        contents = replace(contents, arrays={"": array})
    found, array, name = choosing.recursive(contents, options)
    count = counted(len(found.sos), "section") if found.sos else "a numerator and a denominator"
    note = _note(contents, array, name, count + ", used as they are" * bool(statement))
    return Reading(note, recursive=found, exact=bool(statement), structures=statement.structures if statement else ())


def read_polynomial(path: Path, options: Options, key: str) -> Reading:
    contents, statement = _contents(path, options, "list")
    if statement:
        raise InputError("it holds taps or sections, not a polynomial", remedy="Give it as `taps` or `sos`.")
    terms, array, name = choosing.polynomial(contents, options, key)
    found = Recursive(b=terms) if key == "b" else Recursive(a=terms)
    return Reading(_note(contents, array, name, f"{len(terms)} coefficients"), recursive=found)


def _contents(path: Path, options: Options, shape: Shape) -> tuple[Contents, Statement | None]:
    contents, statement = read_contents(path, options, shape)
    for key in options.given(*_FORMAT_KEYS):
        if key not in contents.used:
            what = "a file that hdlgen wrote" if statement else contents.format or "decimal numbers"
            raise InputError(f"`{key}` has no meaning for {what}", remedy="Remove it.")
    return contents, statement


def _stated(contents: Contents, statement: Statement, options: Options) -> Array:
    """The numbers of one of our own files, in the rows that it states."""
    for key in options.given("name", "column", "row"):
        raise InputError(f"`{key}` has no meaning for a file that hdlgen wrote", remedy="Remove it.")
    numbers = []
    for array in contents.arrays.values():
        if isinstance(array, InputError):
            raise array
        numbers += array.flat
    integers = all(isinstance(number, int) for number in numbers)
    if len(numbers) != statement.count or not (integers or statement.sections):
        problem = f"its header promises {statement.count:,} {'integers' if statement.taps else 'numbers'}"
        remedy = "Export it again; or, if you changed it, delete the `hdlgen coefficients:` line."
        raise InputError(
            f"{problem}, and it holds {len(numbers):,}" + " that are not all whole" * (not integers), remedy=remedy
        )
    width = statement.taps or 6
    rows = [numbers[start : start + width] for start in range(0, len(numbers), width)]
    if not integers or (statement.sections and contents.format == "CSV"):
        return Array(rows)
    return Array(rows, statement.bits, statement.frac, f"{statement.bits}-bit words")


def _stated_taps(array: Array, statement: Statement, options: Options, *, several: bool) -> list[TapList]:
    if statement.sections:
        raise InputError("it holds a recursive filter", remedy='Give it as `sos` in a stage of kind "iir".')
    if several != (statement.sets > 1) or options.sets not in (None, statement.sets):
        key = "tap_sets" if statement.sets > 1 else "taps"
        raise InputError(f"it holds {counted(statement.sets, 'set')}", remedy=f"Give it alone, as `{key}`.")
    rows, parts = array.rows, statement.parts
    return [TapList(*rows[start : start + parts]) for start in range(0, len(rows), parts)]


def _note(contents: Contents, array: Array, name: str, count: str) -> str:
    if not contents.format:
        return ""
    point = "" if array.frac is None else f"{array.frac} fractional bits, as it states"
    facts = [count + f" from `{name[:100]}`" * bool(name), array.remark, point]
    return f"was read as {contents.format}: {'; '.join(filter(None, facts))}"
