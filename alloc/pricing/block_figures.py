"""Works out the cost, failure rate and delay of each combination of offers for components chosen together."""

import math
from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass
from functools import cached_property
from itertools import compress
from typing import Any, NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.model.limits import Limit
from alloc.model.measures import CAPPED, DELAY, ELEMENT_DOWN, ELEMENT_RATE, LCC, RATE, element_measure
from alloc.pricing.consequences import Effects
from alloc.pricing.menu import Menu, Priced
from alloc.pricing.parts import BlockScope
from alloc.pricing.structure import Items
from alloc.study.settings import just_above
from alloc.study.types import Study
from reliability.markov.gates import Repairable

OF_ONE_ITEM: dict[str, Callable[[Repairable], Any]] = {
    ELEMENT_RATE: lambda item: item.rate,
    ELEMENT_DOWN: lambda item: np.log1p(item.odds),
}
"""The function that gives one item's failure rate or −log availability, by the prefix of that measure's name."""


@dataclass(frozen=True)
class Wanted:
    """The quantities, such as delay or failure rate, that an optimisation needs for each combination of offers.

    They are those that its objectives and constraints refer to. The constraints' limits are held here too.
    """

    summed: Sequence[Limit]
    """The limits on a total over the whole plan, each of which becomes a linear constraint of the knapsack."""
    bounds: Mapping[str, float]
    """The bound on the rate or downtime of each element within one group or lone component, by measure name.

    Such a bound bans combinations of offers, and needs no linear constraint.
    """
    effects: Sequence[str]
    """The names of the wanted fields of Effects: the delay, and any passenger measure."""
    capped: Sequence[str]
    """The names of the Catalog columns whose totals are wanted."""
    of_elements: Sequence[str]
    """The names of the wanted measures that are one element's rate or downtime, apart from any only in `bounds`."""
    measures: Sequence[str]
    """The names of the delay, of each measure in `summed`, and of any further measures that were asked for."""

    @cached_property
    def watched(self) -> dict[str, list[str]]:
        """The reliability figures needed for each element of the system that a limit or objective names.

        The key is the element's name. The value lists ELEMENT_RATE for its failure rate, ELEMENT_DOWN for its −log
        availability, or both.
        """
        found: dict[str, list[str]] = {}
        for prefix, element in filter(None, map(element_measure, dict.fromkeys([*self.bounds, *self.of_elements]))):
            found.setdefault(element, []).append(prefix)
        return found

    @classmethod
    def of(cls, study: Study, limits: Sequence[Limit], also: Sequence[str] = ()) -> "Wanted":
        """Return which quantities, such as delay or failure rate, must be worked out to enforce these limits.

        `also` names further quantities to work out, such as objectives, which need no limit.
        """
        summed, bounds = [], dict[str, float]()
        for limit in (limit for limit in limits if not limit.rule):
            if (of := element_measure(limit.measure)) and deciding_block(study, of[1]):
                bounds[limit.measure] = min(bounds.get(limit.measure, math.inf), just_above(limit.bound))
            else:
                summed.append(limit)
        measures = dict.fromkeys([DELAY, *(limit.measure for limit in summed), *also])
        return cls(
            summed,
            bounds,
            effects=[name for name in measures if name in Effects._fields],
            capped=[name.removeprefix(CAPPED) for name in measures if name.startswith(CAPPED)],
            of_elements=[name for name in measures if element_measure(name)],
            measures=list(measures),
        )


class Figures(NamedTuple):
    """The quantities that depend on failure rates, such as delay, for each of some combinations of offers.

    `within_bounds` says whether each combination meets the failure-rate and availability limits set on individual
    components or groups.
    """

    values: dict[str, Array]
    """The value for each combination of offers of each quantity that depends on failure rates, by its name."""
    within_bounds: Array
    """Whether each combination of offers meets the limits on single elements in `Wanted.bounds`."""


def deciding_block(study: Study, element: str) -> str | None:
    """Return the name of the redundant group or stand-alone component that is, or contains, this element.

    A stand-alone component is one in no redundant group. Return None for an element higher in the system's tree, such
    as a subsystem of several groups in series.
    """
    if element in study.blocks:
        return element
    return min((name for name in study.above[element] if name in study.blocks), default=None)


def group_effects(menu: Menu, group: str, items: Items, entries: Mapping[str, Priced]) -> Effects:
    """Return the train and passenger delay that a redundant group causes, given how each of its members is bought.

    Where the study has dates, the train delay is the mean over the years. The members' own figures then hold the part
    of it from the years before the group is installed.
    """
    study, effects = menu.study, menu.consequences.of_group(group, items)
    if not study.install_dates:
        return effects
    members = study.blocks[group]
    earlier = sum(entries[name].effects.delay_hours for name in members if study.block_of[name] == group)
    return effects._replace(delay_hours=effects.delay_hours * entries[members[0]].later_share + earlier)


def block_figures(menu: Menu, wanted: Wanted, part: BlockScope, entries: Sequence[Priced]) -> Figures:
    """Return the cost, failure rate and delay of some combinations of offers for the components in `part`.

    `entries` has one `Priced` for each of those components in turn, with that component's cost and reliability in each
    combination. Their arrays may broadcast. `wanted` names the quantities to work out and the limits to check.
    """
    study = menu.study
    entry_of = dict(zip(part.components, entries, strict=True))
    items = menu.items_of(entry_of)

    def share_of(prefix: str, element: str) -> Any:
        """Return what the components being priced add to an element's failure rate or −log availability.

        The result has a value for each combination of offers. `prefix`, a key of OF_ONE_ITEM, says which of the two
        quantities is meant.
        """
        of_one_item = OF_ONE_ITEM[prefix]
        if (block := deciding_block(study, element)) is not None:
            return of_one_item(items[element]) * items.count(element) if block in part.blocks else 0.0
        below = [block for block in part.blocks if element in study.fails_with[block]]
        if not below:
            return 0.0
        if len(below) == 1:
            return of_one_item(items[below[0]]) * items.count(below[0])
        # Blocks that share members lie within one item of a common parent, so any of them gives the parent's count.
        return of_one_item(items.in_series(below)) * study.parent_items(below[0])

    effects = [
        entry_of[block].effects if block in entry_of else group_effects(menu, block, items, entry_of)
        for block in part.blocks
    ]
    values = {name: sum(getattr(each, name) for each in effects) for name in wanted.effects}
    values[LCC] = sum(each.lcc for each in compress(entries, part.pays_for))
    values[RATE] = share_of(ELEMENT_RATE, study.system.name)
    values |= {
        prefix + name: share_of(prefix, name) for prefix, name in filter(None, map(element_measure, wanted.of_elements))
    }
    zeros = np.zeros(np.broadcast_shapes(*(np.shape(each.rate) for each in entries)))
    within_bounds = zeros == 0
    for prefix, element in filter(None, map(element_measure, wanted.bounds)):
        within_bounds &= share_of(prefix, element) <= wanted.bounds[prefix + element]
    return Figures({name: figures + zeros for name, figures in values.items()}, within_bounds)
