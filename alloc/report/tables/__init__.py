"""Results as tables, which the terminal, the page and the workbooks all show."""
