"""Any file format to one grid of cells, and safe saving. Nothing here knows what a cell means."""
