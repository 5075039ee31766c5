"""The workbooks that users fill in."""
