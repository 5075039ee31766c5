"""Logs of incidents."""
