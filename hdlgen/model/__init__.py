"""The golden NumPy models: one for each algorithm, blind to architecture.

A model with a memory takes its input in chunks and gives its output in chunks, of a bounded size. Where the cuts
fall makes no difference to the bits.
"""
