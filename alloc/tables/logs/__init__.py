"""Reads a sheet of an operator's incident log: its columns, its incidents, and their delays and dates."""
