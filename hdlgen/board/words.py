"""How many words a core gives, for sizing the buffers behind it and pacing the input before it."""

from math import ceil

from hdlgen.core import Core


def words_owed(core: Core, words: int) -> int:
    """Output words for the first so many input words."""
    return core.owed(words * core.input.lanes) // core.output.lanes


def longest_burst(core: Core) -> int:
    """No one input word releases more output words than this."""
    samples = core.input.lanes
    for stage in core.stages:
        frame, lanes = stage.design.frame, stage.output.lanes
        # A run of samples may start anywhere in a round of channels, or in a frame.
        blocks = ceil((samples - 1) / (frame * core.channels)) + 1
        samples = ceil(ceil(blocks * frame * stage.design.ratio) * core.channels / lanes) * lanes
    return samples // core.output.lanes
