"""Coefficient files, as tools and people write them."""
