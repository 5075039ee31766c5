"""Prices the combinations of offers inside a block that has several components."""

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.pricing.dominance import nondominated
from alloc.pricing.limits import DELAY, LCC, RATE
from alloc.pricing.menu import Menu, Priced
from alloc.pricing.rules import combine, group_effects
from alloc.study.problems import InputError, Problem
from alloc.study.types import Element, Study
from reliability.markov.gates import Repairable, repeated

MAX_COMBINATIONS = 5_000_000
MAX_CELLS = 80_000_000


class Combinations(NamedTuple):
    """`rows` has the menu entries of each combination, and `item` its rate and odds."""

    rows: Array
    item: Repairable
    watched: Array
    """The rate of the watched element where it lies within, else zeros."""

    def at(self, index: Array) -> "Combinations":
        return Combinations(
            self.rows[index], Repairable(self.item.rate[index], self.item.odds[index]), self.watched[index]
        )


@dataclass(frozen=True)
class GroupPricer:
    """Dropping a combination is safe only if another is as good on everything that any limit or rule can see."""

    menu: Menu
    priced: Priced
    allowed: Array
    rate_bounds: Mapping[str, float]
    effects: Sequence[str]
    """The passenger measures that are limited."""
    resources: Sequence[Array]
    """By menu entry: the capped figures."""
    marks: Sequence[tuple[Array, bool]]
    """By menu entry: what each rule of the tender counts, and whether it only asks if there is any."""
    watched: str | None
    keep_up_to: int
    """A block with no more combinations than this keeps them all."""

    def options(self, block: str) -> tuple[Array, dict[str, Array]]:
        study = self.menu.study
        found = self._combinations(study.elements[block])
        effects = group_effects(self.menu, block, found.item)
        values = {RATE: found.item.rate * study.items[block], "watched": found.watched}
        values |= {name: getattr(effects, name) for name in (DELAY, *self.effects)}
        values[LCC] = self._totals(self.priced.lcc, found.rows)
        if study.settings.rules == "lai" and len(study.elements[block].children) > 1:
            return found.rows, values  # the last step dropped what is beaten
        keep = self._efficient(found.rows, list(values.values()))
        return found.rows[keep], {name: figures[keep] for name, figures in values.items()}

    def _combinations(self, element: Element) -> Combinations:
        study = self.menu.study
        if not element.children:
            span = self.menu.span[element.name]
            rows = span.start + self.allowed[span.start : span.stop].nonzero()[0].astype(np.int32)
            found = Combinations(
                rows[:, None], Repairable(self.priced.rate[rows], self.priced.odds[rows]), np.zeros(len(rows))
            )
        else:
            parts = []
            for child in map(study.elements.__getitem__, element.children):
                part = self._combinations(child)
                parts.append(part._replace(item=repeated(part.item, child.quantity)))
            if study.settings.rules == "markov":
                # A redundant group's rate can fall when a member's down time rises, so no member is dropped early.
                found = self._product(element, parts)
            else:
                # A largest rate and a product never fall when a rate rises, so each step can drop what is beaten.
                found = parts[0]
                for part in parts[1:]:
                    found = self._product(element, [found, part])
                    cost = self._totals(self.priced.lcc, found.rows)
                    watched = [found.watched] if self.watched else []
                    found = found.at(self._efficient(found.rows, [cost, found.item.rate, *watched]))
        rate = found.item.rate * study.items[element.name]
        if element.name == self.watched:
            found = found._replace(watched=rate)
        if element.name in self.rate_bounds:
            found = found.at(np.flatnonzero(rate <= self.rate_bounds[element.name]))
        return found

    def _product(self, group: Element, parts: list[Combinations]) -> Combinations:
        sizes = [len(part.rows) for part in parts]
        count, width = math.prod(sizes), sum(part.rows.shape[1] for part in parts)
        refuse_if_too_large(group, count, width)
        rows, members, watched, column = np.empty((count, width), dtype=np.int32), [], np.zeros(count), 0
        for i, part in enumerate(parts):
            grid = np.empty((math.prod(sizes[:i]), sizes[i], math.prod(sizes[i + 1 :])), dtype=np.intp)
            grid[:] = np.arange(sizes[i])[:, None]
            pick = grid.ravel()
            rows[:, column : column + part.rows.shape[1]] = part.rows[pick]
            column += part.rows.shape[1]
            members.append(Repairable(part.item.rate[pick], part.item.odds[pick]))
            watched += part.watched[pick]
        return Combinations(rows, combine(self.menu.study.settings, group, members), watched)

    def _efficient(self, rows: Array, criteria: list[Array]) -> Array:
        if len(rows) <= self.keep_up_to:
            return np.arange(len(rows))
        criteria = criteria + [self._totals(figures, rows) for figures in self.resources]
        inside = np.flatnonzero(np.bincount(rows.ravel())) if self.marks else None
        kinds = [
            np.minimum(self._totals(mark, rows), 1 if any_only else rows.shape[1]).astype(np.int16)
            for mark, any_only in self.marks
            if mark[inside].any()
        ]
        return np.sort(nondominated(np.column_stack(criteria), np.column_stack(kinds) if kinds else None))

    @staticmethod
    def _totals(figures: Array, rows: Array) -> Array:
        total = np.zeros(len(rows))
        for column in rows.T:
            total += figures[column]
        return total


def refuse_if_too_large(group: Element, combinations: int, components: int) -> None:
    if combinations > MAX_COMBINATIONS or combinations * components > MAX_CELLS:
        most = min(MAX_COMBINATIONS, MAX_CELLS // components)
        count = f"{combinations:,}" if combinations < 10**15 else f"about 1e{round(math.log10(combinations))}"
        message = (
            f'"{group.name}" has {count} combinations of offers, too many to price (the limit is {most:,}). '
            "Make identical members one component with units, split the group, or ban or remove some offers."
        )
        raise InputError([Problem(group.origin.file, group.origin.cell("element"), message)])


def check_sizes(study: Study, menu: Menu, allowed: Array) -> None:
    """Refuse a group that is too large before any is priced."""
    for block, components in study.blocks.items() if study.settings.rules == "markov" else ():
        if components != [block]:
            spans = map(menu.span.__getitem__, components)
            count = math.prod(int(allowed[span.start : span.stop].sum()) for span in spans)
            refuse_if_too_large(study.elements[block], count, len(components))
