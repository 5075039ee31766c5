"""The combinations of offers inside a block that has several components."""

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.pricing.block_figures import Wanted, block_figures
from alloc.pricing.dominance import nondominated
from alloc.pricing.gates import combine
from alloc.pricing.limits import ELEMENT_RATE
from alloc.pricing.menu import Menu, Priced
from alloc.pricing.tender_rules import TenderRules
from alloc.study.problems import InputError, Problem
from alloc.study.settings import LAI
from alloc.study.types import Element
from reliability.markov.gates import Repairable, repeated

MAX_COMBINATIONS = 5_000_000
MAX_CELLS = 80_000_000
PRICED_AT_A_TIME = 100_000


def entries_of(menu: Menu, component: str, allowed: Array) -> Array:
    span = menu.span[component]
    return span.start + np.flatnonzero(allowed[span.start : span.stop]).astype(np.int32)


def all_combinations(entries: Sequence[Array]) -> Array:
    """One row for each way to take one entry of each list."""
    sizes = [len(each) for each in entries]
    members = np.empty((math.prod(sizes), len(entries)), dtype=np.int32)
    for column, each in enumerate(entries):
        members[:, column] = np.tile(np.repeat(each, math.prod(sizes[column + 1 :])), math.prod(sizes[:column]))
    return members


def refuse_if_too_large(group: Element, combinations: int, components: int) -> None:
    if combinations > MAX_COMBINATIONS or combinations * components > MAX_CELLS:
        most = min(MAX_COMBINATIONS, MAX_CELLS // components)
        count = f"{combinations:,}" if combinations < 10**15 else f"about 1e{round(math.log10(combinations))}"
        message = (
            f'"{group.name}" has {count} combinations of offers, too many to price (the limit is {most:,}). '
            "Make identical members one component with units, split the group, or ban or remove some offers."
        )
        raise InputError([Problem(group.origin.file, group.origin.cell("element"), message)])


class _Partial(NamedTuple):
    """Combinations for part of a Lai subsystem."""

    members: Array
    rate: Array
    """Of one item."""
    watched: Array
    """A column for each element within whose rate is a measure."""

    def at(self, index: Array) -> "_Partial":
        return _Partial(*(column[index] for column in self))


@dataclass(frozen=True, kw_only=True)
class Dominance:
    """Drops a combination only if another is as good on everything that any objective, limit or rule can see."""

    menu: Menu
    priced: Priced
    allowed: Array
    wanted: Wanted
    rules: TenderRules

    def combinations(self, block: str) -> Array:
        study = self.menu.study
        if study.settings.rules == LAI:
            return self._step_by_step(study.elements[block]).members
        # A redundant group's rate can fall when a member's down time rises, so no member is dropped early.
        entries = [entries_of(self.menu, name, self.allowed) for name in study.blocks[block]]
        members, kept, criteria = all_combinations(entries), [], []
        for some in np.array_split(members, 1 + len(members) // PRICED_AT_A_TIME):
            parts = [self.priced.at(column) for column in some.T]
            values, within_bounds = block_figures(self.menu, self.wanted, block, parts)
            figures = np.array(list(values.values()))[:, within_bounds]
            efficient = self._efficient(some[within_bounds], list(figures))
            kept.append(some[within_bounds][efficient])
            criteria.append(figures[:, efficient])
        members = np.concatenate(kept)
        return np.asarray(members[self._efficient(members, list(np.hstack(criteria)))])

    def _step_by_step(self, element: Element) -> _Partial:
        """Under the lai rules a largest rate and a product never fall when a rate rises, so each step can drop."""
        study = self.menu.study
        if element.children:
            parts = []
            for child in map(study.elements.__getitem__, element.children):
                part = self._step_by_step(child)
                parts.append(part._replace(rate=repeated(_never_down(part.rate), child.quantity).rate))
            found = parts[0]
            for part in parts[1:]:
                found = self._join(element, found, part)
        else:
            entries = entries_of(self.menu, element.name, self.allowed)
            found = _Partial(entries[:, None], self.priced.rate[entries], np.empty((len(entries), 0)))
        rate = found.rate * study.items[element.name]
        if ELEMENT_RATE + element.name in self.wanted.of_elements:
            found = found._replace(watched=np.column_stack([found.watched, rate]))
        return found.at(rate <= self.wanted.bounds.get(ELEMENT_RATE + element.name, math.inf))

    def _join(self, group: Element, first: _Partial, second: _Partial) -> _Partial:
        width = first.members.shape[1] + second.members.shape[1]
        refuse_if_too_large(group, len(first.rate) * len(second.rate), width)
        left, right = np.indices((len(first.rate), len(second.rate))).reshape(2, -1)
        first, second = first.at(left), second.at(right)
        rate = combine(self.menu.study.settings, group, [_never_down(first.rate), _never_down(second.rate)]).rate
        both = _Partial(np.hstack([first.members, second.members]), rate, np.hstack([first.watched, second.watched]))
        return both.at(self._efficient(both.members, [totals(self.priced.lcc, both.members), rate, *both.watched.T]))

    def _efficient(self, members: Array, criteria: list[Array]) -> Array:
        criteria = criteria + [totals(self.menu.capped(column), members) for column in self.wanted.capped]
        inside = np.flatnonzero(np.bincount(members.ravel()))
        kinds = [totals(row.marks, members) for row in self.rules.rows if row.marks[inside].any()]
        kinds += [np.minimum(totals(marks, members), 1) for marks in self.rules.suppliers.values()]
        bidders = (marks for lot in self.rules.lots for marks in lot.bidders.values() if marks[inside].any())
        kinds += [np.minimum(totals(marks, members), 1) for marks in bidders]
        return np.sort(nondominated(np.column_stack(criteria), np.column_stack(kinds) if kinds else None))


def totals(figures: Array, members: Array) -> Array:
    """For each row of members, the sum of their figures. The last axis of `figures` runs over the menu's entries."""
    total = np.zeros((*figures.shape[:-1], len(members)), dtype=figures.dtype)
    for column in members.T:
        total += figures[..., column]
    return total


def _never_down(rate: Array) -> Repairable:
    return Repairable(rate, np.zeros_like(rate))
