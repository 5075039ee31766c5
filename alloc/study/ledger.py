"""Lists every payment that follows from buying an offer or awarding a lot. Each kind of cost is defined here once.

The life-cycle cost, its parts, the cash flow, the contract price and the auditor's formulas are all sums of these
payments. A quantity or an interval may be an array, over sampled failure rates or over several ways to buy a component.
"""

import math
from collections.abc import Iterable, Iterator
from dataclasses import replace
from functools import lru_cache
from typing import Any, NamedTuple

import numpy as np

from alloc.study.settings import Settings
from alloc.study.types import LotBid, Offer, Study

PARTS = {
    "given": "Stated as lcc",
    "capital": "Capital",
    "renewals": "Renewals",
    "running": "Yearly costs",
    "repairs": "Repairs",
    "disposal": "Disposal",
    "residual": "Residual value",
    "overhauls": "Overhauls",
    "stock": "Stock of parts",
    "one_off": "One-off costs",
    "discounts": "Discounts",
}
"""The parts of a life-cycle cost: the key of each in `cost_breakdown`, and its label in a report."""
PRICE_PARTS = ("capital", "renewals", "residual", "stock")
"""The parts that are in proportion to the purchase prices."""
ROUNDING = 1e-9
"""The share of an interval within which a date counts as falling on the end of a life or on the horizon."""


class Dates(NamedTuple):
    """Evenly spaced dates, in years from the award: the `first`, and then one `every` so many years, `times` in all."""

    first: Any = 0.0
    every: Any = 0.0
    times: Any = 1

    def listed(self) -> list[float]:
        """Return all the dates as a list, in years from the award of the contract."""
        return [self.first + self.every * number for number in range(int(self.times))]


class Payments(NamedTuple):
    """A payment of `quantity` × `price`, at today's prices, on each of some dates. A credit has a negative price."""

    part: str
    """The part of the life-cycle cost that the payments count towards, as a key of PARTS."""
    quantity: Any
    price: float
    dates: Dates = Dates()
    follows_rate: bool = False
    """Whether the quantity depends on the failure rate."""
    in_contract: bool | None = False
    """Whether the payments are part of the contract price. None means that an unknown share of them is."""

    @property
    def amount(self) -> Any:
        """The amount that is paid on each date, before escalation."""
        return self.quantity * self.price

    def present_value(self, settings: Settings) -> Any:
        """Return the present value of the payments on all the dates."""
        of_one = _present_value_of_one if isinstance(self.dates.every, np.ndarray) else _cached_present_value_of_one
        return self.quantity * self.price * of_one(settings.yearly_factor, self.dates)


class Purchase(NamedTuple):
    """A purchase of `bought` units of one offer, with the failures, overhauls and stock that decide their cost."""

    offer: Offer
    bought: int
    failures_per_year: Any = 0.0
    overhauls_per_year: Any = 0.0
    """The overhauls a year, of all the units, that fall due by a unit's age and so have no fixed dates."""
    overhaul_years: Any = None
    """The years between overhauls on fixed dates, or None if there are none."""
    stock: Any = None
    """The count of spare parts in store, or None if no stock is kept."""
    in_lump_sum: bool = False
    """Whether a lump sum for the lot takes the place of the first purchase."""
    date: int = 0
    """The date of the first purchase, in years from the start. The units run from then to the horizon."""


def purchase_payments(purchase: Purchase, settings: Settings) -> list[Payments]:
    """Return all the payments for a purchase until the end of the study period.

    If the offer states its life-cycle cost (lcc), that covers everything except spare parts and overhauls.
    """
    owning = _from_cost_columns if purchase.offer.lcc is None else _from_stated_lcc
    return [each for each in (*owning(purchase, settings), *_upkeep(purchase, settings)) if each.price]


def existing_payments(offer: Offer, owned: int, first_years_failures: Any, until: int) -> list[Payments]:
    """Return the payments for running `owned` units of today's equipment until a date, and for their disposal then."""
    every_year, repair = Dates(1.0, 1.0, until), offer.repair_cost or 0.0
    repairs = [Payments("repairs", first_years_failures, repair, every_year, True)]
    if offer.rate_growth and repair:
        failures = (first_years_failures * (1 + offer.rate_growth) ** year for year in range(until))
        repairs = [Payments("repairs", each, repair, Dates(end), True) for end, each in enumerate(failures, 1)]
    running = Payments("running", owned, offer.annual_cost or 0.0, every_year)
    disposal = Payments("disposal", owned, offer.disposal_cost or 0.0, Dates(until))
    return [each for each in (running, *repairs, disposal) if each.price and each.dates.times]


def lot_payments(study: Study, lot: str, supplier: str | None, date: int) -> list[Payments]:
    """Return the payments of the supplier's lump sum and one-off cost for a lot, where it has them."""
    bid = study.lot_bids.get((lot, supplier or ""), LotBid())
    amounts = {"capital": bid.lump_sum, "one_off": bid.one_off_cost}
    return [
        Payments(part, 1, amount, Dates(date), in_contract=True)
        for part, amount in amounts.items()
        if amount is not None
    ]


def discount_payments(amount: float, date: int) -> Payments:
    """Return the credit for a discount, which comes off the contract price."""
    return Payments("discounts", 1, -amount, Dates(date), in_contract=True)


def present_value(payments: Iterable[Payments], settings: Settings) -> Any:
    """Return the life-cycle cost of these payments: their present values added up."""
    return sum([each.present_value(settings) for each in payments], 0.0)


