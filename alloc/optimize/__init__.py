"""Blocks to plans: a presolve, the Pyomo model solved by HiGHS, and an exact check. See `optimiser`."""
