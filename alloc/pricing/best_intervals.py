"""Finds the interval between overhauls with the least long-run cost of overhauls, repairs and delay."""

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
"""The placeholder in `Entry.overhaul_hours` for a best interval that has not yet been found."""
BestInterval = float | None
"""The best interval between overhauls in running hours, or None where no overhaul pays."""

GRID = np.linspace(0, 1, 33)
"""The points that one round of the search tries, as shares of its range of log intervals."""
ZOOMS_ALONE, ZOOMS_IN_GROUP = 7, 4
"""The rounds of the search for a lone component, and for a member of a group, where it is repeated many times.

Each round narrows the range 16 times, so these give about 7 digits and 4 digits.
"""
WORTH_AN_OVERHAUL = 1e-9
"""The least share of the cost that overhauls must save to be chosen over no overhaul."""
LONGEST_IN_MEAN_LIVES = 10
"""The longest interval that is tried for a unit that repairs make as new, as a multiple of its mean life."""
MOST_COMBINATIONS = 500
"""The most combinations of a group's offers for which the search for overhaul intervals tries every one."""
MOST_ROUNDS = 20
"""The most rounds in which each member of a group is given its best interval in turn."""
SETTLED = 1e-3
"""The relative change in an overhaul interval below which the search stops; more would save about a millionth."""


class _Running(NamedTuple):
    """The reliability, upkeep cost and delay of a bought component, each perhaps an array over overhaul intervals."""

    item: Repairable
    upkeep_cost: Any
    """The present value of the entry's overhauls and repairs, if each went on at its mean rate."""
    delay_hours: Any
    """The train-hours of delay a year that the entry causes by itself; 0 if it is only a member of groups."""


def interval_range(study: Study, offer: Offer) -> tuple[float, float]:
    """Return the shortest overhaul interval allowed, and one so long that it is as good as none, in running hours."""
    settings = study.settings
    shortest = settings.horizon_years * settings.operating_hours_per_year / MOST_OVERHAULS
    if offer.repair_effect == AS_NEW:
        longest = LONGEST_IN_MEAN_LIVES / study.unit_rate(offer)
    else:
        longest = study.life_hours(offer)
    return shortest, max(longest, 2 * shortest)


def best_alone(consequences: Consequences, entry: Entry) -> BestInterval:
    """Return the running hours between overhauls that minimise the long-run cost of upkeep and train delay.

    `entry` is one way to buy a component that is in no redundant group. Return None if no overhaul pays.
    """

    def cost(intervals: Array) -> Array:
        running = _running(consequences, entry, intervals)
        return np.asarray(running.upkeep_cost + (consequences.settings.delay_price or 0.0) * running.delay_hours)

    shortest, longest = interval_range(consequences.study, entry.offer)
    hours = float(_least_costly(cost, shortest, longest, ZOOMS_ALONE))
    return float(f"{hours:.7g}") if hours < longest else None


def best_in_groups(
    consequences: Consequences, structure: Structure, entries: Mapping[str, list[Entry]]
) -> dict[tuple[str, int], list[BestInterval]]:
    """Return the overhaul intervals of least long-run cost for the components of redundant groups.

    `entries` lists the ways to buy each component. Only those whose interval is the placeholder TO_BE_FOUND get a
    result, keyed by the component's name and the index in its list.

    A member's best interval depends on how the other members are bought. So each result has the interval in the
    cheapest combination that buys the component in that way, and then the interval in the cheapest such combination
    from a single supplier, if there is one, as a tender lot would require. An interval of None means no overhaul.
    """
    study = consequences.study
    found: dict[tuple[str, int], list[BestInterval]] = {}
    tied = clusters(study)
    apart = study.blocks.keys() - {block for cluster in tied for block in cluster}
    for blocks in [*tied, *([block] for block in apart if study.blocks[block] != [block])]:
        own = {name: entries[name] for block in blocks for name in study.blocks[block]}
        if all(own.values()) and any(
            entry.overhaul_hours == TO_BE_FOUND for listed in own.values() for entry in listed
        ):
            found |= _Combinations(consequences, structure, blocks, own).best_intervals()
    return found


