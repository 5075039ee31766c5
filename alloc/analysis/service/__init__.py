"""A line in service: what passengers see, and what its logs show."""
