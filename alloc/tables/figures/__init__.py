"""Reads the value of a single cell: its number, unit, number format and currency."""
