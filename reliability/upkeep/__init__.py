"""Equipment in service: wear, overhauls, spare parts and demonstration tests."""
