"""The templates of pages that hold charts."""

from functools import cache

import jinja2


@cache
def templates(package: str) -> jinja2.Environment:
    """Those in the package's `templates` folder. They can import `chart.html`, and all that they are given is text."""
    return jinja2.Environment(
        loader=jinja2.ChoiceLoader([jinja2.PackageLoader(package), jinja2.PackageLoader("hdlgen.export.charts")]),
        autoescape=True,
        undefined=jinja2.StrictUndefined,
        trim_blocks=True,
        lstrip_blocks=True,
        keep_trailing_newline=True,
    )
