"""Draws the offers' true failure rates, as multiples of the stated ones."""

from collections.abc import Sequence

import numpy as np
from scipy import special

from alloc.arrays import Array
from alloc.pricing.menu import Menu
from alloc.study.types import Study

Z_95 = 1.6448536269514722
"""The 95th percentile of the standard normal distribution. An error factor is a rate's 95th percentile ÷ its median."""


def is_uncertain(study: Study) -> bool:
    """Return whether any offer's failure rate is uncertain: it has field evidence, or an error factor above 1."""
    return any(offer.evidence or (offer.error_factor or study.settings.error_factor or 1) > 1 for offer in study.offers)


def draw_scales(menu: Menu, seed: Sequence[int], count: int) -> Array:
    """Draw factors on the stated failure rates: a row for each offer, and a column for each of `count` samples.

    A rate with field evidence has a gamma distribution, and any other a lognormal one. The offers of one supplier are
    correlated by a Gaussian copula.
    """
    study, rng = menu.study, np.random.default_rng(seed)
    sources = {
        source: i for i, source in enumerate(dict.fromkeys(offer.supplier or offer.key for offer in study.offers))
    }
    by_source = rng.standard_normal((len(sources), count))
    shared = by_source[[sources[offer.supplier or offer.key] for offer in study.offers]]
    correlation = study.settings.supplier_correlation
    scores = np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * rng.standard_normal(shared.shape)
    for score, offer in zip(scores, study.offers, strict=True):
        if evidence := offer.evidence:
            shape = (offer.observed_failures or 0) + 0.5
            mean = study.unit_rate(offer, evidence) / (study.unit_rate(offer) or np.inf)
            score[:] = special.gammaincinv(shape, special.ndtr(score)) / shape * mean
        else:
            score[:] = (offer.error_factor or study.settings.error_factor or 1.0) ** (score / Z_95)
    return np.asarray(scores)
