"""Structures with shared members, networks and fault trees, by binary decision diagrams."""
