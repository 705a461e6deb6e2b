"""Source code whose filter is not the list that it shows. Nothing is evaluated, so it is refused."""

import re

from hdlgen.errors import InputError

FINAL_VALUES = "Save its final values as a list."

_ASSIGNMENT = re.compile(r"\b(\w{1,100}) *= *([^;\n]{1,300})")
_JOINING = re.compile(r"\[|\w+\.(?:concatenate|hstack|append|r_)\b")
# A name with an index after it is one element, as in the loop that runs the filter.
_WHOLE_NAME = re.compile(r"([*/+-] *)?(?<![\w.])([A-Za-z_]\w*)\b(?![\[(])( *\.?[*/+-])?")


def refuse_hidden_arithmetic(text: str) -> None:
    """What the readers would take for a comment, or for a plain transpose."""
    for statement in text.split(";"):
        opening = re.search(r"=\s*\{", statement)
        inside = statement[opening.end() :].rpartition("}")[0] if opening else ""
        if re.search(r'^[ \t]*#[ \t]*(endif\b|include *["<])', inside, re.MULTILINE):
            raise InputError("#if or #include decides what a list holds", remedy=FINAL_VALUES)
    if "array(" in text and re.search(r"\]\) *//|^\w+ *//=", text, re.MULTILINE):
        raise InputError("an array is divided with //", remedy=FINAL_VALUES)
    transposed = re.findall(r"(?<!')\[[^\[\]]*\]'", re.sub("[%#].*", "", text))
    if any(re.search(r"[\d.][ij]\b", listed) for listed in transposed):
        raise InputError(
            "the ' after a complex list conjugates it", remedy=f"If that is not meant, write .' instead. {FINAL_VALUES}"
        )


def made_from(text: str) -> dict[str, str]:
    """Each name that is scaled or joined as a whole, and the name that the result is given."""
    return {
        name: result
        for result, value in _ASSIGNMENT.findall(text)
        for before, name, after in _WHOLE_NAME.findall(value)
        if before or after or _JOINING.match(value)
    }
