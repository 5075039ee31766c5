"""Draws the offers' true failure rates, as multiples of the rates at which they are priced."""

from collections.abc import Sequence

import numpy as np

from alloc.arrays import Array
from alloc.pricing.menu import Menu
from alloc.study.types import Study


def is_uncertain(study: Study) -> bool:
    """Return whether any offer's true failure rate is uncertain, through a field record or an error factor above 1."""
    return any(study.belief(offer).is_uncertain for offer in study.equipment)


def draw_scales(menu: Menu, seed: Sequence[int], count: int) -> Array:
    """Draw each offer's true failure rate `count` times, as a factor on the rate at which it is priced.

    The result has a row for each offer and a column for each sample. Each rate follows the study's belief about that
    offer. The offers of one supplier are correlated by a Gaussian copula.
    """
    study, rng = menu.study, np.random.default_rng(seed)
    sources = {
        source: i for i, source in enumerate(dict.fromkeys(offer.supplier or offer.key for offer in study.equipment))
    }
    by_source = rng.standard_normal((len(sources), count))
    shared = by_source[[sources[offer.supplier or offer.key] for offer in study.equipment]]
    correlation = study.settings.supplier_correlation
    scores = np.sqrt(correlation) * shared + np.sqrt(1 - correlation) * rng.standard_normal(shared.shape)
    for score, offer in zip(scores, study.equipment, strict=True):
        priced = study.unit_rate(offer)
        score[:] = study.belief(offer).at_scores(score) / priced if priced else 1.0
    return np.asarray(scores)
