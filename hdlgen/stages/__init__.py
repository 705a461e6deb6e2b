"""A module or a package for each kind of stage, binding its keys, design, model and hardware.

`base` says what a kind provides. `common`, `radio` and `rates` hold what several kinds share.
"""
