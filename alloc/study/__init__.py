"""A study as frozen types, and the checks that it must pass."""
