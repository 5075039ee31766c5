"""The types that describe one way to buy a component, and how often the bought equipment fails in service."""

from collections.abc import Sequence
from typing import Any, NamedTuple, Protocol

import numpy as np

from alloc.pricing.consequences import Consequences, Disruption, Effects
from alloc.study.types import AS_NEW, DAYS_IN_YEAR, Choice, Offer, Study
from reliability.markov.gates import Repairable
from reliability.upkeep.spares import expected_backorders
from reliability.upkeep.wear import age_replacement, minimal_repair


class Entry(NamedTuple):
    """One way to buy a component: an offer with its copies, spare vehicles, overhaul interval and stock of parts."""

    offer: Offer
    way: "PurchaseMode"
    """The purchase mode that prices the entry: single units, redundant copies, mixed copies or a fleet."""
    items: int
    """The count of installed instances in the whole system. Each is one physical unit, or several redundant copies."""
    bought: int
    """The count of units that are bought: items × copies, or all the vehicles of a fleet."""
    running: int
    """The count of bought units that are in service, and so can fail."""
    units: int = 1
    """The count of redundant copies in each installed instance of the component."""
    spares: int | None = None
    """The count of spare vehicles, or None if the component is not a fleet."""
    overhaul_hours: Any = None
    """The running hours between overhauls, or None for no overhaul; an array while many are priced at once."""
    stock: Any = None
    """The count of spare parts in store, or None if no stock is kept; an array while many are priced at once."""
    mix: tuple["Entry", ...] = ()
    """One entry for each offer, where the copies are of several offers; else empty. `offer` is then the first's."""
    date: int = 0
    """The date of the purchase, in years from the start. It is the horizon where today's equipment is kept."""
    install_year: int | None = None
    """The date as users write it; None if the equipment is kept, or if the study buys everything at the start."""

    @property
    def lines(self) -> tuple["Entry", ...]:
        """This purchase split by offer: an Entry for each if its redundant copies mix offers, or else just itself."""
        return self.mix or (self,)

    @property
    def choices(self) -> list[Choice]:
        """This way to buy a component as the Choice records that a plan lists, one for each offer that is bought."""
        return [
            Choice(*line.offer.key, line.units, line.spares, line.overhaul_hours, line.stock, line.install_year)
            for line in self.lines
        ]

    @property
    def suppliers(self) -> set[str | None]:
        """The suppliers from which the entry buys. Today's equipment that is kept has none."""
        return {line.offer.supplier for line in self.lines if not line.offer.existing}

    def line_of(self, offer: Offer) -> "Entry | None":
        """Return the part of this purchase that comes from `offer`, or None if it buys nothing from that offer.

        A purchase has several parts if it mixes redundant copies from different offers. `offer` must be for the same
        component.
        """
        return next((line for line in self.lines if line.offer.alternative == offer.alternative), None)

    def installed_at(self, study: Study, date: int) -> "Entry":
        """Return the same purchase made at another date, in a study that has dates."""
        mix = tuple(line.installed_at(study, date) for line in self.mix)
        return self._replace(date=date, install_year=study.settings.year_of(date), mix=mix)

    @property
    def is_overhauled_by_age(self) -> bool:
        """Whether each unit is overhauled when it reaches an age since its last failure or overhaul.

        Otherwise any overhauls fall on fixed dates.
        """
        return bool(self.overhaul_hours is not None and self.offer.weibull_shape and self.offer.repair_effect == AS_NEW)


class Unit(NamedTuple):
    """The reliability of one running piece of equipment, and its rate of age-based overhauls.

    `failures` holds its failure rate and P(down)/P(up). `overhauls` is the number an hour that fall due because it has
    reached a set age. The values may be arrays.
    """

    failures: Repairable
    overhauls: Any = 0.0


class PurchaseMode(Protocol):
    """A form in which a component is bought, such as single units or a fleet. `alloc.pricing.ways` has each one."""

    def entries(self, study: Study, offer: Offer) -> list[Entry]:
        """Return the ways to buy the offer: one for each allowed count of redundant copies or of spare vehicles."""

    def price(
        self, consequences: Consequences, entry: Entry, units: Sequence[Repairable]
    ) -> tuple[Repairable, Effects]:
        """Return the reliability of one installed instance of a component, and the delay that all instances cause.

        Reliability is a failure rate with P(down)/P(up), and an instance includes its redundant copies. `entry` says
        how the component is bought, and `units` has the reliability of a single copy of each offer in `entry.lines`.
        """

    def disruptions(self, consequences: Consequences, entry: Entry) -> list[Disruption] | None:
        """Return the disruptions of train service, with rates per hour, from a component bought as `entry` says.

        Return None if they need no special model, so that the caller derives them from the component's failure modes.
        """


def unit_of(study: Study, line: Entry, scale: Any = 1.0) -> Unit:
    """Return how one unit of a bought offer fails and is overhauled, allowing for wear and waits for spare parts.

    The offer's failure rate is multiplied by `scale`. For a unit that wears, that divides its mean life by `scale`.
    """
    offer, hours = line.offer, study.settings.operating_hours_per_year
    rate, overhauls = study.unit_rate(offer) * scale, 0.0
    if offer.existing:  # as it is in the last year before the entry's date
        rate = rate * (1 + offer.rate_growth) ** (line.date - 1)
    elif offer.weibull_shape and offer.repair_effect != AS_NEW:
        life = study.life_hours(offer)
        age = life if line.overhaul_hours is None else np.minimum(line.overhaul_hours, life)
        rate = minimal_repair(rate, offer.weibull_shape, age)
    elif offer.weibull_shape and line.overhaul_hours is not None:
        rate, overhauls = age_replacement(rate, offer.weibull_shape, line.overhaul_hours)
    odds = rate * (offer.mttr_hours or 0.0)
    if line.stock is not None:  # the mean wait for a part is the backorders ÷ all units' failures an hour
        pipeline = rate * line.running * hours * (offer.resupply_days or 0.0) / DAYS_IN_YEAR
        odds = odds + expected_backorders(pipeline, line.stock) / line.running
    return Unit(Repairable(rate, odds), overhauls)
