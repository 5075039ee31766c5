"""Reads published counts of trips between stations, given as a matrix or as a list."""
