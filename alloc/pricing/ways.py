"""The ways to buy a component. Each is one class here, and `way_for` says which an offer takes."""

from typing import NamedTuple, Protocol

import numpy as np

from alloc.arrays import Array
from alloc.pricing.consequences import NO_EFFECTS, Consequences, Disruption, Effects
from alloc.study.types import Choice, FleetPolicy, Offer, Study
from reliability.markov.gates import Repairable, copies


class Entry(NamedTuple):
    """One line of the menu."""

    offer: Offer
    way: "Way"
    bought: int
    """Items × copies, or all the vehicles of a fleet."""
    running: int
    """Those of them that can fail."""
    units: int = 1
    spares: int | None = None

    @property
    def choice(self) -> Choice:
        return Choice(*self.offer.key, self.units, self.spares)


class Way(Protocol):
    def entries(self, study: Study, offer: Offer) -> list[Entry]:
        """One for each decision that the way leaves to the optimiser."""

    def price(self, consequences: Consequences, entry: Entry, scale: Array) -> tuple[Repairable, Effects]:
        """One item, and the effects of all the items, with the offer's failure rate multiplied by each `scale`."""

    def disruptions(self, consequences: Consequences, entry: Entry) -> list[Disruption] | None:
        """Per hour, if the way upsets service otherwise than by the failure modes of its block."""


class Plain:
    """One unit for each item. Its figures are in proportion to its rate, so the menu prices all of them at once."""

    def entries(self, study: Study, offer: Offer) -> list[Entry]:
        items = study.items[offer.component]
        return [Entry(offer, self, bought=items, running=items)]

    def price(self, consequences: Consequences, entry: Entry, scale: Array) -> tuple[Repairable, Effects]:
        unit = _unit(consequences.study, entry.offer, scale)
        return unit, _effects_of_items(consequences, entry.offer, unit)

    def disruptions(self, consequences: Consequences, entry: Entry) -> None:
        return None


class Copies(Plain):
    """Identical units for each item, of which `units_required` must work."""

    def entries(self, study: Study, offer: Offer) -> list[Entry]:
        element, items, entries = study.elements[offer.component], study.items[offer.component], []
        for units in element.units:
            running = element.units_required if element.standby == "cold" else units
            entries.append(Entry(offer, self if units > 1 else PLAIN, items * units, items * running, units))
        return entries

    def price(self, consequences: Consequences, entry: Entry, scale: Array) -> tuple[Repairable, Effects]:
        element = consequences.study.elements[entry.offer.component]
        item = copies(
            _unit(consequences.study, entry.offer, scale),
            entry.units,
            element.units_required,
            crews=element.repair_crews,
            cold=element.standby == "cold",
            common_cause=element.common_cause,
        )
        return item, _effects_of_items(consequences, entry.offer, item)


class Fleet(NamedTuple):
    """Singh's vehicles in service, with spares and others on maintenance."""

    policy: FleetPolicy

    def entries(self, study: Study, offer: Offer) -> list[Entry]:
        operating, always_bought = self.policy.operating, self.policy.operating + self.policy.on_maintenance
        return [Entry(offer, self, always_bought + spares, operating, spares=spares) for spares in self.policy.spares]

    def price(self, consequences: Consequences, entry: Entry, scale: Array) -> tuple[Repairable, Effects]:
        """Every failure counts towards the rate. The fleet is down while a stranded vehicle blocks the line."""
        policy, rate = self.policy, _unit(consequences.study, entry.offer, scale).rate * self.policy.operating
        blocked = rate * policy.retrieval_share * (1 - policy.exposure) * policy.retrieval_hours
        return Repairable(rate, blocked), consequences.fleet_effects(entry.offer, policy, entry.spares or 0, scale)

    def disruptions(self, consequences: Consequences, entry: Entry) -> list[Disruption]:
        return consequences.fleet_disruptions(entry.offer, self.policy, entry.spares or 0, np.ones(()))


PLAIN, COPIES = Plain(), Copies()


def way_for(study: Study, offer: Offer) -> Way:
    if policy := study.fleet(offer):
        return Fleet(policy)
    return COPIES if study.elements[offer.component].units[-1] > 1 else PLAIN


def _unit(study: Study, offer: Offer, scale: Array) -> Repairable:
    rate = study.unit_rate(offer) * scale
    return Repairable(rate, rate * (offer.mttr_hours or 0.0))


def _effects_of_items(consequences: Consequences, offer: Offer, item: Repairable) -> Effects:
    """A member of a group has none of its own: they belong to the group."""
    study = consequences.study
    if offer.component not in study.blocks:
        return NO_EFFECTS
    return consequences.of_items(offer.component, offer, item)
