"""Analyses of a tender: which doubtful bid values matter, who wins by score, and what changed between rounds."""
