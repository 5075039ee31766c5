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
from alloc.pricing.block_figures import Wanted
from alloc.pricing.combinations import MAX_COMBINATIONS, entries_of, too_many, totals
from alloc.pricing.dominance import nondominated
from alloc.pricing.limits import CAPITAL, CAPPED, ELEMENT_DOWN
from alloc.pricing.menu import Menu, Priced
from alloc.pricing.parts import Part
from alloc.pricing.structure import Items
from alloc.study.delay_rules import failure_modes, lasts_down_time
from alloc.study.problems import InputError
from alloc.study.settings import just_above
from reliability.markov.gates import Repairable, vote_criteria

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


@dataclass(frozen=True)
class BoundedSearch:
    menu: Menu
    priced: Priced
    wanted: Wanted
    part: Part
    allowed: Array
    kinds: Callable[[Array], Array | None]

    def candidates(self) -> Iterator[Array]:
        """In batches, with a column for each component of the part. The two shortest lists are always joined next."""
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
        for voter in self._vote[1] if self._vote else self.part.components:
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
        components, priced_so_far = first.components + second.components, 0
        if len(first.members) * len(second.members) > (
            MOST_PAIRS_UNDER_CAPS if self._caps or self._lots else MOST_PAIRS
        ):
            raise self._refusal()
        step = max(1, PAIRS_AT_A_TIME // max(1, len(second.members)))
        others = [name for name in self.menu.study.components if name not in components]
        rooms = [(use, totals(use, second.members), cap - self._least(use, others)) for use, cap in self._caps]
        for some in (first.members[start : start + step] for start in range(0, len(first.members), step)):
            fits = np.ones((len(some), len(second.members)), dtype=bool)
            for use, of_second, room in rooms:
                fits &= totals(use, some)[:, None] + of_second <= room
            for lot in self._lots:
                own, theirs = (
                    [at for at, name in enumerate(each.components) if name in lot] for each in (first, second)
                )
                if own and theirs:
                    fits &= self._supplier[some[:, own[0]], None] == self._supplier[second.members[:, theirs[0]]]
            left, right = np.nonzero(fits)
            if (priced_so_far := priced_so_far + len(left)) > MOST_PAIRS:
                raise self._refusal()
            members = np.hstack([some[left], second.members[right]])
            if len(members := members[self._may_be_available(components, members)]):
                yield members

    def _may_be_available(self, components: list[str], members: Array) -> Array:
        study, keep = self.menu.study, np.ones(len(members), dtype=bool)
        items = self._items(components, members)
        for block, most in self._most_downtime.items():
            keep &= np.log1p(items[block].odds) * study.items[block] <= just_above(most)
        return keep

    def _undominated(self, some: _Some) -> _Some:
        if not self._vote or not 1 < len(some.members) <= MOST_COMPARED:
            return some
        (required, voters), items = self._vote, self._items(some.components, some.members)
        common_cause = self.menu.study.elements[self.part.blocks[0]].common_cause
        others = len(voters) - len(some.voters)
        criteria = vote_criteria(len(voters) - required, list(map(items.whole, some.voters)), others, common_cause)
        criteria += [
            totals(each, some.members) for each in (self.priced.lcc, *map(self.menu.capped, self.wanted.capped))
        ]
        kept = nondominated(np.column_stack(criteria), self.kinds(some.members), most_compared=MOST_COMPARED)
        return some._replace(members=some.members[np.sort(kept)])

    def _items(self, components: list[str], members: Array) -> Items:
        """With each component that is still open at its least odds."""
        taken = {
            name: Repairable(self.priced.rate[rows], self.priced.odds[rows])
            for name, rows in zip(components, members.T, strict=True)
        }
        return Items(self.menu.structure, self._best | taken)

    def _least(self, figures: Array, components: list[str]) -> float:
        return math.fsum(figures[self.menu.span[name]].min() for name in components)

    def _refusal(self) -> InputError:
        count = math.prod(len(entries_of(self.menu, name, self.allowed)) for name in self.part.components)
        return too_many(self.menu.study, self.part.blocks, count)

    @cached_property
    def _best(self) -> dict[str, Repairable]:
        return {name: Repairable(0.0, self._least(self.priced.odds, [name])) for name in self.part.components}

    @cached_property
    def _caps(self) -> list[tuple[Array, float]]:
        """Not the budget or the cap on capital, which a price to win moves."""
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
        """A block in series is down no more than what it is part of."""
        study, most = self.menu.study, dict[str, float]()
        limits = [
            *self.wanted.bounds.items(),
            *((limit.measure, just_above(limit.bound)) for limit in self.wanted.summed),
        ]
        for block, (measure, bound) in itertools.product(self.part.blocks, limits):
            if measure in (ELEMENT_DOWN + name for name in (block, *study.fails_with[block])):
                most[block] = min(most.get(block, math.inf), bound)
        return most

    @cached_property
    def _vote(self) -> tuple[int, list[str]] | None:
        """The number required and the members, if the group is a vote to which `vote_criteria` applies."""
        study, structure, (block, *others) = self.menu.study, self.menu.structure, self.part.blocks
        group = study.elements[block]
        watches_inside = any(block in study.above[name] for name in self.wanted.watched)
        grows_faster_than_down_time = study.line and any(map(lasts_down_time, failure_modes(study, block, None)))
        if others or watches_inside or grows_faster_than_down_time:
            return None
        required, voters = group.required, list(group.children)
        if structure.needs_diagram(group):
            logic = structure.logic((block,), open_up=True)
            required, voters = logic.vote or 0, logic.members
        spans = {name: self.priced.odds[self.menu.span[name]] for name in self.part.components}
        worst = Items(structure, {name: Repairable(0.0, odds.max()) for name, odds in spans.items()})
        return (
            (required, voters)
            if required and len(voters) > 1 and sum(worst.whole(name).odds for name in voters) <= 1
            else None
        )
