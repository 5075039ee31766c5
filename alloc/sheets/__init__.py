"""Spreadsheets in: the column specification, the readers, and the blank workbooks that users fill."""
