"""The payments of a whole plan, added up by kind of cost, by year, by offer, by lot and by supplier."""

import math
from collections.abc import Iterable, Iterator
from functools import cached_property
from typing import NamedTuple

from alloc.pricing.entries import Entry
from alloc.pricing.entry_costs import line_payments
from alloc.pricing.evaluation import Evaluation
from alloc.pricing.existing import todays_payments
from alloc.results.plans import CostLine, LotAward, Payment, SupplierShare
from alloc.study.ledger import PARTS, ROUNDING, Payments, contract_price, discount_payments, funded_amount, lot_payments
from alloc.study.types import Study

OfferKey = tuple[str, str]
"""An offer's component and alternative."""


class Cost(NamedTuple):
    """The contract price and the life-cycle cost of some payments.

    The contract price, `capital_cost`, is None if an offer states only its life-cycle cost.
    """

    capital_cost: float | None
    lcc: float


class PlanCosts:
    """All the payments of one purchase plan, at the failure rates that the offers state.

    They are the payments for each offer bought and for each tender lot as a whole, and the credits for discounts.
    """

    def __init__(self, plan: Evaluation) -> None:
        self._plan, self._study = plan, plan.menu.study
        self._of_offers = {line.offer.key: line_payments(self._study, line) for line in plan.lines}
        self._firsts = {lot: plan.entries[components[0]] for lot, components in self._study.lots.items()}
        """How the plan buys the first component of each lot, which shows the lot's winner and date."""
        self._of_lots = {
            lot: lot_payments(self._study, lot, x.offer.supplier, x.date) for lot, x in self._firsts.items()
        }
        self._of_discounts = [(rule, discount_payments(amount, date)) for rule, amount, date in plan.discounts]
        self._of_existing = {
            name: todays_payments(self._study, name, plan.entries[name].date) for name in self._study.existing
        }

    def lines(self) -> Iterator[CostLine]:
        """Yield all the plan's payments, each with the name of what it is for."""
        for (component, alternative), own in self._of_offers.items():
            yield from (CostLine(f"{component}: {alternative}", each) for each in own)
        for component, own in self._of_existing.items():
            yield from (CostLine(": ".join(self._study.existing[component].key), each) for each in own)
        for lot, own in self._of_lots.items():
            yield from (CostLine(f'Lot "{lot}": {self._winner(lot)}', each) for each in own)
        for rule, credit in self._of_discounts:
            yield CostLine(str(rule), credit)

    @cached_property
    def total(self) -> Cost:
        return self._cost(self._payments)

    @property
    def stock_price(self) -> float:
        """The price of the spare parts that are bought with the contract, at today's prices."""
        return math.fsum(each.amount for each in self._payments if each.part == "stock")

    def by_part(self) -> dict[str, float]:
        """Return the present value of the plan's costs by category, such as the stock of spare parts.

        The category "one_off" is included only if the plan has one-off costs.
        """
        parts = (part for part in PARTS if part != "one_off" or any(each.part == part for each in self._payments))
        return {part: self._cost(each for each in self._payments if each.part == part).lcc for part in parts}

    def by_year(self) -> tuple[Payment, ...]:
        """Return the cash flow. A payment within a year is escalated and discounted to its own date."""
        settings, by_dates = self._study.settings, dict[object, list[Payments]]()
        for payments in self._payments:
            by_dates.setdefault(payments.dates, []).append(payments)
        years: list[list[tuple[float, float]]] = [[] for _ in range(settings.horizon_years + 1)]
        for alike in by_dates.values():
            amount = math.fsum(each.amount for each in alike)
            for date in alike[0].dates.listed():
                years[math.ceil(date - ROUNDING)].append((date, amount))
        return tuple(
            Payment(
                settings.year_of(year),
                math.fsum(amount * (1 + settings.escalation_rate) ** date for date, amount in paid),
                math.fsum(amount * settings.yearly_factor**date for date, amount in paid),
            )
            for year, paid in enumerate(years)
        )

    def funded_by_date(self) -> dict[int, float]:
        """Return what is paid at each date for first purchases and stock, net of discounts, in that year's money."""
        by_date: dict[int, list[Payments]] = {}
        for payments in (each for each in self._payments if each.in_contract is not False or each.part == "stock"):
            by_date.setdefault(int(payments.dates.first), []).append(payments)
        rise = 1 + self._study.settings.escalation_rate
        return {date: funded_amount(own) * rise**date for date, own in by_date.items()}

    def by_offer(self) -> dict[OfferKey, Cost]:
        """Return each offer's cost before discounts, with its share of what is paid for its lot as a whole."""
        return {key: self._cost(own) for key, own in self._with_lot_shares.items()}

    def by_lot(self) -> tuple[LotAward, ...]:
        """Return each lot's winner, with its cost net of discounts."""
        awards = []
        for lot, components in self._study.lots.items():
            keys = [line.offer.key for name in components for line in self._plan.entries[name].lines]
            year = install_year(self._study, self._firsts[lot])
            awards.append(LotAward(lot, self._winner(lot), *self._net_cost(keys), year))
        return tuple(awards)

    def by_supplier(self) -> tuple[SupplierShare, ...]:
        """Return each supplier's lots and its cost net of discounts, with the largest first."""
        supplied: dict[str | None, list[OfferKey]] = {}
        for line in self._plan.lines:
            supplied.setdefault(line.offer.supplier, []).append(line.offer.key)
        shares = []
        for supplier, keys in supplied.items():
            lots = dict.fromkeys(self._study.elements[component].lot for component, _ in keys)
            shares.append(SupplierShare(supplier, tuple(filter(None, lots)), *self._net_cost(keys)))
        return tuple(sorted(shares, key=lambda share: -share.lcc))

    @cached_property
    def _payments(self) -> list[Payments]:
        return [line.payments for line in self.lines()]

    @cached_property
    def _with_lot_shares(self) -> dict[OfferKey, list[Payments]]:
        """Each bought offer's payments, plus its share of any lump sums charged for its tender lot as a whole.

        A lump sum is shared among the lot's offers in proportion to capital cost × the number bought.
        """
        found = {key: list(own) for key, own in self._of_offers.items()}
        for component, own in self._of_existing.items():
            found[self._plan.entries[component].offer.key] += own
        for lot, own in self._of_lots.items():
            lines = [line for name in self._study.lots[lot] for line in self._plan.entries[name].lines]
            prices = {line.offer.key: (line.offer.capital_cost or 0.0) * line.bought for line in lines}
            for payments in own:
                _share_out(payments, prices, found)
        return found

    @cached_property
    def _with_all_shares(self) -> dict[OfferKey, list[Payments]]:
        """Each bought offer's payments, with its shares of any lump sum for its tender lot and of discounts.

        A bundle's discount is shared out in proportion to the offers' life-cycle costs, and a discount for winning lots
        in proportion to their initial purchase prices. Only the offers bought at the date of the credit have a share.
        """
        found = {key: list(own) for key, own in self._with_lot_shares.items()}
        for rule, credit in self._of_discounts:
            last_bought = (key for key in rule.offers if self._plan.entries[key[0]].date == credit.dates.first)
            weights = {key: self._cost(self._with_lot_shares[key]).lcc for key in last_bought}
            lines = (line for name in rule.components for line in self._plan.entries[name].lines)
            for key in (line.offer.key for line in lines if line.date == credit.dates.first):
                weights[key] = contract_price(each for each in self._with_lot_shares[key] if each.part != "one_off")
            _share_out(credit, weights, found)
        return found

    def _net_cost(self, keys: Iterable[OfferKey]) -> Cost:
        return self._cost(each for key in keys for each in self._with_all_shares[key])

    def _cost(self, payments: Iterable[Payments]) -> Cost:
        listed = list(payments)
        price = contract_price(listed)
        lcc = math.fsum(each.present_value(self._study.settings) for each in listed)
        return Cost(None if math.isnan(price) else price, lcc)

    def _winner(self, lot: str) -> str | None:
        return self._firsts[lot].offer.supplier


def _share_out(payments: Payments, weights: dict[OfferKey, float], to: dict[OfferKey, list[Payments]]) -> None:
    """Split `payments` among offers in proportion to `weights`, and append each share to `to[offer]`.

    The shares are equal if the weights add up to 0.
    """
    total = math.fsum(weights.values())
    for key, weight in weights.items():
        share = weight / total if total else 1 / len(weights)
        to[key].append(payments._replace(quantity=payments.quantity * share))


def install_year(study: Study, entry: Entry) -> int | None:
    """Return the year in which a purchase is made, as users write it, or None if today's equipment is kept."""
    return None if entry.offer.existing else study.settings.year_of(entry.date)
