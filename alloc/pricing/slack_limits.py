"""Finds the reliability limits that every plan meets, so that groups with shared members need no joint pricing.

The joint failure rate of such blocks is not a sum, but it has an upper bound that is. Each failure of the series is a
failure of some block, so its frequency is at most Σ λ·A over the blocks. The blocks' states are positively associated
(Esary and Proschan), so the availability of the series is at least Π A. Hence its rate is at most Σ λ ÷ Π A.
"""

import math

import numpy as np

from alloc.model.limits import Limit
from alloc.model.measures import ELEMENT_DOWN, RATE, element_measure
from alloc.pricing.grouping.combinations import all_combinations
from alloc.pricing.menu import Menu, Priced

MOST_COMBINATIONS = 200_000
"""The most combinations of one group's offers that are priced to find its worst; a larger group has no bound."""


def every_plan_meets(menu: Menu, priced: Priced, limit: Limit) -> bool:
    """Return whether this limit on a failure rate or availability is proved to hold whichever offers are chosen."""
    study = menu.study
    if limit.measure != RATE and element_measure(limit.measure) is None:
        return False
    prefix, element = element_measure(limit.measure) or ("", study.system.name)
    worst = [_worst_of(menu, priced, block) for block in study.blocks if element in study.fails_with[block]]
    if not worst:
        return False
    rate, downtime = (math.fsum(figures) for figures in zip(*worst, strict=True))
    if prefix == ELEMENT_DOWN:
        return downtime <= limit.bound
    return rate <= limit.bound * math.exp(-downtime)


def _worst_of(menu: Menu, priced: Priced, block: str) -> tuple[float, float]:
    """Return the highest failure rate and highest −log(availability) that any choice of offers gives `block`.

    `block` names a component, or a group that fails as a whole, and both values cover all its installed pieces. Both
    are infinite if there are more than MOST_COMBINATIONS combinations of offers to try.
    """
    components = menu.study.blocks[block]
    if math.prod(len(menu.span[name]) for name in components) > MOST_COMBINATIONS:
        return math.inf, math.inf
    combinations = all_combinations([np.array(menu.span[name]) for name in components])
    items = menu.items_of({name: priced.at(rows) for name, rows in zip(components, combinations.T, strict=True)})
    item, count = items[block], items.count(block)
    return float(np.max(item.rate * count)), float(np.max(np.log1p(item.odds) * count))
