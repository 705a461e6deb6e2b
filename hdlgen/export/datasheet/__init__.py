"""A core's datasheet: one page that needs no network and runs no script, and a short form of it for notebooks."""

from hdlgen.export.datasheet.page import notebook_html, render_report

__all__ = ["notebook_html", "render_report"]
