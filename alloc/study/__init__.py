"""The input to an optimisation (system structure, offers, rules and settings) as frozen types, and its validation."""
