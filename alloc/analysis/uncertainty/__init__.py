"""Monte Carlo analysis of how a purchase plan fares if the suppliers' claimed failure rates are wrong."""
