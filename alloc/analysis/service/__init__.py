"""Analyses of a line in service: the delay that passengers suffer, and what the line's logs show."""
