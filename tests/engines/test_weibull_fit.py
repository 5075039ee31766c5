import numpy as np
import pytest
from scipy import optimize, stats

from reliability.evidence.weibull_fit import LifeData, fit_weibull, hazard_bounds, observed_hazard


def lives(ends, failed, starts=None):
    ends, failed = np.array(ends, float), np.array(failed, bool)
    starts = np.zeros(len(ends)) if starts is None else np.array(starts, float)
    return LifeData(ends[failed], np.ones(failed.sum()), starts, ends, np.ones(len(ends)))


def simulated(rng, units, shape):
    """Draw lives with a scale of 100, watched from a random age for 80, and only if they had lasted until then."""
    life, start = 100 * rng.weibull(shape, units), rng.uniform(0, 60, units)
    life, start = life[life > start], start[life > start]
    return lives(np.minimum(life, start + 80), life < start + 80, start)


def log_likelihood(data, shape, scale):
    life = stats.weibull_min(shape, scale=scale)
    hazards = life.logpdf(data.failure_ages) - life.logsf(data.failure_ages)
    return hazards.sum() + (life.logsf(data.ends) - life.logsf(data.starts)).sum()


@pytest.mark.parametrize("shape", [0.7, 3.0])
def test_the_fit_is_the_peak_of_the_plain_likelihood_and_the_bounds_lie_1_92_below(shape):
    data = simulated(np.random.default_rng(3), 400, shape)
    fit = fit_weibull(data, 0.95)
    peak = optimize.minimize(lambda x: -log_likelihood(data, *x), [1, 100], method="Nelder-Mead", tol=1e-7)
    assert (fit.shape, fit.scale) == pytest.approx(peak.x, rel=1e-5)
    for bound in (fit.shape_low, fit.shape_high):
        best = optimize.minimize_scalar(lambda x, bound=bound: -log_likelihood(data, bound, x), bounds=(5, 1000))
        assert best.fun - peak.fun == pytest.approx(3.841459 / 2, abs=1e-4)


def test_the_bounds_hold_the_true_shape_and_hazard_as_often_as_they_say():
    rng, shapes, hazards = np.random.default_rng(0), [], []
    for _ in range(600):
        data = simulated(rng, 70, 2.0)
        fit = fit_weibull(data, 0.9)
        low, high = hazard_bounds(data, fit, 0.9, np.array([50.0]))
        shapes.append(fit.shape_low < 2 < fit.shape_high)
        hazards.append(low[0] < 0.25 < high[0])
    assert (np.mean(shapes), np.mean(hazards)) == pytest.approx((0.9, 0.9), abs=0.03)


def test_one_repaired_unit_has_crows_closed_form():
    ages, end = np.array([20.0, 90, 150, 180]), 200.0
    fit = fit_weibull(LifeData(ages, np.ones(4), np.zeros(1), np.array([end]), np.ones(1)), 0.95)
    shape = 4 / np.log(end / ages).sum()
    assert (fit.shape, fit.scale) == pytest.approx((shape, end / 4 ** (1 / shape)))


@pytest.mark.parametrize("data", [lives([5, 9, 20], [1, 1, 0]), lives([7, 7, 7, 3], [1, 1, 1, 0])])
def test_two_failures_or_failures_only_at_the_oldest_age_fix_no_shape(data):
    assert fit_weibull(data, 0.95) is None


def test_the_observed_hazard_counts_only_the_units_that_are_being_watched():
    ages, hazard = observed_hazard(lives([10, 20, 30, 30], [1, 0, 1, 0], [0, 0, 15, 0]))
    assert (list(ages), list(hazard)) == ([10, 30], pytest.approx([1 / 6, 1 / 3 + 1 / 4]))
