"""Builds up a group that has too many combinations to list, dropping on the way those that provably cannot matter.

Three things drop a partial combination: a lot or a cap that it already breaks; an availability that it misses with the
best of the other members, since availability is monotone; and, in a vote, another that is at least as good in every
completion.
"""

import itertools
import math
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from functools import cached_property
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.model.measures import CAPITAL, CAPPED, ELEMENT_DOWN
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
MOST_PAIRS_UNDER_CAPS = 2_000_000_000
"""A pair that a cap rules out costs far less than one that is priced."""
MOST_COMPARED = 200_000


class _Some(NamedTuple):
    """Combinations for some of the components, which make up these `voters` of the group if it is a vote."""

    components: list[str]
    voters: list[str]
    members: Array


class _Vote(NamedTuple):
    required: int
    voters: list[str]


@dataclass(frozen=True, kw_only=True)
class BoundedSearch:
    """For a part with two or more components."""

    menu: Menu
    priced: Priced
    wanted: Wanted
    part: BlockScope
    allowed: Array
    kinds: Callable[[Array], Array | None]
    """What the rules can see of some combinations. One beats another only if they are of the same kind."""

    @property
    def has_caps(self) -> bool:
        return bool(self._caps)

    def candidates(self) -> Iterator[Array]:
        """In batches, with a column for each component of the part. Raises InputError if too many are left.

        Each combination that can be in a plan within the limits is among them, or else one that is at least as good in
        every respect. The two shortest lists are always joined next.
        """
        lists = self._first_lists()
        while len(lists) > 2:
            first, second, *lists = sorted(lists, key=lambda some: len(some.members))
            lists.append(self._undominated(self._joined(first, second)))
        first, second = lists
        order = [(first.components + second.components).index(name) for name in self.part.components]
        yield from (members[:, order] for members in self._pairs(first, second))

    def _first_lists(self) -> list[_Some]:
        """One for each member of a vote, or else for each component."""
        lists = []
        for voter in self._vote.voters if self._vote else self.part.components:
            some = _Some([], [voter], np.empty((1, 0), dtype=np.int32))
            for name in self.menu.study.components_of(voter):
                some = self._joined(some, _Some([name], [], entries_of(self.menu, name, self.allowed)[:, None]))
            lists.append(self._undominated(some))
        return lists

    def _joined(self, first: _Some, second: _Some) -> _Some:
        components = first.components + second.components
        batches = [np.empty((0, len(components)), dtype=np.int32)]
        for members in self._pairs(first, second):
            batches.append(members)
            if sum(map(len, batches)) > MAX_COMBINATIONS:
                raise self._refusal()
        return _Some(components, first.voters + second.voters, np.concatenate(batches))

    def _pairs(self, first: _Some, second: _Some) -> Iterator[Array]:
        """In batches: each combination of the first with each of the second, if no cap, lot or availability forbids."""
        most_pairs = MOST_PAIRS_UNDER_CAPS if self._caps or self._lots else MOST_PAIRS
        if len(first.members) * len(second.members) > most_pairs:
            raise self._refusal()
        components = first.components + second.components
        others = [name for name in self.menu.study.components if name not in components]
        caps = [(use, totals(use, second.members), cap - self._least(use, others)) for use, cap in self._caps]
        step = max(1, PAIRS_AT_A_TIME // max(1, len(second.members)))
        priced_so_far = 0
        for start in range(0, len(first.members), step):
            batch = first._replace(members=first.members[start : start + step])
            fits = self._keep_lots_whole(batch, second)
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

    def _keep_lots_whole(self, first: _Some, second: _Some) -> Array:
        """For each pair: whether both have the same supplier in every lot. Each has only one there already."""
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
        """Whether each combination meets the limits on availability if the best entries complete it."""
        items = self._items(components, members)
        keep = np.ones(len(members), dtype=bool)
        for block, most in self._most_downtime.items():
            keep &= np.log1p(items[block].odds) * items.count(block) <= just_above(most)
        return keep

    def _undominated(self, some: _Some) -> _Some:
        """In a vote: without those that another matches or beats however the group is completed."""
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
        """With each component that is still open at its least odds."""
        taken = {name: self.priced.at(rows) for name, rows in zip(components, members.T, strict=True)}
        return self.menu.items_of(self._best | taken)

    def _least(self, figures: Array, components: list[str]) -> float:
        return math.fsum(figures[self.menu.span[name]].min() for name in components)

    def _refusal(self) -> InputError:
        count = math.prod(len(entries_of(self.menu, name, self.allowed)) for name in self.part.components)
        return too_many(self.menu.study, self.part.blocks, count)

    @cached_property
    def _best(self) -> dict[str, Priced]:
        return self._extremes(np.min)

    def _extremes(self, extreme: Callable[[Array], Array]) -> dict[str, Priced]:
        """Return for each component the least, or the largest, of each figure among its entries."""
        spans = {name: self.menu.span[name] for name in self.part.components}
        return {name: Priced.of(map(extreme, self.priced.at(span).columns)) for name, span in spans.items()}

    @cached_property
    def _caps(self) -> list[tuple[Array, float]]:
        """Each entry's use, and the cap. Not the budget or the cap on capital, which a price to win moves."""
        caps = (limit for limit in self.wanted.summed if limit.measure.startswith(CAPPED) and limit.measure != CAPITAL)
        return [(self.menu.capped(cap.measure.removeprefix(CAPPED)), just_above(just_above(cap.bound))) for cap in caps]

    @cached_property
    def _lots(self) -> list[set[str]]:
        within = (set(components).intersection(self.part.components) for components in self.menu.study.lots.values())
        return [each for each in within if len(each) > 1]

    @cached_property
    def _supplier(self) -> Array:
        return np.unique([entry.offer.supplier or "" for entry in self.menu.entries], return_inverse=True)[1]

    @cached_property
    def _most_downtime(self) -> dict[str, float]:
        """By block, as −log of its availability. A block in series is down no more than what it is part of."""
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
        """The group as a vote, if `vote_criteria` applies to it."""
        study, structure = self.menu.study, self.menu.structure
        if len(self.part.blocks) > 1:
            return None
        group = study.elements[self.part.blocks[0]]
        has_limit_inside = any(group.name in study.above[name] for name in self.wanted.watched)
        modes = failure_modes(study, group.name, None)
        grows_faster_than_down_time = study.line and any(map(lasts_down_time, modes))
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
