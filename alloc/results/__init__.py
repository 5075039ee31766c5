"""What the commands return. Field names are the JSON keys."""
