"""Steady state by Grassmann-Taksar-Heyman elimination inside the band of the rate matrix.

The method never subtracts, so the smallest probabilities keep their relative accuracy.
"""

from typing import Any

import numpy as np
from numpy.lib.stride_tricks import as_strided
from numpy.typing import NDArray

Array = NDArray[Any]

MAX_BAND_CELLS = 250_000_000
RESCALE_ABOVE = 1e100


class ChainError(ValueError):
    """The error for a chain, or a model built on one, that cannot be solved as it is described."""


def bandwidth(sources: Array, targets: Array) -> int:
    """Return the largest difference between the state numbers at the two ends of a transition, and at least 1."""
    return int(np.abs(sources - targets).max(initial=1))


def steady_state(size: int, sources: Array, targets: Array, rates: Array) -> Array:
    """Return the steady-state probabilities of an irreducible chain with the states 0 to `size` − 1.

    Transition i leads from `sources[i]` to `targets[i]` at `rates[i]`. Any further axes of `rates` hold several chains
    with the same transitions, which are solved together.
    """
    band, batch = bandwidth(sources, targets), rates.shape[1:]
    cells = size * (2 * band + 1)
    if cells > MAX_BAND_CELLS:
        raise ChainError(f"A chain of {size:,} states with a band of {band:,} is too large. Merge or truncate states.")
    store = np.zeros((cells, *batch))
    step = store.strides[0]
    # Only cells within the band are ever touched, so the rows of this square view may overlap in memory.
    matrix = as_strided(store[band:], (size, size, *batch), (2 * band * step, step, *store.strides[1:]))
    np.add.at(store, sources * 2 * band + targets + band, rates)
    with np.errstate(all="ignore"):
        for state in range(size - 1, 0, -1):
            low = max(0, state - band)
            leaving, entering = matrix[state, low:state], matrix[low:state, state]
            entering /= leaving.sum(axis=0)
            matrix[low:state, low:state] += entering[:, None] * leaving
        weights = np.ones((size, *batch))
        for state in range(1, size):
            low = max(0, state - band)
            weight = weights[state] = (weights[low:state] * matrix[low:state, state]).sum(axis=0)
            if weight.max() > RESCALE_ABOVE:
                weights[: state + 1] /= np.maximum(weight, 1.0)
        probabilities: Array = weights / weights.sum(axis=0)
    if not np.isfinite(probabilities).all():
        raise ChainError("The rates of this chain span more than double precision can hold.")
    return probabilities
