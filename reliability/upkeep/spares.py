"""One store of spare parts, refilled one for one (Palm's theorem; Sherbrooke 1968)."""

from typing import Any


def expected_backorders(pipeline: Any, stock: int) -> Any:
    """Return the mean number of parts that are wanted but not in the store.

    That is E[max(0, X − stock)], where X, the number of parts on order, is Poisson with the mean `pipeline`.
    """
    from scipy.special import gammainc

    if not stock:
        return pipeline
    return pipeline * gammainc(stock, pipeline) - stock * gammainc(stock + 1, pipeline)
