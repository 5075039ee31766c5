"""Finds the price on which each bidder for a lot is scored: that of its cheapest set of offers for the lot."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.model.limits import Limit, standing_limits
from alloc.model.measures import CAPITAL, DELAY, LCC, TOTAL, weight_of_payment
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.blocks import Blocks
from alloc.pricing.entry_costs import capped_total
from alloc.pricing.menu import Menu
from alloc.pricing.pricer import Pricer
from alloc.results.plans import SolverError
from alloc.study.problems import Findings
from alloc.study.types import Constraint, Study

PRICE = "price"
ALL_COMBINATIONS = sys.maxsize
"""A size limit so large that every redundant group keeps all its combinations of offers.

A combination that is worse on cost and delay may still have the best score.
"""


class LotPrice(NamedTuple):
    """One supplier's price for a lot, with the indices in `Menu.entries` of the purchases that make it up."""

    lot: str
    supplier: str
    price: float
    entries: Array


def lot_prices(menu: Menu, optimiser: Optimiser) -> Iterator[LotPrice]:
    """Yield each bidder's price for each lot, which is that of its cheapest set of offers on the study's price_basis.

    The set must obey the rules that concern only that lot's offers. A bidder with no such set is left out.
    """
    study = menu.study
    pricer = Pricer(
        menu,
        [limit for limit in standing_limits(study) if _is_within_a_bid(study, limit)],
        whole_up_to=ALL_COMBINATIONS,
    )
    lot_of = np.array([study.elements[entry.offer.component].lot for entry in menu.entries], dtype=object)
    supplier_of = np.array([entry.offer.supplier for entry in menu.entries], dtype=object)
    for lot in study.lots:
        prices = option_prices(pricer, lot, lot_of == lot)
        for bidder in study.bidders[lot]:
            allowed = (lot_of != lot) | ((supplier_of == bidder) & ~_shut_out_by_fixes(menu, bidder))
            blocks = with_measure(pricer.blocks(allowed=allowed), PRICE, prices)
            if (picks := proved_best(optimiser, blocks, [PRICE, TOTAL, DELAY])) is not None:
                entries = blocks.menu_rows(picks)
                yield LotPrice(lot, bidder, blocks.total(PRICE, picks), entries[lot_of[entries] == lot])


def proved_best(optimiser: Optimiser, blocks: Blocks, objectives: Sequence[str]) -> Array | None:
    """Solve for the best purchase plan, and return the index of the chosen way to buy each component or group.

    Return None if no plan is feasible. Raise SolverError if the work is stopped before the result is proved.
    """
    outcome = optimiser.minimise(blocks, objectives)
    if not outcome.proved:
        raise SolverError("The work was stopped before the scores were settled.")
    return outcome.picks


def with_measure(blocks: Blocks, name: str, figures: Array) -> Blocks:
    """Return a copy of the optimiser's input `blocks` with a new quantity, `name`, that can be minimised or limited.

    `figures` gives the quantity's value for each way to buy a component or group.
    """
    return replace(blocks, values={**blocks.values, name: figures})


def check_prices(study: Study, findings: Findings) -> None:
    """Add an error to `findings` for anything that prevents working out the price on which a lot's bids are scored.

    The price_basis setting says whether that price is the life-cycle, capital or total cost.
    """
    basis, cell = study.settings.price_basis, study.settings.origin("price_basis")
    if basis == TOTAL and study.settings.time_value is None:
        findings.error(cell, "value", "A price_basis of total_cost needs time_value.")
    if basis == TOTAL:
        for block, components in study.blocks.items():
            if len({study.elements[name].lot for name in components}) > 1:
                message = (
                    f'The delay of "{block}" depends on more than one lot, so a lot has no total_cost. Score on lcc.'
                )
                findings.error(cell, "value", message)
    elif basis == "capital_cost":
        for offer in study.offers:
            is_bid = offer.supplier in study.bidders.get(study.elements[offer.component].lot or "", ())
            if is_bid and offer.capital_cost is None and study.lump_sum(offer) is None:
                findings.error(offer.origin, "capital_cost", "The price that is scored is capital_cost. Give this one.")


def _is_within_a_bid(study: Study, limit: Limit) -> bool:
    """Return whether `limit` is a tender rule on offers that all belong to a single lot.

    Only three kinds of rule count: an offer is banned, requires another offer, or excludes another offer.
    """
    rule = limit.rule
    if rule is None or rule.rule not in ("ban", "requires", "excludes"):
        return False
    return _lots_of(study, rule) != {None} and len(_lots_of(study, rule)) == 1


def _lots_of(study: Study, rule: Constraint) -> set[str | None]:
    """Return the lots of the offers and components that a rule names. None stands for an offer that is in no lot."""
    return {study.elements[name].lot for name in (*rule.components, *(component for component, _ in rule.offers))}


def _shut_out_by_fixes(menu: Menu, bidder: str) -> Array:
    """Return, for each way to buy a component, whether it is ruled out because the buyer insists on another offer.

    Only `fix` rules (which make an offer compulsory) on this bidder's own offers count. Such an offer must be part of
    its own supplier's scored price, but does not change a rival's.
    """
    shut_out = np.zeros(len(menu.entries), dtype=bool)
    for key in (rule.offers[0] for rule in menu.study.constraints if rule.rule == "fix"):
        rows = menu.offer_rows(key)
        if rows and menu.study.equipment[menu.offer_number[key]].supplier == bidder:
            shut_out[[row for row in menu.span[key[0]] if row not in rows]] = True
    return shut_out


def entry_prices(menu: Menu) -> Array:
    """Return the price by which a bid is scored, before discounts, for each way to buy a component.

    The setting price_basis says whether that is the life-cycle cost, the purchase price, or the life-cycle cost plus
    the money value of the delay that the purchase causes. A member of a redundant group causes no delay on its own, so
    the caller must add the group's.
    """
    delay_price = menu.study.settings.delay_price if menu.study.settings.price_basis == TOTAL else None
    return np.asarray(_prices_without_delay(menu) + (delay_price or 0.0) * menu.stated.effects.delay_hours)


def _prices_without_delay(menu: Menu) -> Array:
    if menu.study.settings.price_basis == "capital_cost":
        return np.nan_to_num([capped_total(menu.study, entry, "capital_cost") for entry in menu.entries])
    return menu.stated.lcc


def option_prices(pricer: Pricer, lot: str, is_in_lot: Array) -> Array:
    """Return what each way to buy a component or group adds to the price on which a bid for `lot` is scored.

    The price is the cost that the price_basis setting names, less the discounts within the lot. `is_in_lot` says, for
    each way to buy a single component, whether that component is in the lot.
    """
    study, blocks, by_entry = pricer.menu.study, pricer.stated, _prices_without_delay(pricer.menu)
    prices = blocks.layout.by_option(np.where(is_in_lot, by_entry, 0.0))
    for discount, option in pricer.discount_options(blocks):
        if _lots_of(study, discount.rule) == {lot}:
            measure = CAPITAL if study.settings.price_basis == "capital_cost" else LCC
            prices[option] = -discount.amount * weight_of_payment(study.settings, measure, discount.date)
    if study.settings.price_basis == TOTAL:
        prices += np.where(
            np.concatenate([is_in_lot[each].any(axis=1) for each in blocks.layout.inputs]),
            blocks.delay_price * blocks.values[DELAY],
            0,
        )
    return prices
