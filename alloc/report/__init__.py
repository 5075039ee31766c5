"""The output of results as terminal tables, JSON, workbooks and an HTML page. Nothing in this package solves."""
