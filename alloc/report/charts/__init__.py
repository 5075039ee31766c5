"""Charts for the page and for picture files."""
