"""Published tables of trips."""
