"""Optimal plans, fronts and sweeps over priced blocks."""
