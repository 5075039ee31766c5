"""Bounds that rule out most options and sets of suppliers before a model is built."""
