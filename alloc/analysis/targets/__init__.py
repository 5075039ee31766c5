"""The splitting of a system's reliability target into a target for each component, before there are bids."""
