"""Turns a study into blocks of options with additive figures, and works out the figures of one plan."""
