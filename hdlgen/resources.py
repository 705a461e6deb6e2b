"""The shipped data: where it lies, and its templates."""

from pathlib import Path
from typing import Any, Literal


def data_folder(name: Literal["boards", "rtl_templates", "sim"]) -> Path:
    """A data folder: at the top of a checkout, or inside the installed package."""
    package = Path(__file__).parent
    checkout = package.parent
    return checkout / name if not (package / "data").is_dir() else package / "data" / name


def render(template: str, **values: Any) -> str:
    """A Jinja template in rtl_templates/."""
    from jinja2 import Environment, FileSystemLoader, StrictUndefined

    folder = data_folder("rtl_templates")
    loader = FileSystemLoader([folder, folder / "cell_models"])
    environment = Environment(loader=loader, undefined=StrictUndefined, keep_trailing_newline=True)
    return environment.get_template(template).render(**values)
