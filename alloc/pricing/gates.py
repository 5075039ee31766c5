"""Works out a group's failure rate and odds of being down, P(down)/P(up), from those of its members.

The formula depends on the group's gate (OR, AND or K out of N), and on whether the study uses Markov models or the
simpler rules of Lai's paper. GROUPS holds the function for each case.
"""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from alloc.study.settings import LAI, MARKOV, Settings
from alloc.study.types import AND, K_OF_N, OR, Element
from reliability.markov.gates import Repairable, k_out_of_n, series

Children = Sequence[Repairable]
"""The failure rate and odds of being down of each child of a group, for all its items in one item of the group."""


def in_series(settings: Settings, group: Element, children: Children) -> Repairable:
    """Return the failure rate and odds of being down of a group that fails when any child does."""
    return series(children)


def redundant(settings: Settings, group: Element, children: Children) -> Repairable:
    """Return the failure rate and odds of being down of a group that needs `group.required` children to work."""
    return k_out_of_n(group.required, children, group.common_cause)


def largest_rate(settings: Settings, group: Element, children: Children) -> Repairable:
    """Return an OR group's failure rate as the largest of its children's, with no down time, as in Lai's model."""
    rate = reduce(np.maximum, (child.rate for child in children))
    return Repairable(rate, 0.0 * rate)


def product_of_rates(settings: Settings, group: Element, children: Children) -> Repairable:
    """Return a parallel (AND) group's failure rate as the product of its children's rates, as in Lai's model.

    The group has no down time. A product of rates depends on their unit, so they are multiplied in the unit that the
    rate_unit setting names.
    """
    rate = reduce(lambda product, each: product * (each / settings.rate_factor), (child.rate for child in children))
    return Repairable(rate, 0.0 * rate)


GROUPS: dict[tuple[str, str], Callable[[Settings, Element, Children], Repairable]] = {
    (MARKOV, OR): in_series,
    (MARKOV, AND): redundant,
    (MARKOV, K_OF_N): redundant,
    (LAI, OR): largest_rate,
    (LAI, AND): product_of_rates,
}
"""The function for a group's failure rate and odds of being down, by the `rules` setting and the group's gate.

A network, or a group that has an element under it twice, is worked out by a decision diagram instead.
"""


def combine(settings: Settings, group: Element, children: Children) -> Repairable:
    """Return a group's failure rate and P(down)/P(up) from its children's, by its gate: OR, AND or K out of N.

    The result is for one installed instance of the group. The formula comes from GROUPS, by the `rules` setting.
    """
    return GROUPS[settings.rules, group.gate](settings, group, children)
