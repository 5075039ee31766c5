"""Wear, overhauls and spare parts."""