def _running(consequences: Consequences, entry: Entry, intervals: Any = None) -> _Running:
    """Return the reliability, upkeep cost and train delay of a bought component at each overhaul interval.

    `entry` says how the component is bought. If `intervals` is None, the interval in `entry` is used, and the cost of
    any overhauls on fixed dates is left out.
    """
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
    """Return the interval of least `cost` from `shortest` to `longest`, or `longest` where nothing shorter pays.

    The search tries the whole range on a logarithmic grid, and then ever finer grids around the best point, in `zooms`
    rounds. The intervals run along the last axis of what `cost` returns; any axis before that holds separate searches.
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
    """The search for the best overhaul intervals in each combination of offers for some redundant groups.

    Every array that the class keeps has one figure for each combination.
    """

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
        """The index of the way to buy each component that each combination of offers takes, by component."""
        count = len(next(iter(self._taken.values())))
        self._items = {name: Repairable(np.zeros(count), np.zeros(count)) for name in entries}
        self._costs = {name: np.zeros(count) for name in entries}
        """The life-cycle cost of each combination's entry, with that of any delay of its own, by component."""
        self._hours = {name: np.ones(count) for name in entries}
        """The overhaul interval of each combination's entry so far, by component."""
        for name, entry, rows in self._each_entry():
            if entry.overhaul_hours == TO_BE_FOUND:
                shortest, longest = interval_range(study, entry.offer)
                self._store_figures(name, entry, rows, np.array([math.sqrt(shortest * longest)]))
            else:
                self._store_figures(name, entry, rows, None)

    def best_intervals(self) -> dict[tuple[str, int], list[BestInterval]]:
        """Return the least-cost overhaul intervals for those members of redundant groups that need one chosen.

        The key is the component's name and an index into its list of ways to buy it. The value has the interval in the
        cheapest combination of offers that buys it that way, and then the interval in the cheapest such combination
        from one supplier, if there is one. An interval of None means no overhaul.

        The intervals are found by coordinate descent, which ends when no single member gains by another interval, or
        after MOST_ROUNDS rounds.
        """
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
        """Yield (component name, one way to buy it, indices of the combinations of offers that buy it that way)."""
        for name, listed in self._entries.items():
            for number, entry in enumerate(listed):
                yield name, entry, np.flatnonzero(self._taken[name] == number)

    def _improve(self, name: str, entry: Entry, rows: Array) -> float:
        """Optimise the overhaul interval of component `name`, with those of the other group members held fixed.

        `rows` are the indices of the combinations of offers that buy the component as `entry` says. Each gets its own
        interval. Return the largest relative change in an interval.
        """
        groups = [group for group in self._groups if name in self._study.blocks[group]]
        partners = {
            other: Repairable(*(figures[rows, None] for figures in self._items[other]))
            for group in groups
            for other in self._study.blocks[group]
        }
        cost = partial(self._cost_beside, partners, groups, entry)
        hours = _least_costly(cost, *interval_range(self._study, entry.offer), ZOOMS_IN_GROUP)
        change = np.abs(np.log(hours / self._hours[name][rows])).max()
        self._store_figures(name, entry, rows, hours)
        return float(change)

    def _cost_beside(self, partners: dict[str, Repairable], groups: list[str], entry: Entry, intervals: Array) -> Array:
        """Return the present cost that a member of redundant groups leads to at each of these overhaul intervals.

        The cost is that of the member's upkeep, of the train delay that it causes alone, and of the delay that its
        `groups` cause. `entry` says how the member is bought, and `partners` has the failure rate and P(down)/P(up) of
        the groups' other members.
        """
        running = _running(self._consequences, entry, intervals)
        items = partners | {entry.offer.component: running.item}
        return np.asarray(
            running.upkeep_cost + self._cost_of_hours(running.delay_hours) + self._delay_cost(groups, items)
        )

    def _store_figures(self, name: str, entry: Entry, rows: Array, hours: Array | None) -> None:
        """Store the cost, failure rate and P(down)/P(up) of component `name` when overhauled every `hours`.

        `rows` are the indices of the combinations of offers to update, which buy the component as `entry` says. `hours`
        is None if `entry` has a given interval, which is not searched for.
        """
        running = _running(self._consequences, entry, hours)
        if hours is None:
            lcc: Any = life_cycle_cost(self._study, entry)
        else:
            payments = entry_payments(self._study, entry._replace(overhaul_hours=None))
            fixed = present_value((each for each in payments if not each.follows_rate), self._study.settings)
            lcc = fixed + running.upkeep_cost
            self._hours[name][rows] = hours
        self._costs[name][rows] = lcc + self._cost_of_hours(running.delay_hours)
        self._items[name].rate[rows] = running.item.rate
        self._items[name].odds[rows] = running.item.odds

    def _delay_cost(self, groups: list[str], components: Mapping[str, Repairable]) -> Any:
        """Return the present cost of the train delay that these redundant groups cause.

        `components` has the failure rate and P(down)/P(up) of one installed instance of each member, by name.
        """
        items = Items(self._structure, components)
        return self._cost_of_hours(sum(self._consequences.of_group(each, items).delay_hours for each in groups))

    def _cost_of_hours(self, delay_hours: Any) -> Any:
        return (self._study.settings.delay_price or 0.0) * delay_hours

    def _has_one_supplier(self) -> Array:
        """Return, for each combination of offers, whether it buys all its components from one supplier."""
        suppliers = np.array(
            [
                np.array([entry.offer.supplier or "" for entry in listed])[self._taken[name]]
                for name, listed in self._entries.items()
            ]
        )
        return np.asarray((suppliers == suppliers[0]).all(axis=0))


def _entries_taken(sizes: list[int]) -> list[Array]:
    """List the combinations of one choice for each component, where component i has sizes[i] choices.

    The result has an array for each component, with the index of its choice in each combination. For example, [2, 2]
    gives [0, 0, 1, 1] and [0, 1, 0, 1]. With more than MOST_COMBINATIONS, only enough are listed to try each choice.
    """
    if math.prod(sizes) <= MOST_COMBINATIONS:
        return list(np.indices(sizes).reshape(len(sizes), -1))
    return [np.arange(max(sizes)) % size for size in sizes]
