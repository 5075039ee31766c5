"""The types that the commands return. Their field names are the JSON keys."""
