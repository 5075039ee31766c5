"""One cell to one value: numbers, units, formats and currencies."""
