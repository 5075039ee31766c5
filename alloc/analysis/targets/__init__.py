"""Each component's target, before there are bids."""
