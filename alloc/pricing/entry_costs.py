"""Works out the payments and the life-cycle cost of one way to buy a component."""

from collections.abc import Sequence
from typing import Any

from alloc.pricing.entries import Entry, Unit, unit_of
from alloc.study.ledger import (
    PRICE_PARTS,
    Payments,
    Purchase,
    contract_price,
    lot_payments,
    present_value,
    purchase_payments,
)
from alloc.study.types import Study


def line_payments(study: Study, line: Entry, unit: Unit | None = None) -> list[Payments]:
    """Return the life-cycle payments, such as purchase, repairs and overhauls, for what `line` buys of one offer.

    `unit` says how often one piece of the equipment fails and is overhauled. None means at the offer's stated rate.
    """
    if line.offer.existing:  # nothing is bought, and `alloc.pricing.existing` has the cost of running it
        return []
    hours, unit = study.settings.operating_hours_per_year, unit or unit_of(study, line)
    has_dated_overhauls = line.overhaul_hours is not None and not line.is_overhauled_by_age
    purchase = Purchase(
        line.offer,
        line.bought,
        failures_per_year=line.running * hours * unit.failures.rate,
        overhauls_per_year=line.running * hours * unit.overhauls,
        overhaul_years=line.overhaul_hours / hours if has_dated_overhauls else None,
        stock=line.stock,
        in_lump_sum=study.lump_sum(line.offer) is not None,
        date=line.date,
    )
    return purchase_payments(purchase, study.settings)


def entry_payments(study: Study, entry: Entry, units: Sequence[Unit] | None = None) -> list[Payments]:
    """Return all the payments for one way to buy a component.

    If the component is the first of a tender lot, they include the supplier's lump sum and one-off cost for the whole
    lot, so that these are counted once.
    """
    units = units or [unit_of(study, line) for line in entry.lines]
    payments = [
        each for line, unit in zip(entry.lines, units, strict=True) for each in line_payments(study, line, unit)
    ]
    lot = study.elements[entry.offer.component].lot
    if lot and study.lots[lot][0] == entry.offer.component:
        payments += lot_payments(study, lot, entry.offer.supplier, entry.date)
    return payments


def life_cycle_cost(study: Study, entry: Entry, units: Sequence[Unit] | None = None) -> Any:
    """Return the present value of all the payments for one way to buy a component.

    `units` says how one unit of each offer bought fails and is overhauled; None means the stated rates.
    """
    return present_value(entry_payments(study, entry, units), study.settings)


def first_purchase(study: Study, entry: Entry) -> float:
    """Return the initial price of a component bought as `entry` says, without any one-off cost.

    Where the bid has a lump sum for a whole lot, the lot's first component carries that sum in place of unit prices.
    """
    return contract_price(each for each in entry_payments(study, entry) if each.part != "one_off")


def price_dependent_cost(study: Study, entry: Entry) -> float:
    """Return the part of a bought component's life-cycle cost that is in proportion to the bid's purchase prices.

    That is the first purchase, renewals, the residual value and the stock of parts; or the whole life-cycle cost if the
    bid states only that.
    """
    payments = entry_payments(study, entry)
    own = (
        each
        for each in payments
        if each.part in PRICE_PARTS or (each.part == "given" and each.in_contract is not False)
    )
    return float(present_value(own, study.settings))


def capped_total(study: Study, entry: Entry, column: str) -> float:
    """Return how much one way to buy a component uses of a capped quantity, named by its Catalog table `column`.

    That is the value per unit × the units bought. For capital_cost it is the contract price.
    """
    if column == "capital_cost":
        return contract_price(entry_payments(study, entry))
    return sum((line.offer.capped or {})[column] * line.bought for line in entry.lines)
