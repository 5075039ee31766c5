"""The kinds of group: how one item of each follows from its children. Each is one function here, listed in GROUPS."""

from collections.abc import Callable, Sequence
from functools import reduce

import numpy as np

from alloc.study.settings import LAI, MARKOV, Settings
from alloc.study.types import AND, K_OF_N, OR, Element
from reliability.markov.gates import Repairable, k_out_of_n, series

Children = Sequence[Repairable]
"""Each includes its own quantity."""


def in_series(settings: Settings, group: Element, children: Children) -> Repairable:
    return series(children)


def redundant(settings: Settings, group: Element, children: Children) -> Repairable:
    return k_out_of_n(group.required, children, group.common_cause)


def largest_rate(settings: Settings, group: Element, children: Children) -> Repairable:
    """Lai's OR."""
    rate = reduce(np.maximum, (child.rate for child in children))
    return Repairable(rate, 0.0 * rate)


def product_of_rates(settings: Settings, group: Element, children: Children) -> Repairable:
    """Lai's AND, with the rates in the study's rate_unit."""
    rate = reduce(lambda product, each: product * (each / settings.rate_factor), (child.rate for child in children))
    return Repairable(rate, 0.0 * rate)


GROUPS: dict[tuple[str, str], Callable[[Settings, Element, Children], Repairable]] = {
    (MARKOV, OR): in_series,
    (MARKOV, AND): redundant,
    (MARKOV, K_OF_N): redundant,
    (LAI, OR): largest_rate,
    (LAI, AND): product_of_rates,
}
"""By the study's rules and the group's gate. A network, or a group that shares members, takes a diagram instead."""


def combine(settings: Settings, group: Element, children: Children) -> Repairable:
    """One item of the group."""
    return GROUPS[settings.rules, group.gate](settings, group, children)
