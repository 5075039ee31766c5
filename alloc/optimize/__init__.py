"""Finds the best plans, by our own search and by a MILP solver.

A plan takes one priced option from each block of alternatives. Start at `optimiser`.
"""
