"""The manual leads from every kind to a page that names it, and names every key."""

import re
from pathlib import Path

import pytest

from hdlgen.spec.kinds import KINDS

DOCS = Path(__file__).parents[2] / "docs"


def text_of(page):
    return (DOCS / page).read_text(encoding="utf-8")


def names_in(text):
    return set(re.findall(r"\w+", " ".join(re.findall(r"`([^`\n]+)`", text))))


@pytest.mark.parametrize("kind", KINDS)
def test_the_table_of_kinds_leads_to_its_page(kind):
    table = text_of("spec.md").partition("| `kind` |")[2].partition("\n\n")[0]
    (page,) = re.findall(rf"^\|[^|]*`{kind}`.*\]\(([\w.-]+)", table, re.MULTILINE)
    assert kind in names_in(text_of(page))
    linked = {page, "spec.md", *re.findall(r"\]\(([\w-]+\.md)", text_of(page))}
    assert set(KINDS[kind].key_names().values()) <= names_in("".join(map(text_of, linked)))
