"""Proofs of the stream rules, with SymbiYosys: `make prove`."""
