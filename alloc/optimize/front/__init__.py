"""Finds the front: the plans that no other beats on both cost and delay. Start at `efficient`."""
