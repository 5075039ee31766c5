"""Finds how far a bid's prices, or its failure rates, must all move for another bidder to win the lot.

A lot is a set of components that is awarded to one supplier.
"""

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np

from alloc.analysis.comparison import no_worse
from alloc.analysis.reasons.thresholds import ModelSearch, Target
from alloc.arrays import Array
from alloc.model.measures import CAPITAL, LCC, TOTAL, funded_dates, weight_of_payment
from alloc.pricing.blocks import Blocks
from alloc.pricing.entry_costs import entry_payments, first_purchase, price_dependent_cost
from alloc.pricing.evaluation import Evaluation
from alloc.study.ledger import funded_amount
from alloc.study.problems import InputError
from alloc.study.settings import just_above

MOST_RISE, MOST_RATE_FACTOR = 100.0, 1000.0
"""The largest rise in prices, as a share, and the largest factor on rates, that are tried."""
SHARE_WITHIN, FACTOR_WITHIN = 1e-6, 1e-4
DIRECT_STEPS = 6
"""How many times a trial price cut is lowered to what the last plan found needs, before bisection starts."""


class UnsettledError(Exception):
    """The error raised when a solve lacks a proof, so the price or rate at which a bid wins cannot be stated."""


class LotBidSearch:
    """A search for the prices or failure rates at which one supplier's bid would just win one lot of a tender.

    All the bid's prices, or all its failure rates, are changed by the same factor.
    """

    def __init__(self, search: ModelSearch, lot: str, bidder: str) -> None:
        self._search, self._lot, self._bidder = search, lot, bidder
        self._menu = menu = search.pricer.menu
        rows = (row for name in menu.study.lots[lot] for row in menu.span[name])
        self._rows = np.array([row for row in rows if menu.entries[row].offer.supplier == bidder])
        self._first = [row for row in self._rows.tolist() if row in menu.span[menu.study.lots[lot][0]]]
        funded = [name for name in search.pricer.wanted.measures if funded_dates(name)]
        self._by_price = {name: np.zeros(len(menu.entries)) for name in (LCC, CAPITAL, *funded)}
        """The part of each total of money that is in proportion to the bid's prices, for each way to buy."""
        for row, entry in zip(self._rows.tolist(), map(menu.entries.__getitem__, self._rows.tolist()), strict=True):
            self._by_price[LCC][row] = price_dependent_cost(menu.study, entry)
            self._by_price[CAPITAL][row] = np.nan_to_num(first_purchase(menu.study, entry))
            paid = funded_amount(each for each in entry_payments(menu.study, entry) if each.part != "one_off")
            for name in funded:
                self._by_price[name][row] = paid * weight_of_payment(menu.study.settings, name, entry.date)

    def least_cut(self, target: Target, low: float, high: float, likely: Evaluation | None) -> float | None:
        """Return the smallest fractional price cut, from `low` to `high`, with which the bid wins its lot.

        A cut of 0.1 takes 10% off all the bid's prices, and a negative cut is a rise. The bid wins if some purchase
        plan that includes it is as good as the objective values `target`. Return None if a cut of `high` is not enough,
        and `low` if a cut of `low` is. The search starts from the cut that the plan `likely` needs, which often leaves
        only the proof that no smaller cut wins.
        """
        found = None
        if likely:
            blocks = self._at_cut(high, likely)
            if (picks := self._winning_plan(blocks, target)) is not None:
                found = high = max(low, min(high, self._cut_needed(blocks, picks, high, target)))
        for step in range(100):
            trial = high
            if found is not None:
                trial = high - SHARE_WITHIN if step <= DIRECT_STEPS else (low + high) / 2
            blocks = self._at_cut(trial)
            if (picks := self._winning_plan(blocks, target)) is not None:
                found = high = max(low, min(trial, self._cut_needed(blocks, picks, trial, target)))
            elif found is None:
                return None
            else:
                low = trial
            if high - low <= 1.5 * SHARE_WITHIN:
                break
        return found

    def most_rate_factor(self, target: Target) -> float | None:
        """Return the largest factor by which all the bid's failure rates can be multiplied without losing the lot.

        The bid wins if some purchase plan that includes it is as good as the objective values `target`. Return None if
        it still wins at the largest factor tried.
        """

        bids = len(self._menu.study.offers)  # today's equipment is numbered after the offers, and keeps its rates

        def wins(factor: float) -> bool:
            own = self._menu.price(self._rows, lambda offers: np.where(offers < bids, factor, 1.0), retimed=True)
            priced = self._menu.stated.with_rows(self._rows, own)
            return self._winning_plan(self._search.blocks_with(self._first, priced), target) is not None

        try:
            return _largest(wins)
        except InputError:  # a limit that was left unpriced, as every plan met it, may be broken at these rates
            raise UnsettledError from None

    def _at_cut(self, cut: float, only: Evaluation | None = None) -> Blocks:
        """Return the optimiser's input with this bidder made to win the lot, and the fraction `cut` off its prices.

        The input lists the priced ways to buy each component or group. If the plan `only` is given, the optimiser may
        choose nothing but what that plan buys.
        """
        priced = self._menu.stated._replace(lcc=self._menu.stated.lcc - cut * self._by_price[LCC])
        if only:
            blocks = self._search.pricer.blocks(priced, np.isin(np.arange(len(self._menu.entries)), only.rows))
        else:
            blocks = self._search.blocks_with(self._first, priced)
        values = dict(blocks.values) | {LCC: blocks.values[LCC] + cut * self._discounts(blocks, LCC)}
        for name in (values.keys() & self._by_price.keys()) - {LCC}:
            values[name] = values[name] - cut * self._slope(blocks, name)
        rows = tuple(row._replace(figures=values[row.measure]) if row.measure in values else row for row in blocks.rows)
        return replace(blocks, values=values, rows=rows)

    def _discounts(self, blocks: Blocks, measure: str) -> Array:
        """Return the amount of this bidder's discount on this lot that each purchase choice in `blocks` earns.

        The amount is 0 for every choice but those that stand for taking one of the bidder's discounts.
        """
        earned = np.zeros(len(blocks.allowed))
        for discount, option in self._search.pricer.discount_options(blocks):
            if discount.rule.supplier == self._bidder:
                weight = weight_of_payment(self._menu.study.settings, measure, discount.date)
                earned[option] = weight * discount.by_lot.get(self._lot, 0.0)
        return earned

    def _slope(self, blocks: Blocks, measure: str) -> Array:
        """Return how far each knapsack alternative's part of a total of money would fall if the bid were free."""
        return np.asarray(blocks.layout.by_option(self._by_price[measure]) - self._discounts(blocks, measure))

    def _cut_needed(self, blocks: Blocks, picks: Array, cut: float, target: Target) -> float:
        """Return the least share off the bid's prices with which the plan `picks` meets the limits and `target`.

        `blocks` is priced with the share `cut` already off. `target` holds the objective values to match.
        """
        bounds = [(row.measure, row.bound) for row in blocks.rows]
        slopes = {name: float(self._slope(blocks, name)[picks].sum()) for name in self._by_price}
        slopes[TOTAL] = slopes[LCC]
        for name, value in zip(self._search.model.objectives, target, strict=True):
            if name in slopes:
                bounds.append((name, value))
            if name in slopes or just_above(blocks.total(name, picks)) < value:
                break
        spare = (
            (bound - blocks.total(name, picks)) / slopes[name] for name, bound in bounds if slopes.get(name, 0) > 0
        )
        return cut - min(spare, default=math.inf)

    def _winning_plan(self, blocks: Blocks, target: Target) -> Array | None:
        """Solve for the best purchase plan, and return it if it is as good as the objective values `target`.

        The plan is an array of indices into `blocks`, which lists the ways to buy each component or group. Return None
        if no plan is that good, and raise UnsettledError if the solve cannot tell.
        """
        objectives = self._search.model.objectives
        outcome = self._search.optimiser.minimise(blocks, objectives, just_above(just_above(target[0])))
        if outcome.picks is not None and no_worse([blocks.total(name, outcome.picks) for name in objectives], target):
            return outcome.picks
        if not outcome.proved:
            raise UnsettledError
        return None


def _largest(holds: Callable[[float], bool]) -> float | None:
    """Return the largest factor, from 1 up, for which `holds(factor)` is true, by doubling and then bisection.

    Return None if `holds` is still true once the factor has reached MOST_RATE_FACTOR.
    """
    low, high = 1.0, 2.0
    while holds(high):
        if high >= MOST_RATE_FACTOR:
            return None
        low, high = high, 2 * high
    while high > low * (1 + FACTOR_WITHIN):
        middle = math.sqrt(low * high)
        low, high = (middle, high) if holds(middle) else (low, middle)
    return low
