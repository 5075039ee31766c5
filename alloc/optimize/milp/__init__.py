"""The Pyomo model, and the solvers that take it."""
