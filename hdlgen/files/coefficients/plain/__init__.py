"""Decimal numbers in plain text or CSV, as people save them."""
