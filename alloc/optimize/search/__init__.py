"""Our own branch and bound: Lagrangian bounds, reduced-cost fixing and dynamic programming, in exact sums."""
