"""One store of spare parts, refilled one for one (Palm's theorem; Sherbrooke 1968)."""

from typing import Any

import numpy as np


def expected_backorders(pipeline: Any, stock: Any) -> Any:
    """Return the mean number of parts that are wanted but not in the store.

    That is E[max(0, X − stock)], where X, the number of parts on order, is Poisson with the mean `pipeline`.
    """
    from scipy.special import gammainc

    at_least_stock = np.where(stock == 0, 1.0, gammainc(np.maximum(stock, 1), pipeline))
    return pipeline * at_least_stock - stock * gammainc(stock + 1, pipeline)
