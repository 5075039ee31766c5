"""How a group's failure rate follows from its children's, under the markov and the lai rules."""

from collections.abc import Sequence
from functools import reduce

import numpy as np

from alloc.pricing.consequences import Effects
from alloc.pricing.menu import Menu
from alloc.study.settings import Settings
from alloc.study.types import Element
from reliability.markov.gates import Repairable, k_out_of_n, series


def combine(settings: Settings, group: Element, children: Sequence[Repairable]) -> Repairable:
    """One item of the group. Each child includes its own quantity."""
    if settings.rules == "markov":
        return series(children) if group.gate == "OR" else k_out_of_n(group.required, children, group.common_cause)
    if group.gate == "OR":
        rate = reduce(np.maximum, (child.rate for child in children))
    else:
        rate = reduce(lambda product, each: product * (each / settings.rate_factor), (child.rate for child in children))
    return Repairable(rate, 0.0 * rate)


def group_effects(menu: Menu, block: str, item: Repairable) -> Effects:
    """The effects of all the items of a group that is a block."""
    down = menu.down_hours(None, item)
    return menu.consequences.per_failure_rate(block, None, down).times(item.rate * menu.study.items[block])
