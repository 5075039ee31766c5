"""Reads every supported file format into grids of cells, and saves files safely.

Nothing in this package knows what a cell means.
"""
