"""Time-dependent probabilities by uniformisation, which adds positive terms only."""

import math
from typing import Any

import numpy as np

from reliability.markov.gth import Array, ChainError

MAX_JUMPS = 2_000_000
MAX_DENSE_STATES = 2_000


def _jump_matrix(rates: Any) -> tuple[Any, float]:
    """Return the matrix that advances a column of probabilities by one uniformised jump, and the rate of jumps."""
    from scipy import sparse

    leaving = np.asarray(rates.sum(axis=1)).ravel()
    clock = 1.02 * float(leaving.max(initial=0.0)) or 1.0
    return (rates / clock + sparse.diags_array(1 - leaving / clock)).T.tocsr(), clock


def _jump_counts(mean: float) -> Array:
    """Return 0, 1, 2, ... up to a count that a Poisson variable with this mean practically never exceeds."""
    if mean > MAX_JUMPS:
        raise ChainError("This time is too long for a chain of this size. Use the steady state.")
    return np.arange(int(mean + 14 * math.sqrt(mean)) + 60)


def _weighted_sum(jump: Any, start: Array, weights: Array) -> Array:
    """Return the weighted mean of a Markov chain's state probabilities after 0, 1, 2, ... uniformised jumps.

    `start` holds the starting probabilities, `jump` is the matrix of one jump, and `weights[k]` is the weight of k
    jumps.
    """
    total = np.zeros_like(start)
    for weight in weights / weights.sum():
        total += weight * start
        start = jump @ start
    return total


def _after_poisson_jumps(jump: Any, start: Array, mean: float) -> Array:
    """Return a Markov chain's state probabilities after a Poisson number of jumps with this `mean`.

    `start` holds the starting probabilities, and `jump` is the matrix of one uniformised jump.
    """
    from scipy import special

    counts = _jump_counts(mean)
    return _weighted_sum(jump, start, np.exp(special.xlogy(counts, mean) - mean - special.gammaln(counts + 1)))


def probabilities_at(rates: Any, start: Array, time: float) -> Array:
    """Return each state's probability at `time`, from the sparse matrix of rates and the starting probabilities."""
    jump, clock = _jump_matrix(rates)
    mean, size = clock * time, len(start)
    if size > MAX_DENSE_STATES or mean < max(200, size**2 / 10):
        return _after_poisson_jumps(jump, start, mean)
    squarings = math.ceil(math.log2(mean))
    step = _after_poisson_jumps(jump, np.eye(size), mean / 2**squarings)
    for _ in range(squarings):
        step = step @ step
        step /= step.sum(axis=0)  # else rounding in the total doubles with each squaring
    return np.asarray(step @ start)


def mean_probabilities(rates: Any, start: Array, time: float) -> Array:
    """Return the expected share of the interval from 0 to `time` that is spent in each state."""
    from scipy import special

    jump, clock = _jump_matrix(rates)
    return _weighted_sum(jump, start, special.gammainc(_jump_counts(clock * time) + 1, clock * time))
