"""The interval between overhauls with the least long-run cost of overhauls, repairs and delay."""

import math
from collections.abc import Callable, Iterator, Mapping, Sequence
from functools import partial
from typing import Any, NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.pricing.consequences import Consequences
from alloc.pricing.entries import Entry, unit_of
from alloc.pricing.entry_costs import entry_payments, life_cycle_cost
from alloc.pricing.structure import Items, Structure
from alloc.study.ledger import present_value
from alloc.study.sharing import clusters
from alloc.study.types import AS_NEW, Offer, Study
from alloc.study.upkeep_checks import MOST_OVERHAULS
from reliability.markov.gates import Repairable

TO_BE_FOUND = math.inf
"""Stands for the interval of an entry until it is known."""
BestInterval = float | None
"""In hours; None where no overhaul pays."""

GRID = np.linspace(0, 1, 33)
ZOOMS_ALONE, ZOOMS_IN_GROUP = 7, 4
"""Each narrows the search 16 times: to about 7 digits, and to 4 where it is repeated many times."""
WORTH_AN_OVERHAUL = 1e-9
"""The least share of the cost that it must save."""
LONGEST_IN_MEAN_LIVES = 10
MOST_COMBINATIONS = 500
MOST_ROUNDS = 20
SETTLED = 1e-3
"""The change in an interval, as a share, below which another round would save about a millionth of the cost."""


class _Running(NamedTuple):
    """An entry in service. Each figure may be an array over intervals."""

    item: Repairable
    upkeep_cost: Any
    """The present value of its overhauls and repairs, if each went on at its mean rate."""
    delay_hours: Any
    """Its own; 0 for a component that is only a member of groups."""


def interval_range(study: Study, offer: Offer) -> tuple[float, float]:
    """The shortest interval that is allowed, and one so long that it is as good as no overhaul."""
    settings = study.settings
    shortest = settings.horizon_years * settings.operating_hours_per_year / MOST_OVERHAULS
    if offer.repair_effect == AS_NEW:
        longest = LONGEST_IN_MEAN_LIVES / study.unit_rate(offer)
    else:
        longest = study.life_hours(offer)
    return shortest, max(longest, 2 * shortest)


def best_alone(consequences: Consequences, entry: Entry) -> BestInterval:
    """For a component that is in no redundant group."""

    def cost(intervals: Array) -> Array:
        running = _running(consequences, entry, intervals)
        return np.asarray(running.upkeep_cost + (consequences.settings.delay_price or 0.0) * running.delay_hours)

    shortest, longest = interval_range(consequences.study, entry.offer)
    hours = float(_least_costly(cost, shortest, longest, ZOOMS_ALONE))
    return float(f"{hours:.7g}") if hours < longest else None


def best_in_groups(
    consequences: Consequences, structure: Structure, entries: Mapping[str, list[Entry]]
) -> dict[tuple[str, int], list[BestInterval]]:
    """By component and number of its entry, for those in redundant groups whose interval is TO_BE_FOUND.

    A member's best interval depends on its partners. So each entry gets the one that it has in the cheapest combination
    that it is part of, and the one in the cheapest from a single supplier, as a lot would ask.
    """
    study = consequences.study
    found: dict[tuple[str, int], list[BestInterval]] = {}
    tied = clusters(study)
    apart = study.blocks.keys() - {block for cluster in tied for block in cluster}
    for blocks in [*tied, *([block] for block in apart if study.blocks[block] != [block])]:
        own = {name: entries[name] for block in blocks for name in study.blocks[block]}
        if any(entry.overhaul_hours == TO_BE_FOUND for listed in own.values() for entry in listed):
            found |= _Combinations(consequences, structure, blocks, own).best_intervals()
    return found


def _running(consequences: Consequences, entry: Entry, intervals: Any = None) -> _Running:
    """At these intervals, or else at the entry's own, whose dated overhauls are then not counted."""
    study = consequences.study
    lines = entry.lines if intervals is None else [entry._replace(overhaul_hours=intervals)]
    units = [unit_of(study, line) for line in lines]
    if intervals is not None and entry.offer.repair_effect != AS_NEW:
        units = [units[0]._replace(overhauls=entry.bought / entry.running / intervals)]
    item, effects = entry.way.price(consequences, entry, [unit.failures for unit in units])
    payments = entry_payments(study, entry._replace(overhaul_hours=None), units)
    upkeep_cost = present_value((each for each in payments if each.follows_rate), study.settings)
    return _Running(item, upkeep_cost, effects.delay_hours)


def _least_costly(cost: Callable[[Array], Array], shortest: float, longest: float, zooms: int) -> Array:
    """Searches the whole range on a logarithmic grid, and then ever more closely around the least point.

    The intervals run along the last axis of `cost`; any axis before it holds separate searches. The answer is `longest`
    where nothing shorter pays.
    """
    low, high = np.log([shortest]), np.log([longest])
    for _ in range(zooms):
        costs = cost(np.exp(low + (high - low) * GRID))
        step = (high - low) * GRID[1]
        least = low + step * costs.argmin(axis=-1, keepdims=True)
        low, high = np.maximum(low, least - step), np.minimum(high, least + step)
    pays = costs.min(axis=-1) < cost(np.array([longest]))[..., 0] * (1 - WORTH_AN_OVERHAUL)
    return np.where(pays, np.exp(least[..., 0]), longest)


