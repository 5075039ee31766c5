"""Questions about a tender: which queries matter, who wins by score, and what changed between rounds of bids."""
