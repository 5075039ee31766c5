"""Turns a grid of cells into typed records, by finding the table and reading its headings, numbers and units."""
