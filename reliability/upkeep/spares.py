"""One store of spare parts, refilled one for one (Palm's theorem; Sherbrooke 1968)."""

from typing import Any


def expected_backorders(pipeline: Any, stock: int) -> Any:
    """E(X − stock)⁺ for X Poisson with the mean `pipeline`: the parts that are wanted and not there."""
    from scipy.special import gammainc

    if not stock:
        return pipeline
    return pipeline * gammainc(stock, pipeline) - stock * gammainc(stock + 1, pipeline)
