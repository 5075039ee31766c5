"""Weibull wear under a fixed interval between overhauls (Barlow and Hunter 1960).

`rate` is 1 ÷ the mean life with no overhaul, so the scale η is 1 ÷ (rate × Γ(1 + 1/β)). Arrays broadcast.
"""

import math
from typing import Any

import numpy as np

NEGLIGIBLE_HAZARD = 1e-12


def rate_of_scale(shape: float, scale_hours: float) -> float:
    return 1 / (scale_hours * math.gamma(1 + 1 / shape))


def _hazard(rate: Any, shape: float, hours: Any) -> Any:
    """(T/η)^β."""
    with np.errstate(over="ignore"):
        return np.power(hours * rate * math.gamma(1 + 1 / shape), shape)


def age_replacement(rate: Any, shape: float, hours: Any) -> tuple[Any, Any]:
    """Failures and overhauls an hour, where either makes the unit new: F(T) ÷ ∫₀ᵀR and R(T) ÷ ∫₀ᵀR."""
    from scipy.special import gammainc

    hazard = _hazard(rate, shape, hours)
    is_negligible = hazard < NEGLIGIBLE_HAZARD
    cycle = np.where(is_negligible, hours, gammainc(1 / shape, hazard) / np.where(is_negligible, 1.0, rate))
    return -np.expm1(-hazard) / cycle, np.exp(-hazard) / cycle


def minimal_repair(rate: Any, shape: float, hours: Any) -> Any:
    """Failures an hour, where only an overhaul makes the unit new: (T/η)^β ÷ T."""
    return np.minimum(_hazard(rate, shape, hours), 1e100) / hours
