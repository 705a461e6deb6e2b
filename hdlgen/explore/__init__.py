"""A sweep of a spec's free choices, placed and routed, with its Pareto front."""
