"""Fits a Weibull life by maximum likelihood, with suspensions and late entry, and bounds it by likelihood ratios.

The cumulative hazard is H(t) = (t/η)^β. The log-likelihood is Σ log h(age) over the failures, less
Σ [H(end) − H(start)] over the spells in which units were watched. The power law of repaired units (Crow-AMSAA) has the
same likelihood, with one spell for each unit and any number of failures in it.

For a given β the best η has a closed form. What is left is concave in β, so each figure is one root.
"""

import math
from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np
from numpy.typing import NDArray
from scipy.optimize import brentq
from scipy.special import lambertw, ndtri

Array = NDArray[np.float64]
FEWEST_FAILURES = 3
"""The fewest failures from which a shape is estimated."""
SHAPES = (0.01, 200.0)
"""The range in which the shape and its bounds are sought."""
SHAPES_IN_A_BAND = 61


class LifeData(NamedTuple):
    """The ages at which units failed, and the spells of age in which units were watched, each with a count of units."""

    failure_ages: Array
    failure_counts: Array
    starts: Array
    ends: Array
    spell_counts: Array

    @property
    def failures(self) -> float:
        return float(self.failure_counts.sum())

    @property
    def exposure(self) -> float:
        """The total length of the spells, over all units."""
        return float((self.ends - self.starts) @ self.spell_counts)


class WeibullFit(NamedTuple):
    """A fitted shape β and scale η. A bound on the shape is None if the data set none."""

    shape: float
    scale: float
    shape_low: float | None
    shape_high: float | None


class _Likelihood:
    """The log-likelihood as a function of the shape alone, with the scale at its best for that shape.

    Ages are divided by the `oldest`, so that no power overflows.
    """

    def __init__(self, data: LifeData) -> None:
        self.failures, self.oldest = data.failures, float(data.ends.max())
        self._mean_log_age = float(np.log(data.failure_ages / self.oldest) @ data.failure_counts) / self.failures
        ages, counts = np.concatenate([data.ends, data.starts]), np.concatenate([data.spell_counts, -data.spell_counts])
        is_counted = np.tile(data.ends > data.starts, 2) & (ages > 0)
        self._log_ages, self._counts = np.log(ages[is_counted] / self.oldest), counts[is_counted]

    def log_hazard_at_oldest(self, shape: float) -> float:
        """Return log H at the oldest age, for the best scale with this shape."""
        return math.log(self.failures) - math.log(np.exp(shape * self._log_ages) @ self._counts)

    def at(self, shape: float) -> float:
        """Return the log-likelihood of a shape, up to a constant."""
        return self.failures * (math.log(shape) + shape * self._mean_log_age + self.log_hazard_at_oldest(shape))

    def slope(self, shape: float) -> float:
        """Return the derivative of the log-likelihood by the shape, for each failure."""
        powers = np.exp(shape * self._log_ages) * self._counts
        return 1 / shape + self._mean_log_age - float(powers @ self._log_ages / powers.sum())


def fit_weibull(data: LifeData, confidence: float) -> WeibullFit | None:
    """Return the Weibull life of greatest likelihood, with two-sided bounds on its shape.

    Return None if there are too few failures, or if their ages fix no shape, as when all fall at the oldest age.
    """
    if data.failures < FEWEST_FAILURES or not data.exposure:
        return None
    likelihood = _Likelihood(data)
    shape = _root(likelihood.slope, *SHAPES)
    if shape is None:
        return None
    least = likelihood.at(shape) - _allowed_fall(confidence)
    low, high = (_root(lambda each: likelihood.at(each) - least, shape, end) for end in SHAPES)
    with np.errstate(over="ignore"):
        scale = float(likelihood.oldest * np.exp(-likelihood.log_hazard_at_oldest(shape) / shape))
    return WeibullFit(shape, scale, low, high) if 0 < scale < math.inf else None


def hazard_bounds(data: LifeData, fit: WeibullFit, confidence: float, ages: Array) -> tuple[Array, Array]:
    """Return the lower and upper likelihood-ratio bounds on the cumulative hazard at each age.

    Multiplying a shape's best hazard by v lowers the log-likelihood by n·(v − 1 − log v), which Lambert's W inverts.
    The bounds are the extremes over the shapes that lie within their own bounds.
    """
    likelihood = _Likelihood(data)
    least = likelihood.at(fit.shape) - _allowed_fall(confidence)
    shapes = np.linspace(fit.shape_low or SHAPES[0], fit.shape_high or SHAPES[1], SHAPES_IN_A_BAND)
    spare = np.maximum([(likelihood.at(shape) - least) / likelihood.failures for shape in shapes], 1e-12)
    at_oldest = np.array([likelihood.log_hazard_at_oldest(shape) for shape in shapes])
    best = np.exp(at_oldest + np.outer(np.log(ages / likelihood.oldest), shapes))
    lower, upper = (-lambertw(-np.exp(-1 - spare), branch).real for branch in (0, -1))
    return (best * lower).min(axis=1), (best * upper).max(axis=1)


def observed_hazard(data: LifeData) -> tuple[Array, Array]:
    """Return each age at which a unit failed, and Nelson and Aalen's cumulative hazard at the middle of that step."""
    ages, places = np.unique(data.failure_ages, return_inverse=True)
    failed = np.bincount(places, data.failure_counts)

    def units_below(limits: Array) -> Any:
        order = np.argsort(limits)
        return np.append(0.0, np.cumsum(data.spell_counts[order]))[np.searchsorted(limits[order], ages)]

    steps = failed / np.maximum(units_below(data.starts) - units_below(data.ends), 1.0)
    return ages, np.cumsum(steps) - steps / 2


def _allowed_fall(confidence: float) -> float:
    """Return how far the log-likelihood at a bound lies below its peak: half of χ² with one degree of freedom."""
    return float(ndtri((1 + confidence) / 2)) ** 2 / 2


def _root(function: Callable[[float], float], one_end: float, other_end: float) -> float | None:
    """Return the root of a function between two ends, or None if it has the same sign at both."""
    if not function(one_end) * function(other_end) < 0:
        return None
    return float(brentq(function, one_end, other_end, xtol=1e-12))
