"""The probability distribution of a true failure rate, given a claim and a field record.

The claim gives a lognormal prior. A record of n failures in the exposure E multiplies that by the Poisson likelihood
λⁿ · exp(−λE). The product has no closed form, so it is integrated on a grid of log λ.
"""

import math
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

Z_95 = 1.6448536269514722
"""The 95th percentile of the standard normal distribution. An error factor is a rate's 95th percentile ÷ its median."""
JEFFREYS = 0.5
"""The shape that Jeffreys's prior adds to the count of failures, in the gamma distribution of a rate with no claim."""
GRID_POINTS = 2001
NEGLIGIBLE = 60.0
"""The fall in the logarithm of the density, from its peak, at which the grid ends."""


class Belief(NamedTuple):
    """The distribution of one failure rate, from a prior `median` and `error_factor`, and a record of failures.

    An `exposure` of 0 means that there is no record. With a record, but no median or no error factor, the distribution
    is Jeffreys's gamma. With no record and no error factor, the rate is the median for certain.
    """

    median: float | None
    error_factor: float | None = None
    failures: float = 0.0
    exposure: float = 0.0

    @property
    def is_uncertain(self) -> bool:
        return self._is_record_alone or self._sigma > 0

    @property
    def mean(self) -> float:
        if self._is_record_alone:
            return (self.failures + JEFFREYS) / self.exposure
        if self.exposure and self._sigma:
            return _posterior_mean(self)
        return (self.median or 0.0) * math.exp(self._sigma**2 / 2)

    @property
    def interval(self) -> tuple[float, float]:
        """The 5th and the 95th percentile of the rate."""
        return float(self.at_scores(-Z_95)), float(self.at_scores(Z_95))

    def at_scores(self, scores: Any) -> Any:
        """Return the rate at the same percentile as each standard normal score. A score of 0 gives the median."""
        if not self._is_record_alone and not (self.exposure and self._sigma):
            return (self.median or 0.0) * (self.error_factor or 1.0) ** (scores / Z_95)
        from scipy.special import gammaincinv, ndtr

        if self._is_record_alone:
            return gammaincinv(self.failures + JEFFREYS, ndtr(scores)) / self.exposure
        log_rates, density = _posterior(self)
        below = np.cumsum(density) - density / 2
        return np.exp(np.interp(ndtr(scores), below / density.sum(), log_rates))

    @property
    def _is_record_alone(self) -> bool:
        return bool(self.exposure) and not (self.median and self.error_factor)

    @property
    def _sigma(self) -> float:
        """The standard deviation of log λ in the prior."""
        return math.log(self.error_factor or 1.0) / Z_95


def chance_of_at_least(failures: float, expected: float) -> float:
    """Return the Poisson probability of so many `failures` or more, where `expected` is their mean."""
    from scipy.special import gammainc

    return float(gammainc(failures, expected)) if failures else 1.0


@lru_cache(maxsize=100_000)
def _posterior_mean(belief: Belief) -> float:
    log_rates, density = _posterior(belief)
    return float(np.exp(log_rates) @ density / density.sum())


def _posterior(belief: Belief) -> tuple[Any, Any]:
    """Return an even grid of log λ that covers the posterior distribution, and the density on it, up to a factor.

    The peak solves (μ − x)/σ² + n − E·eˣ = 0, which Wright's ω function does in closed form.
    """
    from scipy.special import wrightomega

    variance = belief._sigma**2
    log_scale = math.log(variance * belief.exposure)
    omega = float(wrightomega(log_scale + math.log(belief.median or 0.0) + belief.failures * variance).real)

    def fall(distance: Any) -> Any:
        """Return how far the logarithm of the density is below its peak, at this distance in log λ from the peak."""
        return (distance**2 / 2 + omega * (np.expm1(distance) - distance)) / variance

    above = below = math.sqrt(2 * NEGLIGIBLE * variance / (1 + omega))  # the density falls faster above its peak
    while fall(-below) < NEGLIGIBLE:
        below *= 1.25
    distances = np.linspace(-below, above, GRID_POINTS)
    return math.log(omega) - log_scale + distances, np.exp(-fall(distances))