class _Combinations:
    """Combinations of entries for the components of some blocks. Every array here has one figure for each."""

    def __init__(
        self,
        consequences: Consequences,
        structure: Structure,
        blocks: Sequence[str],
        entries: Mapping[str, list[Entry]],
    ) -> None:
        self._consequences, self._structure, self._entries = consequences, structure, entries
        self._study = study = consequences.study
        self._groups = [block for block in blocks if study.blocks[block] != [block]]
        self._taken = dict(zip(entries, _entries_taken(list(map(len, entries.values()))), strict=True))
        """By component: the number of its entry."""
        count = len(next(iter(self._taken.values())))
        self._items = {name: Repairable(np.zeros(count), np.zeros(count)) for name in entries}
        self._costs = {name: np.zeros(count) for name in entries}
        """By component: its life-cycle cost, and that of any delay of its own."""
        self._hours = {name: np.ones(count) for name in entries}
        for name, entry, rows in self._each_entry():
            if entry.overhaul_hours == TO_BE_FOUND:
                shortest, longest = interval_range(study, entry.offer)
                self._take(name, entry, rows, np.array([math.sqrt(shortest * longest)]))
            else:
                self._take(name, entry, rows, None)

    def best_intervals(self) -> dict[tuple[str, int], list[BestInterval]]:
        """Coordinate descent: it ends where no one member gains by another interval."""
        open_entries = [each for each in self._each_entry() if each[1].overhaul_hours == TO_BE_FOUND]
        for _ in range(MOST_ROUNDS):
            changes = [self._improve(*each) for each in open_entries]
            if max(changes) < SETTLED:
                break
        totals = sum(self._costs.values()) + self._delay_cost(self._groups, self._items)
        has_one_supplier = self._has_one_supplier()
        found = {}
        for name, entry, rows in open_entries:
            _, longest = interval_range(self._study, entry.offer)
            cheapest = [among[totals[among].argmin()] for among in (rows, rows[has_one_supplier[rows]]) if len(among)]
            found[name, int(self._taken[name][rows[0]])] = [
                float(f"{hours:.4g}") if hours < longest else None for hours in self._hours[name][cheapest]
            ]
        return found

    def _each_entry(self) -> Iterator[tuple[str, Entry, Array]]:
        """With its component, and the combinations that take it."""
        for name, listed in self._entries.items():
            for number, entry in enumerate(listed):
                yield name, entry, np.flatnonzero(self._taken[name] == number)

    def _improve(self, name: str, entry: Entry, rows: Array) -> float:
        """Gives the entry its best interval beside its partners as they stand. Returns the largest relative change."""
        groups = [group for group in self._groups if name in self._study.blocks[group]]
        partners = {
            other: Repairable(*(figures[rows, None] for figures in self._items[other]))
            for group in groups
            for other in self._study.blocks[group]
        }
        cost = partial(self._cost_beside, partners, groups, entry)
        hours = _least_costly(cost, *interval_range(self._study, entry.offer), ZOOMS_IN_GROUP)
        change = np.abs(np.log(hours / self._hours[name][rows])).max()
        self._take(name, entry, rows, hours)
        return float(change)

    def _cost_beside(self, partners: dict[str, Repairable], groups: list[str], entry: Entry, intervals: Array) -> Array:
        running = _running(self._consequences, entry, intervals)
        items = partners | {entry.offer.component: running.item}
        return np.asarray(running.upkeep_cost + self._priced(running.delay_hours) + self._delay_cost(groups, items))

    def _take(self, name: str, entry: Entry, rows: Array, hours: Array | None) -> None:
        """`hours` is None for an entry whose interval is settled."""
        running = _running(self._consequences, entry, hours)
        if hours is None:
            lcc: Any = life_cycle_cost(self._study, entry)
        else:
            payments = entry_payments(self._study, entry._replace(overhaul_hours=None))
            fixed = present_value((each for each in payments if not each.follows_rate), self._study.settings)
            lcc = fixed + running.upkeep_cost
            self._hours[name][rows] = hours
        self._costs[name][rows] = lcc + self._priced(running.delay_hours)
        self._items[name].rate[rows] = running.item.rate
        self._items[name].odds[rows] = running.item.odds

    def _delay_cost(self, groups: list[str], components: Mapping[str, Repairable]) -> Any:
        items = Items(self._structure, components)
        return self._priced(sum(self._consequences.of_group(each, items).delay_hours for each in groups))

    def _priced(self, delay_hours: Any) -> Any:
        return (self._study.settings.delay_price or 0.0) * delay_hours

    def _has_one_supplier(self) -> Array:
        suppliers = np.array(
            [
                np.array([entry.offer.supplier or "" for entry in listed])[self._taken[name]]
                for name, listed in self._entries.items()
            ]
        )
        return np.asarray((suppliers == suppliers[0]).all(axis=0))


def _entries_taken(sizes: list[int]) -> list[Array]:
    """For each component: its entry in every combination; or if those are too many, in enough to try each entry."""
    if math.prod(sizes) <= MOST_COMBINATIONS:
        return list(np.indices(sizes).reshape(len(sizes), -1))
    return [np.arange(max(sizes)) % size for size in sizes]
