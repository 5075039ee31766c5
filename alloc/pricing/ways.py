"""The forms in which a component is bought: single units, identical or mixed redundant copies, or a fleet.

Each is one class that follows `PurchaseMode`, and `way_for` picks the one for an offer.
"""

import itertools
from collections import Counter
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.pricing.consequences import NO_EFFECTS, Consequences, Disruption, Effects
from alloc.pricing.entries import Entry, PurchaseMode, unit_of
from alloc.study.types import FleetPolicy, Offer, Study
from reliability.markov.gates import Repairable, copies, k_out_of_n

Units = Sequence[Repairable]
"""The failure rate and odds of being down of one unit of each offer that is bought for a component."""


class Plain:
    """The purchase of a component with no redundancy: one physical unit at each position where it is installed."""

    def entries(self, study: Study, offer: Offer) -> list[Entry]:
        items = study.offer_items(offer)
        return [Entry(offer, self, items, bought=items, running=items)]

    def price(self, consequences: Consequences, entry: Entry, units: Units) -> tuple[Repairable, Effects]:
        return units[0], _effects_of_items(consequences, entry, units[0])

    def disruptions(self, consequences: Consequences, entry: Entry) -> None:
        return None


class Copies(Plain):
    """The purchase of identical redundant units for each installed position, of which `units_required` must work."""

    def entries(self, study: Study, offer: Offer) -> list[Entry]:
        element, items, entries = study.elements[offer.component], study.offer_items(offer), []
        for units in element.units:
            running = element.units_required if element.standby == "cold" else units
            entries.append(Entry(offer, self if units > 1 else PLAIN, items, items * units, items * running, units))
        return entries

    def price(self, consequences: Consequences, entry: Entry, units: Units) -> tuple[Repairable, Effects]:
        element = consequences.study.elements[entry.offer.component]
        item = copies(
            units[0],
            entry.units,
            element.units_required,
            crews=element.repair_crews,
            cold=element.standby == "cold",
            common_cause=element.common_cause,
        )
        return item, _effects_of_items(consequences, entry, item)


class MixedCopies(Plain):
    """The purchase of redundant units from two or more offers for each installed position of a component.

    Each unit is repaired on its own. The offers that are mixed have the same delay per failure.
    """

    def mixes(self, study: Study, singles: Sequence[Sequence[Entry]]) -> Iterator[Entry]:
        """Yield each way to make up a component's redundant copies from two or more offers, at each allowed count.

        `singles` has a list for each offer, of the ways to buy it with no redundancy. Within a tender lot, a mix must
        have one supplier.
        """
        one = singles[0][0]
        element = study.elements[one.offer.component]
        for units in element.units:
            for numbers in itertools.combinations_with_replacement(range(len(singles)), units):
                copies_of = Counter(numbers)
                suppliers = {singles[number][0].offer.supplier for number in copies_of}
                if len(copies_of) == 1 or (element.lot and len(suppliers) > 1):
                    continue
                for taken in itertools.product(*(singles[number] for number in copies_of)):
                    lines = tuple(
                        line._replace(bought=one.bought * count, running=one.bought * count, units=count)
                        for line, count in zip(taken, copies_of.values(), strict=True)
                    )
                    bought = one.bought * units
                    yield Entry(lines[0].offer, self, one.items, bought=bought, running=bought, units=units, mix=lines)

    def price(self, consequences: Consequences, entry: Entry, units: Units) -> tuple[Repairable, Effects]:
        element = consequences.study.elements[entry.offer.component]
        members = [unit for unit, line in zip(units, entry.lines, strict=True) for _ in range(line.units)]
        item = k_out_of_n(element.units_required, members, element.common_cause)
        return item, _effects_of_items(consequences, entry, item)


class Fleet(NamedTuple):
    """Lists and prices the ways to buy a component as a fleet of vehicles, using Singh's fleet model.

    The purchase covers the vehicles in service, those on maintenance, and one of the allowed numbers of spares.
    """

    policy: FleetPolicy

    def entries(self, study: Study, offer: Offer) -> list[Entry]:
        operating, always_bought = self.policy.operating, self.policy.operating + self.policy.on_maintenance
        return [
            Entry(offer, self, 1, always_bought + spares, operating, spares=spares) for spares in self.policy.spares
        ]

    def price(self, consequences: Consequences, entry: Entry, units: Units) -> tuple[Repairable, Effects]:
        """Return the whole fleet as one repairable item, with its failure rate and down time, and the delay it causes.

        Every failure of a vehicle counts towards the rate. The fleet is down while a stranded vehicle blocks the line.
        """
        policy, rate = self.policy, units[0].rate * self.policy.operating
        blocked = rate * policy.retrieval_share * (1 - policy.exposure) * policy.retrieval_hours
        scale = _rate_scale(consequences.study, entry, units[0])
        return Repairable(rate, blocked), consequences.fleet_effects(entry.offer, policy, entry.spares or 0, scale)

    def disruptions(self, consequences: Consequences, entry: Entry) -> list[Disruption]:
        scale = _rate_scale(consequences.study, entry, unit_of(consequences.study, entry).failures)
        of_fleet = consequences.fleet_disruptions(entry.offer, self.policy, entry.spares or 0, scale)
        return consequences.felt_by_riders(of_fleet)


PLAIN, COPIES, MIXED = Plain(), Copies(), MixedCopies()


def way_for(study: Study, offer: Offer) -> PurchaseMode:
    """Return whether an offer is priced as a fleet of vehicles, as redundant copies, or as single units.

    This applies when the whole component is bought from this one offer.
    """
    if policy := study.fleet(offer):
        return Fleet(policy)
    return COPIES if study.elements[offer.component].units[-1] > 1 else PLAIN


def _rate_scale(study: Study, entry: Entry, unit: Repairable) -> Array:
    """Return the failure rate of `unit` ÷ the rate that the offer in `entry` states for one unit.

    If the stated rate is 0, the divisor is 1.
    """
    return np.asarray(unit.rate / (study.unit_rate(entry.offer) or 1.0))


def _effects_of_items(consequences: Consequences, entry: Entry, item: Repairable) -> Effects:
    """Return the train and passenger delay from all installed instances of a component bought as `entry` says.

    `item` has the failure rate and P(down)/P(up) of one instance. The result is zero for a component that is only a
    member of redundant groups, whose delay is counted for the groups.
    """
    if entry.offer.component not in consequences.study.blocks:
        return NO_EFFECTS
    return consequences.of_items(entry.offer.component, entry.offer, item, entry.items)
