"""Charts of results, for HTML pages and for image files."""
