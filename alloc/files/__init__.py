"""Reads every supported file format into sheets of rows and cells, and saves files safely.

Nothing in this package knows what a cell means.
"""
