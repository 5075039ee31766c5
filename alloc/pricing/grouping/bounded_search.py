"""Lists the combinations of offers worth pricing for a group of components that has too many to list all.

Combinations are built up in steps. A partial one is dropped if it already gives a lot to two suppliers or exceeds a cap
on a total, such as mass. It is dropped if it misses a limit on availability even with the best offers for the other
members, since availability is monotone. In a k-out-of-n group of independent members, called a *vote* of *voters*, it
is also dropped if another is at least as good however the group is completed.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.model.measures import CAPITAL, CAPPED, ELEMENT_DOWN, funded_dates
from alloc.pricing.block_figures import Wanted
from alloc.pricing.dominance import nondominated
from alloc.pricing.grouping.combinations import MAX_COMBINATIONS, entries_of, too_many, totals
from alloc.pricing.menu import Menu, Priced
from alloc.pricing.parts import BlockScope
from alloc.pricing.structure import Items
from alloc.study.delay_rules import failure_modes, lasts_down_time
from alloc.study.problems import InputError
from alloc.study.settings import just_above
from reliability.markov.gates import vote_criteria

PAIRS_AT_A_TIME = 200_000
MOST_PAIRS = 40_000_000
"""The most pairs of partial combinations that one join may price."""
MOST_PAIRS_UNDER_CAPS = 2_000_000_000
"""The most pairs that one join may try under caps or lots, which rule out a pair far faster than it is priced."""
MOST_COMPARED = 200_000
"""The most partial combinations that are compared with one another for dominance."""


class _Combinations(NamedTuple):
    """A list of partial combinations of offers, which cover only some of a redundant group's `components`.

    The array `members` has a row for each combination and a column for each component, with the index of the way to
    buy it. In a k-out-of-n group, `voters` names those of its n children whose components are all among `components`.
    """

    components: list[str]
    voters: list[str]
    members: Array


class _Vote(NamedTuple):
    """A k-out-of-n group, which works while at least `required` of its independent members, `voters`, work."""

    required: int
    voters: list[str]


@dataclass(frozen=True, kw_only=True)
class BoundedSearch:
    """The search for the combinations of offers worth pricing for `part`, a set of two or more components."""

    menu: Menu
    priced: Priced
    wanted: Wanted
    part: BlockScope
    allowed: Array
    kinds: Callable[[Array], Array | None]
    """A function that gives each combination's kind, as rows that are equal if no rule tells them apart.

    One combination can beat another only if they are of the same kind. None means that all are of one kind.
    """

    @property
    def has_caps(self) -> bool:
        return bool(self._caps)

    def candidates(self) -> Iterator[Array]:
        """Yield the combinations of offers worth evaluating, in arrays with a column for each component.

        Every combination that can be in a plan within the limits is yielded, or else one that is at least as good in
        every respect. They are built by repeatedly joining the two shortest lists of partial combinations and dropping
        the dominated ones. Raise InputError if too many remain.
        """
        lists = self._first_lists()
        while len(lists) > 2:
            first, second, *lists = sorted(lists, key=lambda some: len(some.members))
            lists.append(self._undominated(self._joined(first, second)))
        first, second = lists
        order = [(first.components + second.components).index(name) for name in self.part.components]
        yield from (members[:, order] for members in self._pairs(first, second))

    def _first_lists(self) -> list[_Combinations]:
        """Return the lists of partial combinations of offers from which the search starts.

        A K-out-of-N group has one list for each of its members, covering the components in that member. Otherwise there
        is one list for each component. Combinations known to be dominated are left out.
        """
        lists = []
        voters = self._vote.voters if self._vote else self.part.components
        for voter in voters:
            some = _Combinations([], [voter], np.empty((1, 0), dtype=np.int32))
            for name in self.menu.study.components_of(voter):
                some = self._joined(some, _Combinations([name], [], entries_of(self.menu, name, self.allowed)[:, None]))
            lists.append(self._undominated(some))
        return lists

    def _joined(self, first: _Combinations, second: _Combinations) -> _Combinations:
        """Return each permitted pairing of a partial combination of offers from `first` with one from `second`.

        Raise InputError if there are more than MAX_COMBINATIONS.
        """
        components = first.components + second.components
        batches = [np.empty((0, len(components)), dtype=np.int32)]
        for members in self._pairs(first, second):
            batches.append(members)
            if sum(map(len, batches)) > MAX_COMBINATIONS:
                raise self._refusal()
        return _Combinations(components, first.voters + second.voters, np.concatenate(batches))

    def _pairs(self, first: _Combinations, second: _Combinations) -> Iterator[Array]:
        """Yield in batches each partial combination of offers from `first` joined with each from `second`.

        A pair is left out if it must exceed a cap on a total, split a tender lot between suppliers, or miss a limit on
        availability. Raise InputError if there are too many pairs to try.
        """
        most_pairs = MOST_PAIRS_UNDER_CAPS if self._caps or self._lots else MOST_PAIRS
        if len(first.members) * len(second.members) > most_pairs:
            raise self._refusal()
        components = first.components + second.components
        others = [name for name in self.menu.study.components if name not in components]
        caps = [(use, totals(use, second.members), cap - self._least_total(use, others)) for use, cap in self._caps]
        step = max(1, PAIRS_AT_A_TIME // max(1, len(second.members)))
        priced_so_far = 0
        for start in range(0, len(first.members), step):
            batch = first._replace(members=first.members[start : start + step])
            fits = self._suppliers_agree(batch, second)
            for use, use_of_second, room in caps:
                fits &= totals(use, batch.members)[:, None] + use_of_second <= room
            left, right = np.nonzero(fits)
            priced_so_far += len(left)
            if priced_so_far > MOST_PAIRS:
                raise self._refusal()
            members = np.hstack([batch.members[left], second.members[right]])
            members = members[self._may_be_available(components, members)]
            if len(members):
                yield members

    def _suppliers_agree(self, first: _Combinations, second: _Combinations) -> Array:
        """Return which pairs of partial combinations of offers can be joined with one supplier still in each lot.

        The result is a Boolean matrix, with a row for each combination in `first` and a column for each in `second`.
        Each combination already has a single supplier in each lot, so only one component of each is compared.
        """
        agree = np.ones((len(first.members), len(second.members)), dtype=bool)
        for lot in self._lots:
            in_first = [column for column, name in enumerate(first.components) if name in lot]
            in_second = [column for column, name in enumerate(second.components) if name in lot]
            if in_first and in_second:
                supplier_of_first = self._supplier[first.members[:, in_first[0]]]
                supplier_of_second = self._supplier[second.members[:, in_second[0]]]
                agree &= supplier_of_first[:, None] == supplier_of_second
        return agree

    def _may_be_available(self, components: list[str], members: Array) -> Array:
        """Return whether each partial combination of offers can still meet the limits on availability.

        Each row of `members` says how the `components` are bought. Every other component is given its best
        availability.
        """
        items = self._items(components, members)
        keep = np.ones(len(members), dtype=bool)
        for block, most in self._most_downtime.items():
            keep &= np.log1p(items[block].odds) * items.count(block) <= just_above(most)
        return keep

    def _undominated(self, some: _Combinations) -> _Combinations:
        """Drop the partial combinations of offers that another matches or beats however the group is completed.

        Nothing is dropped unless the group is K out of N independent members, and there are at most MOST_COMPARED
        combinations.
        """
        if not self._vote or not 1 < len(some.members) <= MOST_COMPARED:
            return some
        items = self._items(some.components, some.members)
        reliability = vote_criteria(
            spare=len(self._vote.voters) - self._vote.required,
            some=[items.whole(voter) for voter in some.voters],
            others=len(self._vote.voters) - len(some.voters),
            common_cause=self.menu.study.elements[self.part.blocks[0]].common_cause,
        )
        additive = [self.priced.lcc, *map(self.menu.capped, self.wanted.capped)]
        criteria = np.column_stack([*reliability, *(totals(figures, some.members) for figures in additive)])
        kept = nondominated(criteria, self.kinds(some.members), most_compared=MOST_COMPARED)
        return some._replace(members=some.members[np.sort(kept)])

    def _items(self, components: list[str], members: Array) -> Items:
        """Return each element's failure rate and P(down)/P(up) under some partial combinations of offers.

        Each row of `members` says how the `components` are bought. Every other component of the group gets the least
        values among the ways to buy it, so the availability is a best case.
        """
        taken = {name: self.priced.at(rows) for name, rows in zip(components, members.T, strict=True)}
        return self.menu.items_of(self._least_figures | taken)

    def _least_total(self, figures: Array, components: list[str]) -> float:
        """Return the least possible sum of `figures` over these components, given a value for each way to buy one."""
        return math.fsum(figures[self.menu.span[name]].min() for name in components)

    def _refusal(self) -> InputError:
        count = math.prod(len(entries_of(self.menu, name, self.allowed)) for name in self.part.components)
        return too_many(self.menu.study, self.part.blocks, count)

    @cached_property
    def _least_figures(self) -> dict[str, Priced]:
        return self._extremes(np.min)

    def _extremes(self, extreme: Callable[[Array], Array]) -> dict[str, Priced]:
        """Return each component's least or largest cost, failure rate and other figures, over the ways to buy it.

        `extreme` is `np.min` or `np.max`, and is applied to each figure separately.
        """
        spans = {name: self.menu.span[name] for name in self.part.components}
        return {name: Priced.of(map(extreme, self.priced.at(span).columns)) for name, span in spans.items()}

    @cached_property
    def _caps(self) -> list[tuple[Array, float]]:
        """The upper limits on a plan's totals of offer columns, such as weight, each as (amounts, limit).

        `amounts` has what each way to buy a component adds to the total. The budget and the limits on capital are
        left out, because the search for the price at which a losing bid would win changes them.
        """
        totals = (limit for limit in self.wanted.summed if limit.measure.startswith(CAPPED))
        caps = (limit for limit in totals if limit.measure != CAPITAL and not funded_dates(limit.measure))
        return [(self.menu.capped(cap.measure.removeprefix(CAPPED)), just_above(just_above(cap.bound))) for cap in caps]

    @cached_property
    def _lots(self) -> list[set[str]]:
        """The components being searched, grouped by tender lot, for each lot that has two or more of them."""
        within = (set(components).intersection(self.part.components) for components in self.menu.study.lots.values())
        return [each for each in within if len(each) > 1]

    @cached_property
    def _supplier(self) -> Array:
        """An integer that identifies the supplier, for each way to buy a component in `menu.entries`."""
        return np.unique([entry.offer.supplier or "" for entry in self.menu.entries], return_inverse=True)[1]

    @cached_property
    def _most_downtime(self) -> dict[str, float]:
        """The most −log availability that the limits allow each redundant group or lone component being searched.

        A limit on a higher element that has the group in series binds the group too, since that element is down when
        the group is.
        """
        study = self.menu.study
        most: dict[str, float] = {}
        limits = [
            *self.wanted.bounds.items(),
            *((limit.measure, just_above(limit.bound)) for limit in self.wanted.summed),
        ]
        for block, (measure, bound) in itertools.product(self.part.blocks, limits):
            if measure in (ELEMENT_DOWN + name for name in (block, *study.fails_with[block])):
                most[block] = min(most.get(block, math.inf), bound)
        return most

    @cached_property
    def _vote(self) -> _Vote | None:
        """The redundant group being searched, as K out of N independent members, for use in dominance tests.

        It is None where the test in `vote_criteria` does not hold. That is so if several groups are searched together,
        a limit applies inside the group, or delay grows faster than down time. It is also so if the group is not K out
        of N with N > 1, or its members' odds of being down can add up to more than 1.
        """
        study, structure = self.menu.study, self.menu.structure
        if len(self.part.blocks) > 1:
            return None
        group = study.elements[self.part.blocks[0]]
        has_limit_inside = any(group.name in study.above[name] for name in self.wanted.watched)
        modes = failure_modes(study, group.name, None)
        grows_faster_than_down_time = (study.line or study.delay_table) and any(map(lasts_down_time, modes))
        if has_limit_inside or grows_faster_than_down_time:
            return None
        vote = _Vote(group.required, list(group.children))
        if structure.needs_diagram(group):
            logic = structure.logic((group.name,), open_up=True)
            if logic.vote is None:
                return None
            vote = _Vote(logic.vote, logic.members)
        worst = self.menu.items_of(self._extremes(np.max))
        is_seldom_down = sum(worst.whole(name).odds for name in vote.voters) <= 1
        return vote if len(vote.voters) > 1 and is_seldom_down else None
