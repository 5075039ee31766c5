"""Why each offer and bidder wins or loses, and what would change that."""
