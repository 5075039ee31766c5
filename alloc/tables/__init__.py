"""A grid to typed records: finding the table, its headings, numbers, units and money."""
