"""report.html is the datasheet."""

from hdlgen.export.datasheet import render_report

__all__ = ["render_report"]
