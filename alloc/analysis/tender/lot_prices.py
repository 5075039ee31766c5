"""Each bidder's price for a lot: that of its best set of offers."""

import sys
from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from alloc.arrays import Array
from alloc.model.limits import Limit, standing_limits
from alloc.model.measures import DELAY, LCC, TOTAL
from alloc.optimize.optimiser import Optimiser
from alloc.pricing.blocks import Blocks
from alloc.pricing.entry_costs import capped_total
from alloc.pricing.grouping.combinations import totals
from alloc.pricing.menu import Menu
from alloc.pricing.pricer import DISCOUNT_ON, Pricer
from alloc.results.plans import SolverError
from alloc.study.problems import Findings
from alloc.study.types import Constraint, Study

PRICE = "price"
WHOLE = sys.maxsize
"""A group keeps all its combinations: those that dominance drops may have the best price or score."""


class LotPrice(NamedTuple):
    lot: str
    supplier: str
    price: float
    entries: Array


def lot_prices(menu: Menu, optimiser: Optimiser) -> Iterator[LotPrice]:
    """A set obeys the rules that concern it alone. A bidder with no such set has no price."""
    study = menu.study
    pricer = Pricer(
        menu, [limit for limit in standing_limits(study) if _is_within_a_bid(study, limit)], whole_up_to=WHOLE
    )
    lot_of = np.array([study.elements[entry.offer.component].lot for entry in menu.entries], dtype=object)
    supplier_of = np.array([entry.offer.supplier for entry in menu.entries], dtype=object)
    for lot in study.lots:
        prices = _option_prices(pricer, lot, lot_of == lot)
        for bidder in study.bidders[lot]:
            allowed = (lot_of != lot) | ((supplier_of == bidder) & ~_shut_out_by_fixes(menu, bidder))
            blocks = with_measure(pricer.blocks(allowed=allowed), PRICE, prices)
            if (picks := proved_best(optimiser, blocks, [PRICE, TOTAL, DELAY])) is not None:
                entries = blocks.menu_rows(picks)
                yield LotPrice(lot, bidder, blocks.total(PRICE, picks), entries[lot_of[entries] == lot])


def proved_best(optimiser: Optimiser, blocks: Blocks, objectives: Sequence[str]) -> Array | None:
    outcome = optimiser.minimise(blocks, objectives)
    if not outcome.proved:
        raise SolverError("The work was stopped before the scores were settled.")
    return outcome.picks


def with_measure(blocks: Blocks, name: str, figures: Array) -> Blocks:
    return replace(blocks, values={**blocks.values, name: figures})


def by_option(blocks: Blocks, by_entry: Array) -> Array:
    return np.concatenate([totals(by_entry, members) for members in blocks.layout.members])


def check_prices(study: Study, findings: Findings) -> None:
    basis, cell = study.settings.price_basis, study.settings.origin("price_basis")
    if basis == TOTAL and study.settings.time_value is None:
        findings.error(cell, "value", "A price_basis of total_cost needs time_value.")
    for block, components in study.blocks.items() if basis == TOTAL else ():
        if len({study.elements[name].lot for name in components}) > 1:
            message = f'The delay of "{block}" depends on more than one lot, so a lot has no total_cost. Score on lcc.'
            findings.error(cell, "value", message)
    for offer in study.offers if basis == "capital_cost" else ():
        is_bid = offer.supplier in study.bidders.get(study.elements[offer.component].lot or "", ())
        if is_bid and offer.capital_cost is None and study.lump_sum(offer) is None:
            findings.error(offer.origin, "capital_cost", "The price that is scored is capital_cost. Give this one.")


def _is_within_a_bid(study: Study, limit: Limit) -> bool:
    rule = limit.rule
    if rule is None or rule.rule not in ("ban", "requires", "excludes"):
        return False
    return _lots_of(study, rule) != {None} and len(_lots_of(study, rule)) == 1


def _lots_of(study: Study, rule: Constraint) -> set[str | None]:
    return {study.elements[component].lot for component, _ in rule.offers}


def _shut_out_by_fixes(menu: Menu, bidder: str) -> Array:
    """A fixed offer is in its own supplier's set. It leaves a rival's price as it is."""
    shut_out = np.zeros(len(menu.entries), dtype=bool)
    for key in (rule.offers[0] for rule in menu.study.constraints if rule.rule == "fix"):
        rows = menu.offer_rows(key)
        if menu.study.offers[menu.offer_number[key]].supplier == bidder:
            shut_out[[row for row in menu.span[key[0]] if row not in rows]] = True
    return shut_out


def _option_prices(pricer: Pricer, lot: str, is_in_lot: Array) -> Array:
    menu, study, blocks = pricer.menu, pricer.menu.study, pricer.stated
    by_entry = menu.stated.lcc
    if study.settings.price_basis == "capital_cost":
        by_entry = np.nan_to_num([capped_total(study, entry, "capital_cost") for entry in menu.entries])
    prices = by_option(blocks, np.where(is_in_lot, by_entry, 0.0))
    for number, rule in enumerate(study.discounts, len(pricer.number)):
        if _lots_of(study, rule) == {lot}:
            on = blocks.layout.starts[number] + DISCOUNT_ON
            prices[on] = blocks.values[LCC][on]
    if study.settings.price_basis == TOTAL:
        prices += np.where(
            np.concatenate([is_in_lot[each].any(axis=1) for each in blocks.layout.inputs]),
            blocks.delay_price * blocks.values[DELAY],
            0,
        )
    return prices
