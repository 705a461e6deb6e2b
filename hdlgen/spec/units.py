"""Frequencies and decibels, as engineers spell them."""

import re
from decimal import Decimal

from hdlgen.errors import InputError
from hdlgen.wording import quoted

_NUMBER = r"[+-]?(?:(?:\d{1,3}(?:[ _']\d{3})+|\d+)(?:\.\d*)?|\.\d+)(?:[eE][+-]?\d{1,3})?"
_PER_SECOND = r"(?:s|sa|samp|samples?)(?: ?/ ?| per )s(?:ec(?:ond)?)?"
_FREQUENCY = re.compile(rf"({_NUMBER}) ?([kKmMgG]?) ?(?i:hz|hertz|sps|{_PER_SECOND})?", re.ASCII)
_DECIBELS = re.compile(rf"({_NUMBER}) ?(?i:dbc?|decibels?)?", re.ASCII)
_POWERS = {"G": 9, "M": 6, "K": 3, "": 0}
_SPELT_OUT = {"kilo": "k", "mega": "M", "giga": "G"}
_TYPOGRAPHY = str.maketrans(
    {chr(code): chr(code - 0xFEE0) for code in range(0xFF01, 0xFF5F)}
    | {"−": "-", "–": "-", "’": "'", "㎐": "Hz", "㎑": "kHz", "㎒": "MHz", "㎓": "GHz", "㏈": "dB"}
)

# For editors, whose patterns have no flags: a number, and the first letters of a unit.
_LOOSE_NUMBER = "^ *[-+−–]?[0-9.][0-9.,_'’ ]*([eE][-+]?[0-9]+)? *"
FREQUENCY_PATTERN = _LOOSE_NUMBER + "([kKMgG]|([kKmMgG][a-zA-Z]*)? *([hH][zZeE]|[sS][pPaA/ ]).*)? *$"
DECIBELS_PATTERN = _LOOSE_NUMBER + "([dD][bBeE][a-zA-Z]*)? *$"


def parse_frequency(text: str) -> float:
    match = _FREQUENCY.fullmatch(_tidied(text))
    if not match:
        raise InputError(f"{quoted(text)} is not a frequency", remedy='Write a number in Hz, or such as "3.4 kHz".')
    number, prefix = match.groups()
    # Nobody counts thousandths of a sample.
    if prefix == "m" and not re.search(r"(?i)m ?s", text):
        raise InputError(
            f"the m in {quoted(text)} could be milli or mega", remedy=f'Write "{number} MHz", or a number in Hz.'
        )
    # In decimal, so that "1.1 kHz" is exactly 1100.
    return float(Decimal(_digits(number)).scaleb(_POWERS[prefix.upper()]))


def parse_decibels(text: str) -> float:
    match = _DECIBELS.fullmatch(_tidied(text))
    if not match:
        raise InputError(f"{quoted(text)} is not a level in decibels", remedy='Write a number, or such as "60 dB".')
    return float(_digits(match[1]))


def format_frequency(hz: float) -> str:
    """Every digit is kept: `parse_frequency` gives the same float back."""
    prefix, power = next(item for item in _POWERS.items() if abs(hz) >= 10 ** item[1] or not item[1])
    return f"{Decimal(repr(float(hz))).scaleb(-power).normalize():f} {prefix.replace('K', 'k')}Hz"


def hertz(hz: float, digits: int = 9) -> str:
    """To so many significant digits."""
    return format_frequency(float(f"{hz:.{digits}g}"))


def _digits(number: str) -> str:
    return re.sub("[ _']", "", number)


def _tidied(text: str) -> str:
    text = re.sub("(?ai)(kilo|mega|giga)-?", lambda word: _SPELT_OUT[word[1].lower()], text.translate(_TYPOGRAPHY))
    # Two commas, or one before a point, can only group thousands.
    if re.match(r"\s*[1-9]\d{0,2}(?:(?:,\d{3}){2,}(?![\d,])|,\d{3}\.)", text):
        text = text.replace(",", " ")
    if re.search(r"\d,\d", text):
        raise InputError(
            f"the comma in {quoted(text)} could mark decimals, thousands or a pair",
            remedy="Write decimals with a point, thousands with nothing, and a pair as a list: [low, high].",
        )
    return " ".join(text.split())