def contract_price(payments: Iterable[Payments]) -> float:
    """Return the total of those payments that make up the initial purchase price, net of discounts.

    Return NaN if that is unknown, because an offer states only a life-cycle cost and not how much of it is the purchase
    price.
    """
    amounts = (
        math.nan if each.in_contract is None else each.amount for each in payments if each.in_contract is not False
    )
    return math.fsum(amounts)


def funded_amount(payments: Iterable[Payments]) -> float:
    """Return what these payments take from the yearly funding, at today's prices: the contract price and the stock."""
    listed = list(payments)
    return contract_price(listed) + math.fsum(each.amount for each in listed if each.part == "stock")


def unit_cost(study: Study, offer: Offer) -> float:
    """Return the life-cycle cost of one unit of an offer, with no overhauls and no stock of spare parts.

    This is the offer's own `lcc` if it states one. Otherwise it is the present value of the payments for a unit that
    fails at the offer's stated rate.
    """
    if offer.lcc is not None:
        return offer.lcc
    one = Purchase(offer, 1, study.unit_rate(offer) * study.settings.operating_hours_per_year)
    return float(present_value(purchase_payments(one, study.settings), study.settings))


def capital_factor(offer: Offer, settings: Settings, date: int) -> float:
    """Return the rise in a unit's life-cycle cost, with renewals, when its purchase price rises by 1.

    Return 0 if the offer states its life-cycle cost (lcc) directly.
    """
    if offer.lcc is not None:
        return 0.0
    payments = purchase_payments(Purchase(replace(offer, capital_cost=1.0), 1, date=date), settings)
    return float(present_value((each for each in payments if each.part in PRICE_PARTS), settings))


def _from_cost_columns(purchase: Purchase, settings: Settings) -> Iterator[Payments]:
    """Yield the payments for the first purchase, renewals, yearly costs, repairs, disposals and residual value."""
    offer, bought, price = purchase.offer, purchase.bought, purchase.offer.capital_cost or 0.0
    life, lives = _lives(purchase, settings)
    at_horizon = Dates(settings.horizon_years)
    if not purchase.in_lump_sum:
        yield Payments("capital", bought, price, Dates(purchase.date), in_contract=True)
    if lives > 1:
        at_renewals = Dates(purchase.date + life, life, lives - 1)
        yield Payments("renewals", bought, price, at_renewals)
        yield Payments("disposal", bought, offer.disposal_cost or 0.0, at_renewals)
    yield Payments("running", bought, offer.annual_cost or 0.0, _every_year(purchase, settings))
    yield Payments(
        "repairs", purchase.failures_per_year, offer.repair_cost or 0.0, _every_year(purchase, settings), True
    )
    yield Payments("disposal", bought, offer.disposal_cost or 0.0, at_horizon)
    unused_share = lives - (settings.horizon_years - purchase.date) / life
    if settings.residual_value == "straight_line" and unused_share > 0:
        yield Payments("residual", bought * unused_share, -price, at_horizon)


def _from_stated_lcc(purchase: Purchase, settings: Settings) -> Iterator[Payments]:
    """Yield the payments, all at date 0, for an offer that states its life-cycle cost (lcc) as one amount.

    The first purchase is a separate payment if capital_cost is given.
    """
    lcc, price = purchase.offer.lcc or 0.0, purchase.offer.capital_cost
    if price is None:
        yield Payments("given", purchase.bought, lcc, in_contract=None)
        return
    if not purchase.in_lump_sum:
        yield Payments("given", purchase.bought, price, in_contract=True)
    yield Payments("given", purchase.bought, lcc - price)


def _upkeep(purchase: Purchase, settings: Settings) -> Iterator[Payments]:
    """Yield the payments for the stock of spare parts and for overhauls.

    A schedule of overhauls at fixed intervals starts again each time that the equipment is replaced.
    """
    offer, every = purchase.offer, purchase.overhaul_years
    if purchase.stock is not None:
        price = offer.capital_cost if offer.spare_cost is None else offer.spare_cost
        yield Payments("stock", purchase.stock, price or 0.0, Dates(purchase.date))
    if not offer.overhaul_cost:
        return
    yield Payments("overhauls", purchase.overhauls_per_year, offer.overhaul_cost, _every_year(purchase, settings), True)
    if every is None:
        return
    life, lives = _lives(purchase, settings)
    for start in Dates(purchase.date, life, lives).listed():
        years_in_service = min(life, settings.horizon_years - start)
        times = np.maximum(np.ceil(years_in_service / every - ROUNDING) - 1, 0)  # none at a renewal or the horizon
        yield Payments("overhauls", purchase.bought, offer.overhaul_cost, Dates(start + every, every, times))


def _lives(purchase: Purchase, settings: Settings) -> tuple[float, int]:
    """Return the life in years of what is bought, and how many such lives begin before the horizon."""
    life = purchase.offer.life_years or settings.horizon_years
    return life, max(1, math.ceil((settings.horizon_years - purchase.date) / life - ROUNDING))


def _every_year(purchase: Purchase, settings: Settings) -> Dates:
    """Return the end of each year in which what is bought runs."""
    return Dates(purchase.date + 1.0, 1.0, settings.horizon_years - purchase.date)


def _present_value_of_one(factor: float, dates: Dates) -> Any:
    """Return Σ factor^date, the present value of a payment of 1 on each date, as a geometric series."""
    step = math.log(factor) * np.where(dates.times > 1, dates.every, 0.0)
    series = np.where(step == 0, dates.times, np.expm1(step * dates.times) / np.expm1(np.where(step == 0, 1.0, step)))
    return factor ** np.where(dates.times > 0, dates.first, 0.0) * series


@lru_cache(maxsize=4096)
def _cached_present_value_of_one(factor: float, dates: Dates) -> float:
    return float(_present_value_of_one(factor, dates))
