"""Finds the Pareto-efficient combinations of offers for components chosen together, as in a redundant group."""

import math
from collections.abc import Collection, Iterator
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.model.measures import ELEMENT_RATE
from alloc.pricing.block_figures import Wanted, block_figures
from alloc.pricing.dominance import nondominated
from alloc.pricing.gates import combine
from alloc.pricing.grouping.bounded_search import BoundedSearch
from alloc.pricing.grouping.combinations import all_combinations, entries_of, is_too_large, refuse_if_too_large, totals
from alloc.pricing.menu import Menu, Priced
from alloc.pricing.parts import BlockScope
from alloc.pricing.tender_rules import TenderRules
from alloc.study.settings import LAI
from alloc.study.types import Element
from reliability.markov.gates import Repairable

PRICED_AT_A_TIME = 100_000


class _LaiCombinations(NamedTuple):
    """Combinations of offers for some of a subsystem's components, with their failure rates in Lai's model."""

    members: Array
    """The menu entries of each combination, with a column for each component."""
    rate: Array
    """The failure rate in each combination, of all the element's items within one item of its parent."""
    watched: Array
    """The failure rate of each element so far that a limit or objective needs, with a row for each combination."""

    def at(self, index: Array) -> "_LaiCombinations":
        return _LaiCombinations(*(column[index] for column in self))


@dataclass(frozen=True, kw_only=True)
class Dominance:
    """The search for the combinations of offers for a group of components that no other combination beats.

    A combination is dropped only if it breaks a limit, or if another is as good for every objective, limit and rule.
    """

    menu: Menu
    priced: Priced
    allowed: Array
    wanted: Wanted
    rules: TenderRules
    tied: Collection[str]
    """The components that are in more than one BlockScope."""

    def combinations(self, part: BlockScope) -> Array:
        """Return the Pareto-efficient combinations of offers for the components in `part`, which are chosen together.

        Each row is a combination, with the index in `menu.entries` of the way to buy each component.
        """
        study = self.menu.study
        if study.settings.rules == LAI:
            return self._lai_combinations(study.elements[part.blocks[0]]).members
        width = len(part.components)
        kept, kept_figures = [np.empty((0, width), dtype=np.int32)], []
        for batch in self._candidates(part):
            entries = [self.priced.at(column) for column in batch.T]
            values, within_bounds = block_figures(self.menu, self.wanted, part, entries)
            members = batch[within_bounds]
            figures = np.array(list(values.values()))[:, within_bounds]
            efficient = self._efficient(members, list(figures))
            kept.append(members[efficient])
            kept_figures.append(figures[:, efficient])
            refuse_if_too_large(study, part.blocks, sum(map(len, kept)), width)
        members = np.concatenate(kept)
        if not kept_figures:
            return members
        return np.asarray(members[self._efficient(members, list(np.hstack(kept_figures)))])

    def _candidates(self, part: BlockScope) -> Iterator[Array]:
        """Return, in batches, the combinations of offers to evaluate for the jointly chosen components `part`.

        These are all the combinations or, if there are very many, those that a search with bounds cannot rule out. Few
        can be dropped as dominated before they are evaluated, since a redundant group's failure rate can fall when a
        member's down time rises.
        """
        entries = [entries_of(self.menu, name, self.allowed) for name in part.components]
        count = math.prod(map(len, entries))
        search = BoundedSearch(
            menu=self.menu, priced=self.priced, wanted=self.wanted, part=part, allowed=self.allowed, kinds=self._kinds
        )
        search_pays = count > PRICED_AT_A_TIME and search.has_caps
        if len(entries) > 1 and (search_pays or is_too_large(count, len(entries))):
            return search.candidates()
        return iter(np.array_split(all_combinations(entries), 1 + count // PRICED_AT_A_TIME))

    def _lai_combinations(self, element: Element) -> _LaiCombinations:
        """Return the non-dominated combinations of offers for the components under `element`, in Lai's model.

        In that model, a group's failure rate is the largest of its children's rates, or their product. Neither falls
        when a child's rate rises. So the children are combined one at a time, and dominated combinations are dropped at
        each step.
        """
        study = self.menu.study
        if element.children:
            parts = []
            for child in map(study.elements.__getitem__, element.children):
                parts.append(self._lai_combinations(child))
            found = parts[0]
            for part in parts[1:]:
                found = self._join(element, found, part)
            found = found._replace(rate=found.rate * element.quantity)
        else:
            entries = entries_of(self.menu, element.name, self.allowed)
            of_all_items = self.priced.rate[entries] * self.priced.quantity[entries]
            found = _LaiCombinations(entries[:, None], of_all_items, np.empty((len(entries), 0)))
        rate = found.rate * study.parent_items(element.name)
        if ELEMENT_RATE + element.name in self.wanted.of_elements:
            found = found._replace(watched=np.column_stack([found.watched, rate]))
        return found.at(rate <= self.wanted.bounds.get(ELEMENT_RATE + element.name, math.inf))

    def _join(self, group: Element, first: _LaiCombinations, second: _LaiCombinations) -> _LaiCombinations:
        """Pair each combination of offers in `first` with each in `second`, and return the non-dominated pairs.

        The two lists cover different members of `group`. A pair's failure rate comes from the group's gate, by Lai's
        formulas. Pairs are compared on life-cycle cost, that rate, and any member's rate that a limit or objective
        needs.
        """
        width = first.members.shape[1] + second.members.shape[1]
        refuse_if_too_large(self.menu.study, [group.name], len(first.rate) * len(second.rate), width)
        left, right = np.indices((len(first.rate), len(second.rate))).reshape(2, -1)
        first, second = first.at(left), second.at(right)
        rate = combine(self.menu.study.settings, group, [_never_down(first.rate), _never_down(second.rate)]).rate
        both = _LaiCombinations(
            np.hstack([first.members, second.members]), rate, np.hstack([first.watched, second.watched])
        )
        return both.at(self._efficient(both.members, [totals(self.priced.lcc, both.members), rate, *both.watched.T]))

    def _efficient(self, members: Array, criteria: list[Array]) -> Array:
        """Return the indices of the combinations of offers (rows of `members`) that no other dominates.

        Lower is better in each of `criteria` and in each total that has a cap. Two combinations are compared only if no
        tender rule or shared component tells them apart.
        """
        criteria = criteria + [totals(self.menu.capped(column), members) for column in self.wanted.capped]
        return np.sort(nondominated(np.column_stack(criteria), self._kinds(members)))

    def _kinds(self, members: Array) -> Array | None:
        """Return a signature row for each combination of offers, equal for two only if no rule can tell them apart.

        Only combinations with equal signatures may dominate one another. A signature holds the combination's
        coefficient in each tender rule, its suppliers and bidders, and how it buys the components that other groups
        share. Return None if there is nothing to tell any apart.
        """
        inside = np.flatnonzero(np.bincount(members.ravel()))
        kinds = [totals(row.marks, members) for row in self.rules.rows if row.marks[inside].any()]
        bidders = (marks for lot in self.rules.lots for marks in lot.bidders.values() if marks[inside].any())
        kinds += [np.minimum(totals(marks, members), 1) for marks in (*self.rules.suppliers.values(), *bidders)]
        if self.tied and len(members):
            kinds += [column for column in members.T if self.menu.entries[column[0]].offer.component in self.tied]
        return np.column_stack(kinds) if kinds else None


def _never_down(rate: Array) -> Repairable:
    return Repairable(rate, np.zeros_like(rate))
