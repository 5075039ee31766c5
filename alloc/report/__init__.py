"""Results out: terminal tables, JSON, workbooks and the HTML page. Nothing here solves."""
