"""Fits the Weibull life of one group of units, and judges whether they wear out."""

from dataclasses import replace

import numpy as np

from alloc.results.lives import HazardPlot, LifeFit
from reliability.evidence.weibull_fit import LifeData, fit_weibull, hazard_bounds, observed_hazard

AGES_DRAWN = 80


def life_fit(group: str | None, data: LifeData, confidence: float, is_repaired: bool) -> LifeFit:
    """Return the group's failure rate and, if its failures fix them, its Weibull shape and scale with bounds."""
    rate = data.failures / data.exposure if data.exposure else None
    mean_age = float(data.ends.mean()) if is_repaired else None
    found = LifeFit(group, round(data.failures), data.exposure, rate, mean_age=mean_age)
    if (fit := fit_weibull(data, confidence)) is None:
        return found
    wears_out = None
    if fit.shape_low is not None and fit.shape_low > 1:
        wears_out = True
    elif fit.shape_high is not None and fit.shape_high < 1:
        wears_out = False
    ages = np.geomspace(0.8 * data.failure_ages.min(), 1.25 * data.ends.max(), AGES_DRAWN)
    with np.errstate(over="ignore"):
        curves = (ages / fit.scale) ** fit.shape, *hazard_bounds(data, fit, confidence, ages)
    return replace(found, **fit._asdict(), wears_out=wears_out, _plot=HazardPlot(*observed_hazard(data), ages, *curves))
