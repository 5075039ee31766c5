"""Weibull wear under a fixed interval between overhauls (Barlow and Hunter 1960).

`rate` is 1 ÷ the mean life with no overhaul, so the scale η is 1 ÷ (rate × Γ(1 + 1/β)). Arrays broadcast.
"""

import math
from typing import Any

import numpy as np

NEGLIGIBLE_HAZARD = 1e-12
"""The cumulative hazard below which a unit is taken to last the whole interval between overhauls."""


def rate_of_scale(shape: float, scale_hours: float) -> float:
    """Return 1 ÷ the mean life, in failures an hour, of a Weibull distribution with shape β and scale η."""
    return 1 / (scale_hours * math.gamma(1 + 1 / shape))


def _hazard(rate: Any, shape: float, hours: Any) -> Any:
    """Return the Weibull cumulative hazard (T/η)^β at an age T of `hours`."""
    with np.errstate(over="ignore"):
        return np.power(hours * rate * math.gamma(1 + 1 / shape), shape)


def age_replacement(rate: Any, shape: float, hours: Any) -> tuple[Any, Any]:
    """Return a unit's failures an hour and overhauls an hour, where either event makes the unit as new.

    The unit is overhauled at an age T of `hours`. The two figures are F(T) ÷ ∫₀ᵀR and R(T) ÷ ∫₀ᵀR, where R is the
    chance of surviving to an age and F = 1 − R.
    """
    from scipy.special import gammainc

    hazard = _hazard(rate, shape, hours)
    is_negligible = hazard < NEGLIGIBLE_HAZARD
    cycle = np.where(is_negligible, hours, gammainc(1 / shape, hazard) / np.where(is_negligible, 1.0, rate))
    return -np.expm1(-hazard) / cycle, np.exp(-hazard) / cycle


def minimal_repair(rate: Any, shape: float, hours: Any) -> Any:
    """Return a unit's failures an hour, (T/η)^β ÷ T, where only an overhaul every T `hours` makes the unit as new."""
    return np.minimum(_hazard(rate, shape, hours), 1e100) / hours
