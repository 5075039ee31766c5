"""Queries, scores and rounds of bids."""
