"""Turns a spreadsheet's cells into typed records, by finding the table and reading its headings and figures."""
