"""Coefficient files, as tools and people write them. What could be read in two ways is refused.

`formats` finds a file's arrays and `choosing` finds the filter among them. Faults name the line; the caller names
the file.
"""
