"""Finds the best plans for priced blocks, by our own search and by a MILP solver. Start at `optimiser`."""
