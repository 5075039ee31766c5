"""Results as workbooks and CSV files."""
