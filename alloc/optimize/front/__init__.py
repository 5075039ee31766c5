"""The plans that no other beats on both cost and delay. See `efficient`."""
