import math

import numpy as np
import pytest
from scipy import integrate, stats

from reliability.evidence.belief import Belief, chance_of_at_least


def by_quadrature(median, error_factor, failures, exposure):
    """Return the mean, and the distribution function, from the prior's density × the Poisson likelihood."""
    prior = stats.norm(math.log(median), math.log(error_factor) / stats.norm.ppf(0.95))

    def log_density(x):
        return prior.logpdf(x) + failures * x - exposure * np.exp(x)

    grid = np.linspace(-60, 5, 20_001)
    peak, inside = log_density(grid).max(), grid[log_density(grid) > log_density(grid).max() - 80]

    def integral(weight, end=inside[-1]):
        return integrate.quad(lambda x: weight(x) * math.exp(log_density(x) - peak), inside[0], end, epsabs=0)[0]

    whole = integral(lambda x: 1)
    return integral(math.exp) / whole, lambda rate: integral(lambda x: 1, math.log(rate)) / whole


@pytest.mark.parametrize(
    ("failures", "hours", "mean"),
    [(0, 0, 1.2499e-5), (0, 1e3, 1.2412e-5), (0, 1e6, 2.9507e-6), (2, 1e5, 1.4563e-5), (100, 1e6, 9.4966e-5)],
)
def test_the_means_are_those_of_the_reference_table(failures, hours, mean):
    assert Belief(1e-5, 3, failures, hours).mean == pytest.approx(mean, rel=5e-5)


@pytest.mark.parametrize("seed", range(8))
def test_the_mean_and_the_interval_agree_with_quadrature(seed):
    rng = np.random.default_rng(seed)
    figures = 10 ** rng.uniform(-8, -3), 10 ** rng.uniform(0.05, 2), int(10 ** rng.uniform(-1, 3.5))
    figures = *figures, 10 ** rng.uniform(2, 9)
    mean, share_below = by_quadrature(*figures)
    belief = Belief(*figures)
    assert belief.mean == pytest.approx(mean, rel=1e-6)
    assert [share_below(end) for end in belief.interval] == pytest.approx([0.05, 0.95], abs=1e-4)


def test_the_interval_holds_the_true_rate_nine_times_in_ten():
    rng = np.random.default_rng(1)
    true_rates = 1e-5 * 3 ** (rng.standard_normal(4000) / stats.norm.ppf(0.95))
    counts = rng.poisson(true_rates * 3e5)
    intervals = {count: Belief(1e-5, 3, count, 3e5).interval for count in set(counts)}
    held = [intervals[count][0] < rate < intervals[count][1] for count, rate in zip(counts, true_rates, strict=True)]
    assert np.mean(held) == pytest.approx(0.9, abs=0.015)


@pytest.mark.parametrize("belief", [Belief(None, 3, 4, 1e5), Belief(1e-5, None, 4, 1e5), Belief(0.0, 3, 4, 1e5)])
def test_a_record_with_no_claim_or_no_error_factor_is_jeffreys_gamma(belief):
    assert belief.mean == pytest.approx(4.5e-5)
    assert belief.interval == pytest.approx(stats.gamma(4.5, scale=1e-5).interval(0.9))


def test_an_error_factor_of_one_is_certain_whatever_the_record():
    belief = Belief(1e-5, 1, 100, 1e6)
    assert (belief.mean, *belief.interval, belief.is_uncertain) == (1e-5, 1e-5, 1e-5, False)


def test_a_vast_record_overrules_the_claim():
    assert Belief(1e-9, 1000, 1e7, 1e11).mean == pytest.approx(1e-4, rel=1e-5)


def test_the_chance_of_so_many_failures_is_poissons():
    assert chance_of_at_least(2, 0.5) == pytest.approx(1 - 1.5 * math.exp(-0.5))
    assert chance_of_at_least(0, 0.5) == 1
